"""Scoring the questionnaires beside Oxford's. The indices are the value sets' published checks."""

import csv
import re
from io import StringIO
from zipfile import ZipFile

import pytest
from django.core.management import call_command
from django.utils import timezone

from questionnaires.catalogue.definition_file import write_file
from questionnaires.catalogue.definitions import as_data
from questionnaires.catalogue.specs import Better, InstrumentSpec, ItemSpec, Method, ScoreSpec
from questionnaires.models import Instrument
from questionnaires.models.value_set import AddedValueSet
from tests.scoring.files.support import FORM, ITEMS, Runner
from tests.scoring.importing.support import table
from tests.support import shared_file

pytestmark = pytest.mark.django_db

UK = ("--instrument", "eq5d-3l", "--value-set", "uk-1997")
GERMAN = ("--instrument", "eq5d-5l", "--value-set", "de-2018")
KOOS = "q1,q2,q3,q4,q5,q6,q7"
SLEEP = InstrumentSpec(
    "sleep",
    "Sleep",
    tuple(
        ItemSpec(n, f"sleep_q{n}", "Night", values=(0, 1, 2), better=Better.LOWER)
        for n in (1, 2, 3)
    ),
    (ScoreSpec("sleep_total", "Total", Method.SUM, (1, 2, 3), 6, 0, max_gaps=1),),
)


@pytest.fixture
def score(tmp_path):
    return Runner(tmp_path, "score")


@pytest.mark.parametrize(
    "header",
    [
        "eq5d_mobility,eq5d_self_care,eq5d_activity,eq5d_pain,eq5d_anxiety",
        "Mobility,Self-care,Usual activities,Pain/Discomfort,Anxiety/Depression",
        "MO,SC,UA,PD,AD",
        "EQ5D3L_MO,EQ5D3L_SC,EQ5D3L_UA,EQ5D3L_PD,EQ5D3L_AD",
        "Beweglichkeit,Für sich selbst sorgen,Alltägliche Tätigkeiten,Schmerzen,Angst",
        "Mobiliteit,Zelfzorg,Dagelijkse activiteiten,Pijn/ongemak,Angst/somberheid",
        "q1,q2,q3,q4,q5",
        "eq5d_1,eq5d_2,eq5d_3,eq5d_4,eq5d_5",
    ],
)
def test_the_index_has_three_decimals_and_its_value_set(score, header):
    rows = table(f"id,{header}", "a,1,2,3,2,1", "b,1,1,1,1,1", "c,2,2,2,3,2", "d,1,9,1,1,1")
    found = [(row["eq5d_index"], row["eq5d_value_set"]) for row in score.rows(rows, *UK)]
    assert found == [(index, "uk-1997") for index in ("0.329", "1.000", "-0.016", "")]
    assert "Warning" not in score.report


def test_time_points_profiles_and_named_columns(score):
    rows = table("id,pre_profile,EQ-5D profile 6 months,6m VAS", "a,12321,11111,9", "b,19111,,999")
    first, second = score.rows(rows, *UK)
    assert (first["pre_eq5d_index"], first["6m_eq5d_index"]) == ("0.329", "1.000")
    assert (first["6m_eq5d_vas"], second["6m_eq5d_vas"], second["pre_eq5d_index"]) == ("9", "", "")
    (row,) = score.rows(table("id,v,w,x,y,z", "x,1,2,3,4,5"), *GERMAN, "--items", "12m=B:F")
    assert row["12m_eq5d_index"] == "0.141"
    rows = table("id,MO,SC,UA,PD,Mood", "x,1,2,3,4,5")
    assert "eq5d_anxiety" in score.refusal(rows, *GERMAN)
    assert score.rows(rows, *GERMAN, "--column", "Mood=eq5d_anxiety")[0]["eq5d_index"] == "0.141"


def test_a_named_vas_goes_with_numbered_levels(score):
    (row,) = score.rows(table("q1,q2,q3,q4,q5,EQ VAS", "1,2,3,2,1,99"), *UK)
    assert (row["eq5d_index"], row["eq5d_vas"]) == ("0.329", "99")


def test_a_second_run_replaces_the_scores_and_a_files_own_index_is_kept(score):
    once = score(table("MO,SC,UA,PD,AD,eq5d_index", "1,2,3,2,1,0.3"), *UK)
    assert once.splitlines()[0].startswith("MO,SC,UA,PD,AD,eq5d_index_input,eq5d_index,eq5d_value")
    assert score(once.encode(), *UK) == once


def test_a_workbook_holds_the_index_as_a_number(score, tmp_path):
    score(table("MO,SC,UA,PD,AD", "1,1,1,1,1"), *UK, "--output", tmp_path / "o.xlsx")
    with ZipFile(tmp_path / "o.xlsx") as book:
        assert re.search(r'<c r="F2"><v>1[.0]*</v>', book.read("xl/worksheets/sheet1.xml").decode())


def test_nine_is_an_answer_in_pain(score):
    rows = table("id,Ruheschmerz,Belastungsschmerz", "a,9,99")
    (row,) = score.rows(rows, "--instrument", "pain")
    assert (row["pain_rest"], row["pain_activity"], row["pain_missing"]) == ("9", "", "1")
    score(rows, "--instrument", "pain", "--missing", "9")
    assert "Warning: 9 was given as a missing code" in score.report
    score(table("id,pain_rest", "a,9"), "--instrument", "pain")
    assert "no column for “Pain in activity”" in score.report


