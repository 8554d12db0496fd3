"""Rows for tests. Responses and invitations go through the product's own write functions."""

from datetime import date
from itertools import count

from django.db import transaction

from questionnaires.access.audit import Origin
from questionnaires.followup.invitations import create_invitation
from questionnaires.followup.refiling import refile
from questionnaires.models import Clinic, Episode, Membership, Patient, Response, User
from questionnaires.responses.recording import record_response
from questionnaires.wording.published import live_wordings

PASSWORD = "correct horse battery staple"
_numbers = count(1)


def make_clinic(**fields):
    """Its checklist counts as finished, unless `confirmed` says otherwise."""
    number = next(_numbers)
    defaults = {"code": f"c{number}", "name": f"Clinic {number}", "confirmed": ["finished"]}
    return Clinic.objects.create(**defaults | fields)


def make_user(clinic=None, role="clinician", **fields):
    name = fields.pop("username", f"user{next(_numbers)}")
    user = User.objects.create_user(
        name, **{"email": f"{name}@example.org", "password": PASSWORD, **fields}
    )
    if clinic:
        Membership.objects.create(
            user=user, clinic=clinic, role=role, sees_surgeons=role == "admin"
        )
    return user


def make_patient(clinic=None, **fields):
    defaults = {"identifier": f"P{next(_numbers):05}", "consent": "given"}
    return Patient.objects.create(clinic=clinic or make_clinic(), **{**defaults, **fields})


def make_episode(patient=None, clinic=None, **fields):
    patient = patient or make_patient(clinic)
    defaults = {"joint": "knee", "side": "left", "procedure": "primary"}
    episode = Episode.objects.create(patient=patient, clinic=patient.clinic, **defaults | fields)
    with transaction.atomic():
        refile(*patient.episodes.values_list("pk", flat=True))
    return episode


def make_invitation(episode=None, instrument=None, language="en", **fields):
    episode = episode or make_episode()
    return create_invitation(
        actor=Origin.COMMAND,
        episode=episode,
        instrument=instrument or episode.main_instrument.code,
        language=language,
        **fields,
    )


def answers_totalling(total, items=12):
    share, rest = divmod(total, items)
    return [share + 1] * rest + [share] * (items - rest)


def make_response(
    episode=None, answers=24, on=date(2026, 1, 15), instrument=None, language="en", **fields
):
    """`answers` is a list of points, or the total that they should add up to."""
    episode = episode or make_episode()
    instrument = instrument or episode.main_instrument.code
    defaults = {"source": Response.Source.WEB, "wording": live_wordings(instrument).get(language)}
    answers = answers_totalling(answers) if isinstance(answers, int) else answers
    is_blank = all(answer is None for answer in answers)
    response = record_response(
        actor=Origin.PATIENT,
        episode=episode,
        instrument=instrument,
        answers=[0, *answers[1:]] if is_blank else answers,
        completed_on=on,
        **{**defaults, **fields},
    )
    if is_blank:  # As an import or an earlier release stored it.
        with transaction.atomic():
            Response.objects.filter(pk=response.pk).update(q1=None)
            refile(episode.pk)
    episode.refresh_from_db()
    response.refresh_from_db()
    return response
