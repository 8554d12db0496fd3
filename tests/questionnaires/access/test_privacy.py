import random
import subprocess

import pytest
from django.apps import apps
from django.contrib.sessions.models import Session
from django.db import connection

from questionnaires.administration.privacy.erasure import erase_patient
from questionnaires.administration.privacy.patient_data import (
    export_patient,
    owned_models,
    rows_about,
)
from questionnaires.models import AuditEvent, Patient, Response
from questionnaires.responses.corrections import move_response
from questionnaires.wording.published import form_text
from tests.factories import make_episode, make_patient, make_response
from tests.questionnaires.access.full_record import make_full_record
from tests.questionnaires.access.steps import signed_in

# Every other model of ours must lead to Patient by non-null CASCADE keys.
HANDLED_BY_ERASURE = {"AuditEvent", "Upload"}
NOT_ABOUT_PATIENTS = {
    *("OwnText", "Letterhead"),
    "LastEvent",
    "Notice",
    "AddedValueSet",
    *("Instrument", "Surgeon", "Edition", "Language", "Wording", "WordingText", "SourceCheck"),
    *("Adaptation", "AdaptationStep", "Schedule", "TimePoint"),
    *("Clinic", "Membership", "User", "RateCount"),
}


@pytest.fixture
def held(clinic, clinic_admin):
    return make_full_record(clinic, clinic_admin)


@pytest.fixture
def other(clinic, clinic_admin):
    return make_full_record(clinic, clinic_admin, "Marchbanks", "ZX-771203")


def erase(client, patient, typed=None):
    path = f"/clinics/north/patients/{patient.pk}/erase/"
    return client.post(path, {"identifier": typed or patient.identifier})


def tables_holding(*words):
    contents = {"decoded sessions": [session.get_decoded() for session in Session.objects.all()]}
    with connection.cursor() as cursor:
        for table in connection.introspection.table_names():
            cursor.execute(f"SELECT * FROM {connection.ops.quote_name(table)}")
            contents[table] = cursor.fetchall()
    return {
        table.removeprefix("questionnaires_")
        for table, rows in contents.items()
        if any(word.lower() in str(rows).lower() for word in words)
    }


def sqlite_bytes():
    # In another process: closing the file in this one would drop SQLite's locks.
    name = connection.settings_dict["NAME"]
    return subprocess.check_output(["cat", name, f"{name}-wal"]).lower()


def test_every_model_is_covered_or_known_to_hold_nothing_about_patients():
    ours = {
        model
        for model in apps.get_models(True)
        if model._meta.app_label in ("questionnaires", "scoring")
    }
    others = {model for model in ours - set(owned_models()) if not model._meta.auto_created}
    assert {model.__name__ for model in others} == HANDLED_BY_ERASURE | NOT_ABOUT_PATIENTS
    pointing_at_patients = {
        model.__name__
        for model in set(apps.get_models(True)) - set(owned_models())
        if any(field.related_model in owned_models() for field in model._meta.fields)
    }
    assert pointing_at_patients == {"AuditEvent"}


def test_the_full_record_has_a_row_in_every_covered_model(held):
    assert [model for model, rows in rows_about(held.patient).items() if not rows] == []


def test_the_export_holds_every_row_about_the_patient_and_nobody_else(clinic_admin, held, other):
    reply = signed_in(clinic_admin).post(f"/clinics/north/patients/{held.patient.pk}/data/")
    records = reply.json()["records"]
    assert set(records) == {model._meta.model_name for model in [*owned_models(), AuditEvent]}
    assert all(records.values())
    assert records["patient"][0]["identifier"] == "ZX-904417"
    assert [row["q1"] for row in records["response"]] == [1, 0]
    assert records["review"][0]["note"] == "Rang Quillfeather"
    last_event = records["auditevent"][-1]
    assert (last_event["verb"], last_event["user"]) == ("exported", str(clinic_admin))
    assert "Marchbanks" not in reply.text
    assert held.invitation.links.get().digest not in reply.text


def test_the_export_gives_answers_in_the_words_that_the_patient_read(clinic, clinic_admin):
    response = make_response(
        make_episode(clinic=clinic), [4, None, [1, 2], *[0] * 9], language="nl"
    )
    records = export_patient(actor=clinic_admin, patient=response.episode.patient)["records"]
    shown = {
        row["question"]: row["answers"] for row in records["response"][0]["as_shown"]["questions"]
    }
    first, second, third = sorted(form_text(response.wording).questions, key=lambda q: q.number)[:3]
    assert shown[first.text] == [dict(first.answers)[4]]
    assert shown[second.text] == []
    assert set(shown[third.text]) == {dict(third.answers)[1], dict(third.answers)[2]}


def test_erasure_leaves_no_trace_in_any_table_or_file(transactional_db, clinic_admin, held, other):
    words, colleague = ("Quillfeather", "ZX-904417"), signed_in(clinic_admin)
    colleague.post("/clinics/north/patients/", {"q": "Quillfeather"})
    session = colleague.session
    session["_messages"] = '[["__json_message",0,25,"Quillfeather is saved.",""]]'
    session.save()
    # A response that was filed under this patient by mistake lives on in another's record.
    reason = "Not Quillfeather's"
    move_response(actor=clinic_admin, response=held.response, target=other.episode, reason=reason)
    assert tables_holding(*words) >= {"patient", "auditevent", "upload", "decoded sessions"}
    kept = {
        model: list(rows.values_list("pk")) for model, rows in rows_about(other.patient).items()
    }

    erase(signed_in(clinic_admin), held.patient)

    assert tables_holding(*words) == set()
    assert not any(rows_about(held.patient).values())
    assert kept == {
        m: list(rows.values_list("pk")) for m, rows in rows_about(other.patient).items()
    }
    if connection.vendor == "sqlite":
        found = [word.lower().encode() in sqlite_bytes() for word in (*words, "Marchbanks")]
        assert found == [False, False, True]


@pytest.mark.skipif(connection.vendor != "sqlite", reason="About SQLite's file")
def test_erasure_also_clears_copies_left_in_free_space(transactional_db, clinic, clinic_admin):
    patients = [make_patient(clinic, family_name=f"Name{number}x") for number in range(300)]
    random.Random(1).shuffle(patients)
    with connection.cursor() as cursor:
        cursor.execute("PRAGMA secure_delete=OFF")
        for patient in patients[:100]:
            erase_patient(actor=clinic_admin, patient=patient)
        cursor.execute("PRAGMA secure_delete=ON")
    erase(signed_in(clinic_admin), patients[100])
    content = sqlite_bytes()
    found = [patient.family_name.lower().encode() in content for patient in patients]
    assert found == [False] * 101 + [True] * 199


def test_after_erasure_the_trail_says_who_did_what_and_links_are_dead(client, clinic_admin, held):
    before = list(AuditEvent.objects.order_by("pk").values_list("at", "user", "verb", "subject"))
    erase(signed_in(clinic_admin), held.patient)
    *earlier, erasure = AuditEvent.objects.order_by("pk")
    assert [(e.at, e.user_id, e.verb, e.subject) for e in earlier] == before
    assert all(event.details == {"erased": True} for event in earlier)
    assert (erasure.user, erasure.verb, erasure.patient) == (clinic_admin, "erased", None)
    assert client.get(held.link).status_code == 404


def test_the_wrong_id_erases_nothing(clinic_admin, held, other):
    assert "Nothing was erased" in erase(signed_in(clinic_admin), held.patient, "ZX-771203").text
    assert (Patient.objects.count(), Response.objects.count()) == (4, 4)
