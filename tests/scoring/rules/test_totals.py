"""Expected values are the guides' worked examples, or follow by hand from their rules."""

import doctest
import subprocess
import sys
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from questionnaires.catalogue import OXFORD
from questionnaires.phrases import InputError
from scoring import score
from scoring.rules.scales import rounded
from scoring.rules.totals import total_from_sum
from tests.support import ROOT

# The knee guide's two examples in one form: pain items 2,3,3,4,2,3,2; function items 1,0,1,2,0.
GUIDE_FORM = [2, 1, 0, 3, 3, 4, 1, 2, 3, 2, 2, 0]

main_instruments = st.sampled_from(["oks", "ohs", "oss"])
full_forms = st.lists(st.integers(0, 4), min_size=12, max_size=12)


@st.composite
def forms(draw):
    gaps = draw(st.sets(st.integers(0, 11), max_size=4))
    return [None if place in gaps else points for place, points in enumerate(draw(full_forms))]


def without(form, *numbers):
    return [None if number in numbers else points for number, points in enumerate(form, 1)]


def test_the_knee_guides_worked_examples():
    result = score("oks", GUIDE_FORM)
    assert result.total.value == 23
    assert result.subscales["pain"].value == pytest.approx(67.857, abs=0.001)
    assert result.subscales["function"].value == 20


def test_a_score_names_its_scale_and_direction():
    total = score("oks", GUIDE_FORM).total
    assert (total.scale.worst, total.scale.best, total.direction) == (0, 48, "higher is better")
    assert total.on("legacy").direction == total.on("percent").direction == "lower is better"


@pytest.mark.parametrize(
    ("points", "current", "legacy", "percent"), [(4, 48, 12, 0), (2, 24, 36, 50), (0, 0, 60, 100)]
)
def test_the_ends_and_middle_of_each_scale(points, current, legacy, percent):
    total = score("ohs", [points] * 12).total
    assert [total.on(scale).value for scale in ("current", "legacy", "percent")] == [
        current,
        legacy,
        percent,
    ]


def test_gaps_take_the_mean_and_the_total_is_not_rounded():
    total = score("oks", without(GUIDE_FORM, 1, 6)).total
    assert total.value == pytest.approx(17 + 2 * 1.7)
    assert total.imputed == (1, 6)


def test_three_gaps_give_no_total_but_a_reason():
    total = score("oss", without(GUIDE_FORM, 1, 2, 3)).total
    assert (total.value, total.imputed) == (None, ())
    assert str(total.reason) == "3 of 12 questions unanswered; the limit is 2"
    assert total.on("legacy").value is None


def test_a_subscale_gap_takes_the_mean_of_that_subscale():
    function = score("oks", without(GUIDE_FORM, 11)).subscales["function"]
    assert (function.value, function.imputed) == ((2 + 0.5) * 5, (11,))


def test_subscales_are_judged_apart_from_the_total():
    two_in_function = score("oks", without(GUIDE_FORM, 2, 3))
    assert two_in_function.total.value == pytest.approx(26.4)
    assert two_in_function.subscales["function"].value is None
    three_in_pain = score("oks", without(GUIDE_FORM, 1, 4, 5))
    assert three_in_pain.total.value is None
    assert three_in_pain.subscales["function"].value == 20


def test_the_hip_has_subscales_of_its_own_and_the_shoulder_none():
    pain_free = [4, 0, 0, 0, 0, 0, 0, 4, 4, 4, 4, 4]
    subscales = score("ohs", pain_free).subscales
    assert (subscales["pain"].value, subscales["function"].value) == (100, 0)
    assert score("oss", pain_free).subscales == {}


def test_of_two_ticks_the_more_severe_counts():
    assert score("oks", [(2, 3)] + [4] * 11).total.value == 46
    # Legacy code 3 is the worse of the two, and is worth 2 points.
    assert score("oks", [(2, 3)] + [1] * 11, scale="legacy").total.value == 46


