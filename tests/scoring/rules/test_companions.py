"""Check values are those published with each value set and table."""

import pytest

from questionnaires.catalogue import SHIPPED
from questionnaires.catalogue.definitions import as_data, from_data
from questionnaires.catalogue.specs import (
    Better,
    InstrumentSpec,
    ItemSpec,
    Method,
    ScoreSpec,
    Thresholds,
)
from questionnaires.phrases import InputError
from scoring import score
from scoring.rules.change import Verdict, change


def complaints(count=16, worst=64, **options):
    items = tuple(
        ItemSpec(n, f"c{n}", f"C{n}", values=(0, 1, 2, 3, 4), better=Better.LOWER)
        for n in range(1, count + 1)
    )
    rule = ScoreSpec("sum", "Sum", Method.SUM, tuple(range(1, count + 1)), worst, 0, 2, **options)
    return InstrumentSpec("own", "Own", items, (rule,))


@pytest.mark.parametrize(
    ("instrument", "value_set", "profile", "index"),
    [
        ("eq5d-3l", "uk-1997", "12321", 0.329),
        ("eq5d-3l", "uk-1997", "11111", 1),
        ("eq5d-3l", "uk-1997", "33333", -0.594),
        ("eq5d-3l", "nl-2006", "21231", 0.298),
        ("eq5d-3l", "de-2005", "12213", 0.524),
        ("eq5d-5l", "nl-2016", "44444", -0.289),
        ("eq5d-5l", "de-2018", "12345", 0.141),
        ("eq5d-5l", "england-2018", "23245", 0.247),
        ("EQ-5D-5L", "uk-2026", "33333", 0.604),
    ],
)
def test_eq5d_index(instrument, value_set, profile, index):
    total = score(instrument, [*map(int, profile), None], value_set=value_set).total
    assert (total.value, total.value_set) == (index, value_set)


def test_eq5d_has_no_index_with_a_gap_but_keeps_its_vas():
    result = score("eq5d-3l", [1, None, 1, 1, 1, 99], value_set="uk-1997")
    assert [each.value for each in result.scores] == [None, 99]
    assert result.total.scale.label == "-0.594 to 1, higher is better"


def test_of_two_eq5d_ticks_the_worse_counts():
    assert score("eq5d-3l", [1, 2, [2, 3], 2, 1, 50], value_set="uk-1997").total.value == 0.329


@pytest.mark.parametrize("value_set", [None, "nl-2016", "mars"])
def test_eq5d_needs_a_value_set_with_its_levels(value_set):
    with pytest.raises(InputError, match="uk-1997, nl-2006, de-2005"):
        score("eq5d-3l", [1, 1, 1, 1, 1, 50], value_set=value_set)


@pytest.mark.parametrize(
    ("instrument", "answers", "expected"),
    [
        ("koos-ps", [0] * 7, 0),
        ("koos-ps", [2] * 7, 40.3),
        ("koos-ps", [4] * 7, 100),
        ("koos-ps", [None, *[0] * 6], None),
        ("hoos-ps", [1, 0, 0, 0, 0], 4.6),
        ("hoos-ps", [2] * 5, 37.7),
        ("hoos-ps", [4] * 5, 100),
    ],
)
def test_short_forms(instrument, answers, expected):
    total = score(instrument, answers).total
    assert (total.value, total.direction) == (expected, "lower is better")


def test_pain_keeps_its_numbers_on_every_scale():
    rest, activity = score("pain", [5, 9]).scores
    assert [rest.on("legacy").value, activity.on("percent").value] == [5, 9]


@pytest.mark.parametrize(
    ("instrument", "answers", "message"),
    [
        ("pain", [11, 0], "from 0 to 10"),
        ("pain", [True, 0], "from 0 to 10"),
        ("recommend", [[1, 2]], "several answers"),
        ("comment", ["x" * 501], "at most 500"),
        ("comment", [3], "takes a text"),
    ],
)
def test_wrong_answers_are_refused(instrument, answers, message):
    with pytest.raises(InputError, match=message):
        score(instrument, answers)


def test_only_oxford_scores_have_legacy_codes():
    with pytest.raises(InputError, match="its own answer codes"):
        score("pain", [1, 2], scale="legacy")


def test_a_questionnaire_may_have_no_score():
    result = score("nhs-before", [1, 2, None, [], 2, 2])
    assert (result.scores, result.total.value, result.missing) == ((), None, (3,))


@pytest.mark.parametrize(
    ("answers", "expected"),
    [
        ([0] * 16, 0),
        ([4] * 16, 64),
        ([1] * 8 + [2] * 8, 24),
        ([3] * 14 + [None] * 2, 48),
        ([3] * 13 + [None] * 3, None),
    ],
)
def test_a_sum_where_lower_is_better(answers, expected):
    assert score(complaints(), answers).total.value == expected


def test_a_sum_of_48_points_is_no_oxford_total():
    assert score(complaints(12, 48), [1] * 12).total.on("legacy").value == 12


def test_a_fall_is_a_gain_where_lower_is_better():
    (rule,) = complaints(thresholds=Thresholds(important=10, beyond_error=5)).scores
    assert (change(rule, 40, 30).gain, change(rule, 40, 30).verdict) == (
        10,
        Verdict.IMPORTANTLY_BETTER,
    )
    assert change(rule, 30, 35).verdict == Verdict.WORSE


@pytest.mark.parametrize("spec", SHIPPED.values(), ids=SHIPPED)
def test_a_definition_comes_back_from_its_data(spec):
    again = from_data(as_data(spec))
    assert (again.items, again.orders) == (spec.items, spec.orders)
    assert [vars(rule) for rule in again.scores] == [vars(rule) for rule in spec.scores]
