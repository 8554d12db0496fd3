"""Adding and changing patients."""

from typing import Any

from django.db import transaction

from questionnaires.access.audit import Actor, Subject, Verb, record
from questionnaires.clinic.changes import FROM_FILE, apply_changes
from questionnaires.clinic.checks import check_born_first, check_patient, clean_identifier
from questionnaires.clinic.contacts import audited, clean_contacts
from questionnaires.clinic.identity import claim_identifier, remember_identifier
from questionnaires.followup.addresses import end_progress_links, leave_old_address
from questionnaires.followup.invitations import use_own_language
from questionnaires.followup.locks import lock_clinic, lock_episodes
from questionnaires.followup.refiling import refile
from questionnaires.models import Clinic, Invitation, Link, Patient
from questionnaires.spelling import identifier_key


@transaction.atomic
def create_patient(*, actor: Actor, clinic: Clinic, identifier: str, **fields: Any) -> Patient:
    """`fields` are Patient's own. The language is the clinic's unless one is given."""
    fields = clean_contacts(fields, clinic.country)
    check_patient(fields, clinic.today())
    patient = Patient(
        clinic=clinic,
        identifier=clean_identifier(identifier),
        **{"language": clinic.language} | _with_death_in_step(fields),
    )
    lock_clinic(clinic.pk)
    claim_identifier(patient)
    patient.save()
    record(actor, Verb.CREATED, Subject.PATIENT, patient=patient)
    return patient


@transaction.atomic
def update_patient(
    *, actor: Actor, patient: Patient, from_file: bool = False, **fields: Any
) -> None:
    """Open invitations follow: a new address or language, a withdrawal, a death."""
    if "identifier" in fields:
        fields["identifier"] = clean_identifier(fields["identifier"])
        lock_clinic(patient.clinic_id)
    episodes = lock_episodes(patient)
    patient.refresh_from_db()
    old_address, old_mobile = patient.email, patient.mobile
    fields = clean_contacts(fields, patient.clinic.country, patient)
    changes = apply_changes(patient, _with_death_in_step(fields))
    if not changes:
        return
    checked = {*changes, "date_of_birth"} if "date_of_death" in changes else changes
    check_patient({name: getattr(patient, name) for name in checked}, patient.clinic.today())
    if "date_of_birth" in changes:
        for episode in episodes:
            check_born_first(patient.date_of_birth, episode.treatment_date, field="date_of_birth")
    if "identifier" in changes:
        claim_identifier(patient)
        old, new = changes["identifier"]
        if identifier_key(old) != identifier_key(new):
            remember_identifier(patient, old, was_merged=False)
    patient.save()
    invitations = Invitation.objects.open().filter(episode__patient=patient)
    if not patient.can_be_asked:
        invitations.close(Invitation.Status.LAPSED)
    if patient.email.casefold() != old_address.casefold():
        leave_old_address(patient, Link.Channel.MAIL)
    if patient.mobile != old_mobile:
        leave_old_address(patient, Link.Channel.TEXT)
    if not patient.can_be_asked or changes.keys() & {"date_of_birth", *Patient.ADDRESS_FIELDS}:
        end_progress_links(patient)
    if "language" in changes:
        use_own_language(patient, invitations.filter(draft={}))
    refile(*(episode.pk for episode in episodes))
    source: dict[str, Any] = FROM_FILE if from_file else {}
    record(
        actor, Verb.CHANGED, Subject.PATIENT, patient=patient, **audited(changes, patient), **source
    )


def _with_death_in_step(fields: dict[str, Any]) -> dict[str, Any]:
    """A date of death is a death, and taking a death back takes its date with it."""
    if fields.get("date_of_death"):
        return fields | {"has_died": True}
    return fields | {"date_of_death": None} if fields.get("has_died") is False else fields