def test_activity_and_participation_runs_from_0_to_100():
    assert score("oks-apq", [4, 3, 2, 1, 0, 1, 2, 3]).total.value == 50
    assert score("oks-apq", [3] * 6 + [None] * 2).total.value == 75
    assert score("oks-apq", [3] * 5 + [None] * 3).total.value is None
    assert score("oks-apq", [4] * 8).total.on("legacy").value == 100


@pytest.mark.parametrize(
    ("instrument", "order", "position", "topic"),
    [
        ("oks", "nhs", 2, "night_pain"),
        ("ohs", "nhs", 2, "sudden_pain"),
        ("ohs", "nhs", 6, "socks"),
        ("ohs", "web", 2, "night_pain"),
        ("oss", "pain-first", 2, "usual_pain"),
    ],
)
def test_another_order_puts_each_answer_with_its_topic(instrument, order, position, topic):
    answers = [0 if place == position else 4 for place in range(1, 13)]
    points = score(instrument, answers, order=order).points
    assert OXFORD[instrument].items[points.index(0)].topic == topic


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (("oks", [4] * 11), {}, "12 questions, but 11"),
        (("oks", [4] * 11 + [5]), {}, "Question 12 has the answer 5.*0 to 4"),
        (("oks", [0] * 12), {"scale": "legacy"}, "Question 1 has the answer 0.*1 to 5"),
        (("oks", [2.5] * 12), {}, "answer 2.5"),
        (("oks", [True] * 12), {}, "answer True"),
        (("oks", ["3"] * 12), {}, "answer '3'"),
        (("oes", [4] * 12), {}, "oks, ohs, oss, oks-apq"),
        (("oks", [4] * 12), {"order": "web"}, "standard, nhs"),
        (("oks", [4] * 12), {"scale": "old"}, "current or legacy"),
    ],
)
def test_bad_input_is_refused_with_its_cause(arguments, options, message):
    with pytest.raises(InputError, match=message):
        score(*arguments, **options)


@given(main_instruments, forms())
def test_a_total_is_the_sum_with_each_gap_filled_by_the_mean(instrument, form):
    answered = [points for points in form if points is not None]
    mean = Fraction(sum(answered), len(answered))
    filled = float(sum(mean if points is None else points for points in form))
    expected = filled if len(answered) >= 10 else None
    assert score(instrument, form).total.value == expected
    assert total_from_sum(instrument, sum(answered), len(answered)) == expected


@given(main_instruments, forms())
def test_legacy_codes_give_the_same_result(instrument, form):
    codes = [None if points is None else 5 - points for points in form]
    assert score(instrument, codes, scale="legacy") == score(instrument, form)


@given(main_instruments, full_forms)
def test_conversions_follow_the_published_formulas(instrument, form):
    total = score(instrument, form).total
    legacy = sum(5 - points for points in form)
    assert total.on("legacy").value == legacy
    assert total.on("percent").value == pytest.approx(100 / 48 * legacy - 25)


@given(main_instruments, full_forms)
def test_a_total_survives_any_known_order(instrument, form):
    for order in OXFORD[instrument].orders:
        assert score(instrument, form, order=order).total.value == sum(form)


@pytest.mark.parametrize(
    ("value", "text"),
    [(3.125, "3.13"), (67.857, "67.86"), (40.0, "40"), (26.4, "26.4"), (-0.0, "0")],
)
def test_rounding_for_display(value, text):
    assert str(rounded(value)) == text


def test_scoring_loads_no_django():
    code = "import sys; from scoring import score; print(score('oks', [3] * 12).total.value)"
    code += "; print('django' in sys.modules)"
    output = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True)
    assert output.split() == ["36.0", "False"]


def test_the_manuals_examples_are_true():
    outcome = doctest.testfile(str(ROOT / "docs/scoring.md"), module_relative=False)
    assert outcome.attempted > 0
    assert outcome.failed == 0


def test_a_wrong_call_says_what_is_expected():
    with pytest.raises(ValueError, match="Use one of: current, legacy, percent"):
        score("oks", [2] * 12).total.on("modern")
    with pytest.raises(TypeError, match="as a list in question order"):
        score("oks", "222222222222")
