"""A patient with a row in every model that can hold something about one."""

from datetime import timedelta
from types import SimpleNamespace

from django.utils import timezone

from questionnaires.access.audit import Subject, Verb, record
from questionnaires.clinic.patients import update_patient
from questionnaires.followup.links import issue_path
from questionnaires.followup.presets import add_preset_schedules
from questionnaires.models import Episode
from questionnaires.models.letter import ShortCode
from questionnaires.models.mail import DemoMail, Mail
from questionnaires.models.review import Review
from questionnaires.models.upload import Upload
from questionnaires.responses.corrections import correct_response
from tests.factories import make_episode, make_invitation, make_patient, make_response


def make_full_record(clinic, staff, name="Quillfeather", identifier="ZX-904417"):
    patient = make_patient(clinic, identifier=identifier, family_name=f"{name}-Old")
    update_patient(actor=staff, patient=patient, family_name=name, email=f"{name}@example.org")
    update_patient(
        actor=staff, patient=patient, street=f"1 {name} Lane", relative_name=f"Jo {name}"
    )
    patient.former_identifiers.create(clinic=clinic, identifier=f"{identifier}-0", key="old")
    patient.told_apart.create(other=make_patient(clinic))
    today = clinic.today()
    schedule = clinic.schedules.filter(is_default=True).first() or add_preset_schedules(clinic)
    episode = make_episode(patient, treatment_date=today - timedelta(days=200), schedule=schedule)
    patient.listings.create(key=patient.identifier_key, said={"family_name": name})
    episode.listings.create(patient=patient, said={"joint": "knee", "side": "left"})
    response = make_response(episode, [1] * 12, on=today - timedelta(days=210))
    make_response(episode, [0] * 12, on=today - timedelta(days=1))
    patient.episodes.first().progress_links.create(
        digest=f"p{patient.pk}", expires_at=timezone.now()
    )
    patient.calls.create(by=staff, outcome="wrong_number", number="+447700900777")
    bad_number = patient.bad_numbers.create(number=f"+44{patient.pk}", reason="wrong_number")
    invitation = make_invitation(episode)
    Mail.objects.create(invitation=invitation)
    DemoMail.objects.create(patient=patient, address=patient.email, body=f"Dear {name}")
    ShortCode.objects.create(invitation=invitation, digest=f"d{patient.pk}", channel="letter")
    correct_response(
        actor=staff,
        response=response,
        answers=[1] * 11 + [2],
        completed_on=response.completed_on,
        reason=f"{name} rang",
        corrections_seen=0,
    )
    Review.objects.create(episode=episode, reason="overdue", note=f"Rang {name}", reviewed_by=staff)
    record(staff, Verb.VIEWED, Subject.PATIENT, patient=patient, identifier=identifier)
    content = f"patient_id,family_name\n{identifier},{name}\n".encode()
    upload = Upload.objects.create(
        clinic=clinic, user=staff, kind="patients", name="list.csv", content=content
    )
    return SimpleNamespace(
        patient=patient,
        episode=Episode.objects.get(pk=episode.pk),
        response=response,
        invitation=invitation,
        bad_number=bad_number,
        upload=upload,
        link=issue_path(invitation),
    )
