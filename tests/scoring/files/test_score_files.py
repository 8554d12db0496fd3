"""What `score` makes of headings, cells and options."""

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import scoring
from questionnaires.catalogue import OKS, OXFORD
from scoring.files.columns import score_cells, score_columns
from scoring.files.vocabulary import sample_wordings
from tests.questionnaires.wording.support import publish
from tests.scoring.files.support import (
    FORM,
    FORM_IN_NHS_ORDER,
    ITEMS,
    NHS_HEADER,
    NHS_NAMES,
    SCORES,
    Runner,
    as_csv,
)

pytestmark = pytest.mark.django_db

KNEE = ("--instrument", "oks")
LEGACY_FORM = [5 - points for points in FORM]


@pytest.fixture
def score(tmp_path):
    return Runner(tmp_path, "score")


def scores(row, prefix=""):
    return {name: row[prefix + name] for name in SCORES}


def numbered(pattern, count=12):
    return [pattern.format(number) for number in range(1, count + 1)]


def test_the_input_comes_back_with_the_scores_added(score):
    output = score([["id", *ITEMS, "note"], ["007", *FORM, " a, b"]], *KNEE)
    assert output == (
        f"id,{','.join(ITEMS)},note,{','.join(SCORES)}\n"
        '007,2,1,0,3,3,4,2,2,3,2,4,3," a, b",29,67.86,50,31,39.58,0,\n'
    )
    assert score.report == (
        "Scale: current (answers 0 to 4, 4 is best), assumed because the file holds a 0 and no 5.\n"
        "Order: standard, for the OKS in columns B–M.\n"
    )


@pytest.mark.parametrize(
    "header",
    [
        *map(numbered, ["Q{:02}", " q {} ", "OKS_{}", "oks{}", "OKS-Q{}", "Frage {}", "Vraag{}"]),
        *map(numbered, ["Item {}", "Knee Q{}", "{}. How were you in the past 4 weeks or so?"]),
        [item.topic for item in OKS.items],
        [item.label.upper() for item in OKS.items],
        [f"Q{item.number}: {item.label}" for item in OKS.items],
        list(sample_wordings()[0]["oks"]["questions"].values()),
    ],
    ids=lambda header: header[1],
)
def test_question_columns_go_by_many_names_in_any_position(score, header):
    assert scores(score.rows([header[::-1], FORM[::-1]], *KNEE)[0]) == SCORES


def test_named_topics_need_neither_instrument_nor_order(score):
    assert scores(score.rows([NHS_NAMES, FORM_IN_NHS_ORDER])[0]) == SCORES
    assert "Order: by the topics in the headings" in score.report


def test_numbered_questions_follow_the_chosen_order(score):
    assert scores(score.rows([ITEMS, FORM_IN_NHS_ORDER], *KNEE, "--order", "nhs")[0]) == SCORES
    assert "Order: nhs" in score.report
    assert "Use one of: standard, nhs" in score.refusal([ITEMS, FORM], *KNEE, "--order", "web")


def test_a_topic_that_contradicts_its_number_asks_for_the_order(score):
    header = [ITEMS[0], "q2 Night pain", *ITEMS[2:]]
    assert "--order" in score.refusal([header, FORM_IN_NHS_ORDER], *KNEE)
    assert scores(score.rows([header, FORM_IN_NHS_ORDER], *KNEE, "--order=nhs")[0]) == SCORES


def test_columns_that_only_resemble_questions_are_left_alone(score):
    others = ["Pain", "Work", "q3 comment", "OKS 6 months", "OKS_12m", *numbered("sf12_q{}")]
    assert scores(score.rows([ITEMS + others, FORM + ["x"] * len(others)], *KNEE)[0]) == SCORES
    assert "Not scored: the numbered columns marked “sf12”." in score.report


@pytest.mark.parametrize("rival", ["q3", "Q03", "Frage 3", "OKS_3", "q3.1"])
def test_two_candidate_columns_are_named_with_the_option_that_settles_it(score, rival):
    rows = [[*ITEMS, rival], [*FORM, 4]]
    assert "Use --column C=ignore or --column M=ignore" in score.refusal(rows, *KNEE)
    assert scores(score.rows(rows, *KNEE, "--column", "M=ignore")[0]) == SCORES


def test_a_whole_set_of_columns_can_be_ignored(score):
    rows = [ITEMS + numbered("OKS_{}"), [0] * 12 + FORM]
    assert "could both be q1" in score.refusal(rows)
    assert scores(score.rows(rows, "--column", "q*=ignore")[0]) == SCORES


def test_a_missing_question_is_named_and_can_be_pointed_out(score):
    rows = [[*ITEMS[:11], "Last one"], FORM]
    assert "No column was found for q12 of the OKS (Going down stairs)" in score.refusal(
        rows, *KNEE
    )
    assert scores(score.rows(rows, *KNEE, "--column", "last one=q12")[0]) == SCORES
    assert "cannot mean “x”" in score.refusal(rows, *KNEE, "--column", "L=x")
    assert "no column “Other”" in score.refusal(rows, *KNEE, "--column", "Other=q12")


