"""Exports of the questionnaires beside the Oxford scores."""

import csv
import json
from dataclasses import replace
from datetime import timedelta

import pyreadstat
import pytest
from django.core.management import call_command
from django.utils import timezone
from fhir.resources.R4B.bundle import Bundle

from questionnaires.access.audit import Origin
from questionnaires.administration.privacy.patient_data import export_patient
from questionnaires.catalogue import SHIPPED
from questionnaires.catalogue.definitions import as_data
from questionnaires.followup.presets import add_preset_schedules
from questionnaires.models import Instrument
from questionnaires.wording.published import live_wordings
from tests.factories import make_episode
from tests.scoring.dashboard.test_measures import answer
from tests.scoring.rules.test_companions import complaints


@pytest.fixture
def episode(clinic):
    treated = clinic.today() - timedelta(200)
    schedule = add_preset_schedules(clinic)
    episode = make_episode(clinic=clinic, joint="hip", schedule=schedule, treatment_date=treated)
    in_dutch = live_wordings("pain")["nl"]
    answer(
        episode, "pain", -10, [[8, 9], 10], source="paper", answered_by="helped", wording=in_dutch
    )
    answer(episode, "pain", 190, [0, None], source="telephone", answered_by="proxy")
    answer(episode, "eq5d-3l", -10, [1, 2, 3, 2, 1, 99])
    answer(episode, "eq5d-3l", 190, [1, 1, 1, 1, 1, None])
    answer(episode, "hoos-ps", -10, [2] * 5)
    answer(episode, "nhs-before", -10, [1, 2, None, [2, 12], 2, 2])
    answer(episode, "nhs-before", -5, [1, 2, None, [], 2, 2])
    answer(episode, "comment", 190, ["=Ask Dr Rao, “please”\nThanks"])
    return episode


@pytest.fixture
def export(episode, tmp_path):
    def run(instrument, *options, suffix="csv"):
        path = tmp_path / f"out.{suffix}"
        options = ("--clinic", "north", "--instrument", instrument, "--output", path, *options)
        call_command("export_responses", *map(str, options))
        if suffix == "csv":
            with path.open(encoding="utf-8-sig", newline="") as file:
                return list(csv.DictReader(file))
        return path

    return run


def cells(rows, names):
    return [[row[name] for name in names.split()] for row in rows]


def test_pain_has_its_two_columns_and_how_it_was_answered(export):
    assert cells(export("pain"), "pain_rest pain_activity wording mode answered_by") == [
        ["8|9", "10", "own", "paper", "helped"],
        ["0", "", "", "telephone", "proxy"],
    ]
    wide = export("pain", "--rows", "episodes")
    assert cells(wide, "6m_pain_rest_change 6m_pain_activity_change 6m_mode") == [
        ["-9", "", "telephone"]
    ]


def test_a_score_comes_with_its_value_set_or_direction(export):
    assert cells(export("eq5d-3l"), "eq5d_vas eq5d_index eq5d_value_set") == [
        ["99", "0.329", "uk-1997"],
        ["", "1.000", "uk-1997"],
    ]
    assert cells(export("hoos-ps"), "hoos_ps_score hoos_ps_score_scale") == [
        ["37.7", "0 to 100, lower is better"]
    ]


def test_a_tick_list_has_a_column_for_each_box(export):
    rows = export("nhs-before")
    assert cells(rows, "illnesses_1 illnesses_2 illnesses_12") == [list("011"), list("000")]


@pytest.mark.parametrize("suffix", ["csv", "json"])
def test_a_comment_is_no_formula_and_is_not_in_a_de_identified_file(export, suffix):
    def text(*options):
        found = export("comment", *options, suffix=suffix)
        return str(found) if suffix == "csv" else found.read_text()

    assert not export("comment")[0]["comment"].startswith("=")
    assert "Dr Rao" in text()
    assert "Dr Rao" not in text("--de-identified")


def test_spss_holds_the_worse_of_two_ticks(export):
    table, meta = pyreadstat.read_sav(export("pain", suffix="sav"), output_format="dict")
    assert (list(table["pain_rest"]), table["double_ticks"][0]) == ([9, 0], "pain_rest=8|9")
    assert meta.variable_value_labels["pain_rest"] == {0: "0 (best)", 10: "10 (worst)"}


@pytest.mark.parametrize("code", SHIPPED)
def test_every_column_is_in_the_codebook_and_has_a_name_that_stata_takes(export, code):
    described = export(code, "--rows", "episodes", "--codebook")
    assert all(row["Meaning"] for row in described)
    path = export(code, "--rows", "episodes", suffix="dta")
    names = pyreadstat.read_dta(path, output_format="dict")[1].column_names
    assert len(set(names)) == len(names) >= len(described)


def resources(export, code, kind):
    bundle = json.loads(export(code, suffix="json").read_text())
    Bundle.model_validate(bundle)
    return [e["resource"] for e in bundle["entry"] if e["resource"]["resourceType"] == kind]


def test_fhir_gives_each_kind_of_answer_its_own_type(export):
    helped, proxy = resources(export, "pain", "QuestionnaireResponse")
    assert [item["answer"] for item in helped["item"]] == [[{"valueInteger": n}] for n in (9, 10)]
    assert proxy["source"] == {"display": "Someone for the patient"}
    forms = resources(export, "nhs-before", "QuestionnaireResponse")
    assert [[one["valueCoding"]["display"] for one in f["item"][2]["answer"]] for f in forms] == [
        ["High blood pressure", "Arthritis"],
        ["None of these"],
    ]


def test_fhir_names_the_value_set_and_no_joint_for_eq5d(export):
    first, _second = resources(export, "eq5d-3l", "Observation")
    assert (first["valueQuantity"]["value"], "bodySite" in first) == (0.329, False)
    assert first["code"]["coding"][0]["code"] == "eq5d-3l-eq5d_index-uk-1997"
    assert first["component"][0]["valueQuantity"]["value"] == 99


def test_the_patients_own_copy_has_every_answer_in_words(episode):
    forms = export_patient(actor=Origin.COMMAND, patient=episode.patient)["records"]["response"]
    shown = [[each["answers"] for each in form["as_shown"]["questions"]] for form in forms]
    assert shown[0] == [[8, 9], [10]]
    assert shown[5][3] == ["High blood pressure", "Arthritis"]
    assert shown[-1] == [["=Ask Dr Rao, “please”\nThanks"]]


def test_a_sites_own_longest_names_fit_stata(clinic, export):
    spec = complaints(2)
    rule = replace(spec.scores[0], key="own_" + "x" * 18)
    definition = as_data(replace(spec, scores=(rule,)))
    Instrument.objects.create(code="own", definition=definition, frozen_at=timezone.now())
    for day in (-5, 50):
        make_episode(clinic=clinic).responses.create(
            instrument_id="own", other_answers=[1, 2], completed_on=clinic.today() + timedelta(day)
        )
    path = export("own", "--rows", "episodes", suffix="dta")
    table, meta = pyreadstat.read_dta(path, output_format="dict")
    assert max(map(len, meta.column_names)) == 32
    assert list(table[f"baseline_{rule.key}"]).count(24) == 2
