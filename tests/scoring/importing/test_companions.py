"""Importing the questionnaires beside Oxford's."""

import pytest
from django.core.management import call_command

from questionnaires.models import Episode, Response
from questionnaires.models.kept import Pair
from tests.scoring.files.support import FORM, FORM_IN_NHS_ORDER, NHS_HEADER
from tests.scoring.importing.support import OKS, episodes, table

PAIN = ("--instrument", "pain")
ILLNESSES = (
    "Heart Disease,High Bp,Stroke,Circulation,Lung Disease,Diabetes,Kidney Disease,"
    "Nervous System,Liver Disease,Cancer,Depression,Arthritis"
)
EQ5D = "Mobility,Self-Care,Activity,Discomfort,Anxiety,EQ VAS"
BEFORE = f"{EQ5D},Assisted,Symptom Period,Previous Surgery,Living Arrangements,Disability"
AFTER = f"{EQ5D},Satisfaction,Sucess,Wound"


def stored():
    found = Response.objects.filter(other_answers__isnull=False).order_by("instrument", "pk")
    return [(one.instrument_id, one.time_point, one.answers) for one in found]


def test_a_clinics_file_imports_once(import_responses):
    rows = table("id,joint,side,time point,pain_rest,pain_activity", "A1,hip,left,pre,9,10")
    assert "Responses: 1 new" in import_responses(rows, *PAIN, "--dry-run")
    assert stored() == []
    import_responses(rows, *PAIN)
    assert "Responses: 0 new, 1 already there" in import_responses(rows)
    assert (episodes("joint", "side"), stored()) == (["A1 hip left"], [("pain", "pre", [9, 10])])
    rows[1][-1] = "3"
    assert "already has a form with other answers" in import_responses.refusal(rows, *PAIN)


def test_the_joint_is_the_chosen_one_or_that_of_the_only_episode(import_responses, import_patients):
    import_patients(table("id,joint,side", "A1,hip,left", "B2,knee,left", "B2,knee,right"))
    header = "id,pre_pain_rest,pre_pain_activity"
    assert "several episodes" in import_responses.refusal(table(header, "B2,1,2"), *PAIN)
    assert "no episode that fits" in import_responses.refusal(table(header, "C3,1,2"), *PAIN)
    import_responses(table(header, "A1,1,2"), *PAIN)
    import_responses(table(f"{header},side", "B2,3,4,right"), *PAIN)
    import_responses(table(header, "C3,5,6"), *PAIN, "--joint", "shoulder")
    found = Response.objects.order_by("pk").values_list("episode__joint", "episode__side")
    assert list(found) == [("hip", "left"), ("knee", "right"), ("shoulder", "")]
    assert Episode.objects.count() == 4
    rows = table(f"{header},joint", "D4,1,2,hip")
    assert "do not fit “hip”" in import_responses.refusal(rows, *PAIN, "--joint", "knee")


def test_comments_and_tick_lists_are_kept(import_responses):
    texts = ["9", "n/a", "- sore | stiff"]
    rows = [["id", "time point", "comment"], *([f"A{n}", "6m", t] for n, t in enumerate(texts))]
    import_responses(rows, "--instrument", "comment", "--joint", "knee")
    assert "0 new, 3 already" in import_responses(rows, "--instrument", "comment").split("\n")[2]
    ticks = [f"illnesses_{n}" for n in range(1, 13)]
    rows = table(("id,time point", ticks), ("A0,pre", [0] * 10 + [1, 1]), ("A1,pre", [0] * 12))
    import_responses(rows, "--instrument", "nhs-before")
    assert stored() == [
        *(("comment", "6m", [text]) for text in texts),
        ("nhs-before", "pre", [None, None, None, [11, 12], None, None]),
        ("nhs-before", "pre", [None, None, None, [], None, None]),
    ]


def test_an_oxford_file_says_which_answers_it_leaves_out(import_responses):
    rows = table(("id,side,time point", OKS, "pain_rest,comment"), ("A1,left,pre", FORM, "3,Sore"))
    said = import_responses(rows)
    assert "columns P are left out" in said
    assert "questionnaire comment" in said
    import_responses(rows, "--instrument", "comment")
    assert stored() == [("comment", "pre", ["Sore"])]


def test_our_export_keeps_who_answered(import_responses):
    header = "patient_id,episode,joint,side,anonymous,time_point,wording_edition,source,answered_by"
    rows = table(f"{header},pain_rest,pain_activity", "A1,1,knee,left,no,6m,,telephone,proxy,1,2")
    import_responses(rows)
    assert "Warning" not in import_responses.report
    assert Response.objects.get().answered_by == "proxy"
    rows[1][8] = "cat"
    assert "patient, helped, proxy" in import_responses.refusal(rows)


@pytest.mark.parametrize("had_scores", [False, True])
def test_nhs_records_import_with_all_their_forms(import_responses, had_scores):
    oxford = FORM_IN_NHS_ORDER * 2
    before, after = (
        [f"{time}-Op Q {name}" for name in names.split(",")]
        for time, names in (("Pre", BEFORE), ("Post", AFTER))
    )
    rows = table(
        (NHS_HEADER, before, ILLNESSES, after),
        (
            "RXX,0,2016/17,*,*",
            oxford,
            "1,2,3,9,1,9,2,4,1,3,9",
            [1, *[9] * 10, 1],
            "1,1,1,1,2,99,2,1,9",
        ),
        ("RYY,0,2016/17,*,*", oxford, "9,9,9,9,9,999,9,9,9,9,9", [9] * 12, "9,9,9,9,9,999,9,9,9"),
    )
    if had_scores:
        import_responses([row[: len(NHS_HEADER)] for row in rows])
    import_responses(rows)
    assert "Responses: 0 new, 8 already there" in import_responses(rows)
    assert (Episode.objects.count(), Pair.objects.filter(time_point="6m").count()) == (2, 2)
    assert stored() == [
        ("eq5d-3l", "pre", [1, 2, 3, None, 1, 9]),
        ("eq5d-3l", "6m", [1, 1, 1, 1, 2, 99]),
        ("nhs-after", "6m", [2, 1, *[None] * 9]),
        ("nhs-before", "pre", [4, 1, 3, [1, 12], None, 2]),
    ]
    assert "Choose none" in import_responses.refusal(rows, "--instrument", "eq5d-3l")


@pytest.mark.parametrize(
    ("code", "header", "cells"),
    [("eq5d-5l", "MO,SC,UA,PD,AD,VAS", "1,2,3,,1,9"), ("comment", "comment", "=sore")],
)
def test_an_export_imports_back(import_responses, tmp_path, code, header, cells):
    rows = table(f"id,joint,side,time point,{header}", f"A1,hip,left,6m,{cells}")
    import_responses(rows, "--instrument", code)
    before, file = stored(), tmp_path / "export.csv"
    call_command("export_responses", "--clinic", "north", "--instrument", code, "--output", file)
    Response.objects.all().delete()
    import_responses(file.read_bytes(), "--instrument", code)
    assert "Warning" not in import_responses.report
    assert (stored(), Episode.objects.count()) == (before, 1)
