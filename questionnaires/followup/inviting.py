"""Inviting patients by their IDs, one or thousands at once."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from django.db import transaction

from questionnaires.access.audit import Actor, Origin, Subject, Verb
from questionnaires.catalogue import InstrumentSpec, get_instrument
from questionnaires.clinic.episodes import current_episode
from questionnaires.clinic.patients import clean_identifier, update_patient
from questionnaires.followup.batching import BATCH, batches
from questionnaires.followup.filing import lock_clinic
from questionnaires.followup.invitations import build_invitation, check_published
from questionnaires.models import AuditEvent, Clinic, Episode, Invitation, Patient
from questionnaires.wording.published import live_wordings


@transaction.atomic
def invite_patients(
    *,
    actor: Actor,
    clinic: Clinic,
    identifiers: Sequence[str],
    instrument: str,
    side: str,
    language: str = "",
    addresses: Mapping[str, str] | None = None,
) -> list[Invitation]:
    """One new invitation for each ID, in order. Unknown patients and episodes are created.

    A patient in `addresses` gets that e-mail address, and the invitation is queued for mail.
    """
    spec = get_instrument(instrument)
    identifiers = [clean_identifier(identifier) for identifier in identifiers]
    addresses = {clean_identifier(key): address for key, address in (addresses or {}).items()}
    # Two runs that meet the same unknown patient take turns.
    lock_clinic(clinic.pk)
    patients = _patients(actor, clinic, identifiers, language or clinic.language, addresses)
    episodes = _episodes(actor, clinic, list(patients.values()), spec, side)

    published = live_wordings(spec.code)
    schedules = clinic.schedules.prefetch_related("time_points")
    points = {schedule.pk: schedule.time_points_for(spec.joint) for schedule in schedules}
    invitations = []
    for identifier in identifiers:
        patient = patients[identifier]
        episode = episodes[patient.pk]
        check_published(spec, language or patient.language, published)
        invitation = build_invitation(
            episode,
            spec,
            language or patient.language,
            points=points.get(episode.schedule_id or 0, []),
            others=(),  # The current episode has no later one.
        )
        invitation.mail_requested = identifier in addresses
        invitations.append(invitation)
    Invitation.objects.bulk_create(invitations, BATCH)
    _record_created(
        actor, Subject.INVITATION, [(i.episode.patient, {"invitation": i.pk}) for i in invitations]
    )
    return invitations


def _patients(
    actor: Actor,
    clinic: Clinic,
    identifiers: Sequence[str],
    language: str,
    addresses: Mapping[str, str],
) -> dict[str, Patient]:
    wanted = list(dict.fromkeys(identifiers))
    patients = {
        patient.identifier: patient
        for batch in batches(wanted)
        for patient in clinic.patients.select_for_update(no_key=True).filter(identifier__in=batch)
    }
    for identifier, patient in patients.items():
        if addresses.get(identifier, patient.email) != patient.email:
            update_patient(actor=actor, patient=patient, email=addresses[identifier])
    new = [
        Patient(clinic=clinic, identifier=key, language=language, email=addresses.get(key, ""))
        for key in wanted
        if key not in patients
    ]
    for patient in new:
        patient.set_search_text()
        patients[patient.identifier] = patient
    Patient.objects.bulk_create(new, BATCH)
    _record_created(actor, Subject.PATIENT, [(patient, {}) for patient in new])
    return patients


def _episodes(
    actor: Actor, clinic: Clinic, patients: Sequence[Patient], spec: InstrumentSpec, side: str
) -> dict[int, Episode]:
    known = defaultdict(list)
    for batch in batches(patients):
        for episode in Episode.objects.filter(patient__in=batch):
            known[episode.patient_id].append(episode)
    episodes = {}
    for patient in patients:
        # With no schedule, its first form is the baseline and the next one shows a change.
        episode = current_episode(known[patient.pk], spec.joint, side) or Episode(
            joint=spec.joint, side=side
        )
        episode.patient, episode.clinic = patient, clinic
        episodes[patient.pk] = episode
    new = Episode.objects.bulk_create([e for e in episodes.values() if e.pk is None], BATCH)
    _record_created(actor, Subject.EPISODE, [(e.patient, {"episode": e.pk}) for e in new])
    return episodes


def _record_created(
    actor: Actor, subject: Subject, rows: Sequence[tuple[Patient, dict[str, int]]]
) -> None:
    events = [
        AuditEvent(
            origin=actor if isinstance(actor, Origin) else Origin.STAFF,
            user=None if isinstance(actor, Origin) else actor,
            verb=Verb.CREATED,
            subject=subject,
            clinic_id=patient.clinic_id,
            patient=patient,
            details=details,
        )
        for patient, details in rows
    ]
    AuditEvent.objects.bulk_create(events, BATCH)