def test_koos_ps_names_its_direction(score):
    (row,) = score.rows(table(KOOS, "0,1,1,1,1,1,0"), "--instrument", "koos-ps")
    assert (row["koos_ps_score"], row["koos_ps_score_scale"]) == ("22", "0 to 100, lower is better")
    assert "Warning" not in score.report


@pytest.mark.parametrize(
    ("rows", "options", "said"),
    [
        (["MO,SC,UA,PD,AD", "1,1,1,1,1"], UK[:2], "uk-1997, nl-2006, de-2005"),
        (["MO,SC,UA,PD,AD", "1,1,1,1,1"], (*UK[:3], "de-2018"), "no value set for the EQ-5D-3L"),
        (["MO,SC,UA,PD,AD", "1,4,1,1,1"], UK, "choose eq5d-5l"),
        (["MO,SC,UA,PD,AD", "1,0,1,1,1"], GERMAN, "counts from 0, add 1"),
        (["MO,SC,UA,PD,AD", "1,1,1,1,1"], (*UK, "--scale", "legacy"), "only its own answer codes"),
        (["MO,SC,UA,PD,AD", "1,1,1,1,1"], (*UK, "--impute", "em"), "Only an Oxford score"),
        (["MO,SC,UA,PD,AD,Pain", "1,1,1,1,1,2"], UK, "could both be eq5d_pain"),
        (["MO,SC,UA,PD,AD", "1,1,1,1,1"], (), "one of eq5d-3l, eq5d-5l"),
        (["MO,SC,UA,PD,AD,6m_MO,6m_SC", "1,1,1,1,1,2,2"], UK, "6m_eq5d_activity"),
        (["id,profile", "a,1232"], UK, "not an EQ-5D profile"),
        (["id,a,b", "a,1,2"], UK, "No columns of the EQ-5D-3L"),
        ([KOOS, "1,2,3,4,5,1,1"], ("--instrument", "koos-ps"), "counts from 1, take 1"),
        ([[ITEMS], [FORM]], ("--instrument", "pain"), "has 2 questions, but"),
        ([[ITEMS], [FORM]], ("--instrument", "oks", *UK[2:]), "takes no value set"),
    ],
)
def test_what_does_not_fit_is_refused(score, rows, options, said):
    assert said in score.refusal(table(*rows), *options)


def test_codes_that_may_count_otherwise_draw_a_doubt(score):
    (row,) = score.rows(table("MO,SC,UA,PD,AD", "1,2,3,2,1"), *GERMAN)
    assert "may be the EQ-5D-3L" in score.report
    assert "may be the EQ-5D-3L" in row["eq5d_5l_note"]
    score(score.output.getvalue().encode(), *UK)
    assert "those of the EQ-5D-5L, not the EQ-5D-3L" in score.report
    score(table("MO,SC,UA,PD,AD", "1,2,3,2,1", "1,1,1,4,1"), *GERMAN)
    assert "Warning" not in score.report
    score(table(KOOS, "1,2,3,4,1,1,1"), "--instrument", "koos-ps")
    assert "may count from 1" in score.report


def test_a_sites_own_questionnaire_and_a_definitions_file(score, tmp_path):
    Instrument.objects.create(code="sleep", definition=as_data(SLEEP), frozen_at=timezone.now())
    (tmp_path / "sleep.json").write_bytes(write_file(SLEEP, {}))
    rows = table("id,sleep_q1,sleep_q2,sleep_q3", "a,0,2,")
    for options in ((), ("--instrument", "sleep"), ("--instrument", tmp_path / "sleep.json")):
        (row,) = score.rows(rows, *options)
        assert (row["sleep_total"], row["sleep_total_scale"]) == ("3", "0 to 6, lower is better")
    assert score.rows(rows, "--impute", "none")[0]["sleep_total"] == ""


def test_a_sites_own_value_set(score):
    AddedValueSet.objects.create(code="ours", decrements=[[10, 20]] * 5, constant=100)
    (row,) = score.rows(table("MO,SC,UA,PD,AD", "1,2,3,2,1"), *UK[:3], "ours")
    assert (row["eq5d_index"], row["eq5d_value_set"]) == ("0.860", "ours")


@pytest.mark.slow
@pytest.mark.parametrize("year", ["1617", "1819"])
@pytest.mark.parametrize("joint", ["Knee", "Hip"])
def test_the_index_is_nhss_on_every_row(joint, year):
    output, path = StringIO(), shared_file(f"nhs/{joint} Replacement Provider {year}.csv.zip")
    call_command("score", path, *UK, stdout=output, stderr=StringIO())
    pairs = [
        (row[f"{time.lower()}_eq5d_index"], row[f"{time}-Op Q EQ5D Index"])
        for row in csv.DictReader(StringIO(output.getvalue()))
        for time in ("Pre", "Post")
    ]
    assert len(pairs) > 80_000
    assert [pair for pair in pairs if pair[0] != (pair[1] and f"{float(pair[1]):.3f}")] == []
