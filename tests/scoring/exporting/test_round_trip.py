"""Export, then import into an empty clinic with no further options."""

import io
from datetime import date

import pytest
from django.core.management import call_command

from questionnaires.catalogue import OXFORD
from questionnaires.models import Patient, Response
from tests.factories import make_clinic, make_episode, make_patient, make_response
from tests.scoring.exporting.support import (
    OPERATION,
    TOO_FEW,
    make_course,
    make_registry_record,
    table,
)

# The new clinic has no schedule, and the file no date of birth.
NOT_CARRIED = ("age", "outside_window")


def move(source, tmp_path, instrument="oks", file_format="csv", *options):
    path = tmp_path / f"export.{file_format[:4].strip('-')}"
    target = make_clinic()
    chosen = [f"--instrument={instrument}", f"--format={file_format}", f"--output={path}"]
    call_command("export_responses", f"--clinic={source.code}", *chosen, *options)
    for _twice in range(2):
        call_command("import_responses", path, clinic=target.code, stdout=io.StringIO())
    return target


def carried(clinic, instrument="oks"):
    rows = table(clinic, instrument=instrument)
    return [{name: row[name] for name in row if name not in NOT_CARRIED} for row in rows]


def answers(clinic):
    forms = Response.objects.counted().filter(episode__clinic=clinic)
    return sorted(repr(form.answers) for form in forms)


@pytest.fixture
def awkward(clinic):
    course = make_course(clinic)
    make_registry_record(clinic)
    patient = course.patient
    make_response(make_episode(patient, side="right", treatment_date=OPERATION), TOO_FEW)
    make_response(make_episode(patient, treatment_date=OPERATION, is_cancelled=True), 5)
    make_response(make_episode(patient, treatment_date=date(2026, 6, 1), procedure="revision"), 6)
    for total in (7, 8):
        make_response(make_episode(patient, procedure=""), total)
    for identifier in ("417", "=1+1", "-12", "1e5", "NA", "9", 'a;b,"c"', "'t Hart"):
        episode = make_episode(make_patient(clinic, identifier=identifier))
        make_response(episode, 30, date(2026, 2, 1), language="nl")
    make_response(episode, 31, date(2026, 2, 1))
    make_response(episode, [None] * 12, date(2026, 2, 2))
    withdrawn = make_episode(make_patient(clinic, consent="withdrawn"))
    make_response(withdrawn, [[0, 4]] * 12)
    return clinic


@pytest.mark.parametrize("file_format", ["csv", "csv-semicolon", "xlsx"])
def test_the_new_clinic_has_the_same_answers_and_scores(awkward, tmp_path, file_format):
    target = move(awkward, tmp_path, "oks", file_format)
    assert answers(target) == answers(awkward)
    assert carried(target) == carried(awkward)


def test_two_equal_forms_of_one_day_stay_two(clinic, tmp_path):
    episode = make_episode(clinic=clinic)
    make_response(episode, 24)
    make_response(episode, 24)
    assert carried(move(clinic, tmp_path)) == carried(clinic)


@pytest.mark.parametrize("instrument", OXFORD)
def test_a_file_with_no_nought_needs_no_scale_or_instrument(clinic, tmp_path, instrument):
    spec = OXFORD[instrument]
    points = [1, 2, 3, 4] * (len(spec.items) // 4)
    episode = make_episode(clinic=clinic, joint=spec.joint)
    make_response(episode, points, instrument=instrument, language="nl")
    form = Response.objects.get(episode__clinic=move(clinic, tmp_path, instrument))
    assert (form.instrument_id, form.answers) == (instrument, points)


def test_a_de_identified_file_brings_the_same_answers(awkward, tmp_path):
    assert answers(move(awkward, tmp_path, "oks", "csv", "--de-identified")) == answers(awkward)


def test_a_death_is_carried_and_its_date_only_where_patients_are_named(clinic, tmp_path):
    for name, day in (("AB1", date(2026, 3, 1)), ("ab1", None)):
        patient = make_patient(clinic, identifier=name, has_died=True)
        Patient.objects.filter(pk=patient.pk).update(date_of_death=day)
        make_response(make_episode(patient), 24)
    assert list(table(clinic)[0])[-4:-2] == ["has_died", "date_of_death"]
    deaths = ("identifier", "has_died", "date_of_death")
    assert set(move(clinic, tmp_path).patients.values_list(*deaths)) == {
        ("AB1", True, date(2026, 3, 1)),
        ("ab1", True, None),
    }
    hidden = move(clinic, tmp_path, "oks", "csv", "--de-identified")
    assert list(hidden.patients.values_list(*deaths[1:])) == [(True, None)] * 2
    path = tmp_path / "bundle.json"
    call_command("export_responses", clinic=clinic.code, instrument="oks", output=path)
    assert '"deceasedDateTime":"2026-03-01"' in path.read_text()
    assert path.read_text().count('"deceasedBoolean":true') == 1