@pytest.mark.parametrize(
    ("header", "options", "message"),
    [
        (ITEMS, (), "--instrument with one of oks, ohs, oss, oks-apq"),
        (numbered("OHS{}"), KNEE, "those of the OHS, not the OKS"),
        (ITEMS, ("--instrument", "oks-apq"), "has 8 questions"),
        (ITEMS, ("--instrument", "elbow"), "no questionnaire called “elbow”"),
        (numbered("v{}"), KNEE, "No question columns were found among: v1, v2"),
    ],
)
def test_the_instrument_is_never_guessed(score, header, options, message):
    assert message in score.refusal([header, FORM], *options)


@pytest.mark.parametrize(
    ("code", "added"),
    [
        ("ohs", {"total": "12", "pain": "25", "function": "25", "legacy_total": "48"}),
        ("oss", {"total": "12", "legacy_total": "48"}),
        ("oks-apq", {"total": "25"}),
    ],
)
def test_each_instrument_gets_the_scores_that_it_has(score, code, added):
    items = ITEMS[: len(OXFORD[code].items)]
    [row] = score.rows([items, [1] * len(items)], "--instrument", code, "--scale", "current")
    percent = {} if code == "oks-apq" else {"percent_complaints": "75"}
    expected = added | percent | {"missing": "0", "note": ""}
    assert list(row.items())[len(items) :] == [
        (f"{code.replace('-', '_')}_{name}", value) for name, value in expected.items()
    ]


def test_a_row_may_hold_several_forms(score):
    header = numbered("Pre-op OKS {}") + numbered("OKS{} 1 year") + numbered("apq_{}", 8)
    [row] = score.rows([header, FORM + [4] * 12 + [2] * 8])
    assert scores(row, "pre_") == SCORES
    assert (row["12m_oks_total"], row["oks_apq_total"]) == ("48", "50")


def test_nhs_records_are_known_by_their_header_even_without_a_0(score):
    [row] = score.rows([NHS_HEADER, ["X1", 0, "2016/17", "*", "*", *[2] * 12, *[9] * 12]])
    assert (row["pre_oks_total"], row["post_oks_total"], row["post_oks_missing"]) == (
        "24",
        "",
        "12",
    )


def test_a_joint_column_chooses_each_rows_instrument(score):
    rows = [["Gelenk", *ITEMS], ["Knie links", *FORM], ["Hüfte", *FORM]]
    knee, hip = score.rows(rows)
    assert (scores(knee), knee["ohs_total"], hip["oks_total"]) == (SCORES, "", "")
    assert hip["ohs_pain"] == "66.67"
    assert "Row 3, column A (Gelenk): The row has answers that do not" in score.refusal(rows, *KNEE)
    assert "Row 4, column A" in score.refusal([*rows, ["", *FORM]])
    assert "Row 3, column A" in score.refusal([*rows[:2], ["Ellbogen", *FORM]])


@pytest.mark.parametrize("pattern", ["{}.0", "{},0", " {} ", "0{}", "{0}|4|{0}"])
def test_codes_may_be_written_in_many_ways(score, pattern):
    content = as_csv([ITEMS, [pattern.format(points) for points in FORM]], ";")
    assert scores(score.rows(content, *KNEE)[0]) == SCORES


@pytest.mark.parametrize("gap", ["", " ", "NA", "n/a", ".", "-", "9", "99", "999", "9.0"])
def test_a_gap_takes_the_mean_and_is_noted(score, gap):
    [row] = score.rows([ITEMS, [gap, *FORM[1:]]], *KNEE)
    assert (row["q1"], row["oks_total"], row["oks_pain"]) == (gap, "29.45", "70.83")
    assert row["oks_missing"] == "1"
    assert row["oks_note"] == "1 item imputed from the mean of the answered items"


def test_three_gaps_give_no_total_and_say_why(score):
    [row] = score.rows([ITEMS, ["", "", 0, "", *FORM[4:]]], *KNEE)
    assert (row["oks_total"], row["oks_pain"], row["oks_function"]) == ("", "", "56.25")
    assert row["oks_note"].startswith("no total (3 of 12 questions unanswered; the limit is 2)")
    assert row["oks_note"].endswith("function score has 1 item imputed")


def test_without_imputation_only_complete_scales_are_scored(score):
    [row] = score.rows([ITEMS, ["", *FORM[1:]]], *KNEE, "--impute", "none")
    assert (row["oks_total"], row["oks_pain"], row["oks_function"]) == ("", "", "50")
    assert "not imputed" in row["oks_note"]


def test_of_two_ticks_on_the_legacy_scale_the_higher_counts(score):
    rows = [ITEMS, ["1|3", *LEGACY_FORM[1:]]]
    assert scores(score.rows(rows, *KNEE, "--scale", "legacy")[0]) == SCORES
    assert "Scale: legacy (answers 1 to 5, 1 is best), as chosen." in score.report


