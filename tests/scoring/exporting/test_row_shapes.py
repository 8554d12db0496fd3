from datetime import date

import pytest

from questionnaires.models import Episode
from scoring.exporting import selection
from tests.factories import make_clinic, make_episode, make_patient, make_response
from tests.questionnaires.wording.support import publish
from tests.scoring.exporting.support import (
    TOO_FEW,
    exported,
    make_course,
    make_registry_record,
    pick,
    table,
)


def test_a_response_row_holds_the_answers_as_given_and_their_scores(clinic):
    make_course(clinic)
    assert exported(clinic).decode().splitlines() == [
        "patient_id,episode,joint,side,treatment_date,procedure,surgeon,cancelled,sex,age,consent,"
        "time_point,date,days_after_treatment,outside_window,language,wording_edition,wording,"
        "scale,q1,q2,q3,q4,q5,q6,q7,q8,q9,q10,q11,q12,oks_total,oks_pain,oks_function,"
        "oks_legacy_total,oks_percent_complaints,oks_missing,oks_note,mode,answered_by",
        "00417,1,knee,left,2025-03-10,primary,Dr Öztürk,,female,73,given,"
        "pre,2025-03-03,-7,,de,1,sample,"
        "current,0,1,2,3,4,0,1,2,1,0,1,2,17,35.71,35,43,64.58,0,,web,",
        "00417,1,knee,left,2025-03-10,primary,Dr Öztürk,,female,73,given,"
        "12m,2026-03-12,367,,de,1,sample,"
        "current,,3,2|3,4,3,3,,3,3,3,3,4,37.2,79.17,75,22.8,22.5,2,"
        "2 items imputed from the mean of the answered items,paper,",
    ]


def test_a_form_with_three_gaps_has_no_total_and_says_why(clinic):
    make_response(make_episode(clinic=clinic), TOO_FEW)
    [row] = table(clinic)
    assert pick(row, "oks_total", "oks_legacy_total", "oks_missing") == ["", "", "3"]
    assert "3 of 12 questions unanswered" in row["oks_note"]


def test_an_export_holds_one_clinic_and_one_questionnaire(clinic):
    knee = make_episode(clinic=clinic)
    make_response(knee, 10)
    make_response(knee, [3] * 8, instrument="oks-apq")
    make_response(make_episode(knee.patient, joint="hip"), 30)
    elsewhere = make_episode(clinic=make_clinic())
    make_response(elsewhere, 40)

    assert [row["oks_total"] for row in table(clinic, listed=Episode.objects.all())] == ["10"]
    assert [row["ohs_total"] for row in table(clinic, instrument="ohs")] == ["30"]
    [activity] = table(clinic, instrument="oks-apq")
    assert activity["oks_apq_total"] == "75"
    assert "q9" not in activity


def test_each_row_names_the_wording_that_its_patient_saw(clinic):
    episode = make_episode(clinic=clinic)
    make_response(episode, on=date(2026, 1, 1), language="de")
    publish("de", q1="Wie stark?", is_sample=False)
    make_response(episode, on=date(2026, 1, 2), language="de")
    make_response(episode, on=date(2026, 1, 3), wording=None)
    rows = [pick(row, "language", "wording_edition", "wording") for row in table(clinic)]
    assert rows == [["de", "1", "sample"], ["de", "2", "licensed"], ["", "", ""]]


def test_a_patients_episodes_are_numbered_by_date_across_batches(clinic, monkeypatch):
    monkeypatch.setattr(selection, "EPISODES_PER_QUERY", 2)
    second, first = (make_patient(clinic, identifier=name) for name in "BA")
    make_response(make_episode(second), 4)
    make_response(make_episode(first), 3)
    make_response(make_episode(first, treatment_date=date(2025, 5, 1), is_cancelled=True), 2)
    make_response(make_episode(first, treatment_date=date(2020, 5, 1), side="right"), 1)
    rows = [pick(row, "patient_id", "episode", "cancelled", "oks_total") for row in table(clinic)]
    assert rows == [
        ["A", "1", "", "1"],
        ["A", "2", "yes", "2"],
        ["A", "3", "", "3"],
        ["B", "1", "", "4"],
    ]


def test_a_registry_record_gets_no_invented_side_or_date(clinic):
    make_registry_record(clinic)
    names = ("time_point", "side", "date", "treatment_date", "anonymous", "provider", "age_band")
    assert [pick(row, *names) for row in table(clinic)] == [
        ["pre", "", "", "", "yes", "RXX", "60 to 69"],
        ["6m", "", "", "", "yes", "RXX", "60 to 69"],
    ]


@pytest.mark.parametrize("rows", ["responses", "episodes"])
def test_an_empty_clinic_gives_only_the_header(clinic, rows):
    [header] = exported(clinic, rows=rows).splitlines()
    assert header.startswith(b"patient_id,")


def test_an_episode_row_has_its_time_points_in_order_of_time(clinic):
    episode = make_course(clinic)
    make_response(episode, 25, date(2025, 4, 21))
    make_episode(clinic=clinic)
    answered, silent = table(clinic, rows="episodes")

    totals = {name: value for name, value in answered.items() if name.endswith("oks_total")}
    assert list(totals.items()) == [
        ("pre_oks_total", "17"),
        ("6w_oks_total", "25"),
        ("12m_oks_total", "37.2"),
    ]
    names = ("forms", "12m_q3", "12m_date", "6w_oks_change", "12m_oks_change")
    assert pick(answered, *names) == ["3", "2|3", "2026-03-12", "8", "20.2"]
    assert pick(silent, *names) == ["0", "", "", "", ""]


def test_of_several_forms_at_a_time_point_the_last_with_a_score_in_the_window_is_taken(clinic):
    episode = make_course(clinic)
    make_response(episode, TOO_FEW, date(2025, 3, 9))
    make_response(episode, 30, date(2025, 4, 10))
    make_response(episode, 31, date(2025, 4, 11))
    make_response(episode, TOO_FEW, date(2025, 4, 12))
    make_response(episode, 33, date(2025, 6, 1))
    [row] = table(clinic, rows="episodes")
    assert pick(row, "forms", "pre_oks_total", "6w_oks_total") == ["7", "17", "31"]


def test_an_episode_with_no_schedule_shows_its_baseline_and_latest_form(clinic):
    episode = make_episode(clinic=clinic)
    waiting = make_episode(clinic=clinic, treatment_date=date(2026, 6, 1))
    for month, total in ((1, 30), (2, 25), (3, 21)):
        make_response(episode, total, date(2026, month, 1))
    make_response(waiting, 14, date(2026, 1, 1))
    make_response(waiting, 12, date(2026, 5, 1))
    make_course(clinic)
    names = ("baseline_oks_total", "latest_oks_total", "latest_oks_change")
    assert [pick(row, *names) for row in table(clinic, rows="episodes")] == [
        ["", "", ""],
        ["30", "21", "-9"],
        ["12", "", ""],
    ]