@pytest.mark.parametrize(
    ("forms", "cause"),
    [
        ([[2] * 12], "fit both"),
        ([LEGACY_FORM], "a 5 (row 2) and no 0"),
        ([FORM, [2] * 12, ["4|5"] * 12], "a 0 (row 2) and a 5 (row 4)"),
    ],
)
def test_the_scale_is_asked_for_unless_there_is_a_0_and_no_5(score, forms, cause):
    message = score.refusal([["flag", *ITEMS], *([0, *form] for form in forms)], *KNEE)
    assert cause in message
    assert "--scale current or --scale legacy" in message


def test_a_scale_column_lets_a_file_mix_scales(score):
    rows = [["scale", *ITEMS], ["current", *FORM], ["Legacy", *LEGACY_FORM]]
    assert [scores(row) for row in score.rows(rows, *KNEE)] == [SCORES, SCORES]
    assert "Row 3, column A (scale)" in score.refusal(rows, *KNEE, "--scale", "current")


@pytest.mark.parametrize("sample", sample_wordings(), ids=["de", "en", "nl"])
@pytest.mark.parametrize("pattern", ["{}", "({1}) {0}", "{1} - {0}"])
def test_cells_may_hold_the_answers_text(score, sample, pattern):
    texts = [
        pattern.format(sample["answers"][item.answer_scale][4 - points].upper(), 5 - points)
        for item, points in zip(OKS.items, FORM, strict=True)
    ]
    assert scores(score.rows([ITEMS, texts], *KNEE)[0]) == SCORES


def test_published_wording_is_known_and_the_rest_of_the_form_settles_a_clash(score):
    publish("en", "oks", q1_2="Strong", q1_0="Dreadful", q2_1="A struggle")
    clash = ["Strong", *FORM[1:]]
    assert "different points in different wordings" in score.refusal([ITEMS, clash], *KNEE)
    assert scores(score.rows([ITEMS, ["Strong", "a struggle", *FORM[2:]]], *KNEE)[0]) == SCORES


@pytest.mark.parametrize("bad", ["7", "2.5", "2,3", "-1", "2|", "2|9", "yes", "1e99", "01.02.2024"])
def test_every_bad_value_is_reported_with_its_row_and_column(score, bad):
    rows = [["Knees"], ITEMS, FORM, [bad, *FORM[1:]], [], [*FORM[:11], bad]]
    lines = score.refusal(rows, *KNEE).splitlines()
    assert lines[0] == "The file has 2 problems:"
    assert lines[1].startswith(f"Row 4, column A (q1): “{bad}” is not an answer")
    assert lines[2].startswith("Row 6, column L (q12)")


def test_a_file_full_of_faults_is_given_up_on(score):
    lines = score.refusal([ITEMS, *[[7] * 12] * 100], *KNEE, "--scale=current").splitlines()
    assert (lines[0], len(lines)) == ("The file has 500 problems, and perhaps more:", 501)


def test_a_row_of_totals_is_called_that(score):
    rows = [["id", *ITEMS], ["a", *FORM], ["Summe", *[17] * 12]]
    assert "Row 3, column A (id): This looks like a row of totals" in score.refusal(rows, *KNEE)


def test_a_short_row_is_pointed_out(score):
    score([ITEMS, FORM, FORM[:11]], *KNEE)
    assert "Note on row 3: This row, and perhaps later ones, has fewer cells" in score.report


def test_text_never_becomes_a_formula(score):
    [row] = score.rows([["=a", "b", "c", *ITEMS], ["=1+1", "-0.5", "-", *FORM]], *KNEE)
    assert (row["'=a"], row["b"], row["c"]) == ("'=1+1", "-0.5", "-")


def test_scoring_the_result_again_changes_nothing(score):
    once = score([["id", *NHS_NAMES], ["=1", *FORM_IN_NHS_ORDER]])
    assert score(once.encode()) == once


def test_a_clinics_own_total_is_kept_beside_ours(score):
    [row] = score.rows([[*ITEMS, "OKS_total"], [*FORM, 30]], *KNEE)
    assert (row["OKS_total_input"], row["oks_total"]) == ("30", "29")


@settings(max_examples=20, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.sampled_from(list(OXFORD)), st.randoms(use_true_random=False))
def test_a_file_scores_as_each_of_its_forms_does_alone(score, code, chance):
    size = len(OXFORD[code].items)
    first = [chance.choice([None, 0, 1, 2, 3, 4, 4]) for _ in range(size)]
    forms = [chance.sample(first, size) for _ in range(15)]
    rows = score.rows(
        [["id", *ITEMS[:size]], *(["a", *form] for form in forms)],
        "--instrument",
        code,
        "--scale=current",
    )
    for form, row in zip(forms, rows, strict=True):
        alone = [
            "" if cell is None else str(cell) for cell in score_cells(scoring.score(code, form))
        ]
        assert [row[name] for name in score_columns(code)] == alone
