"""Asking a patient for one form."""

from datetime import datetime, timedelta

from django.db import transaction
from django.utils import timezone

from questionnaires.access.audit import Actor, Subject, Verb, record
from questionnaires.catalogue import get_instrument
from questionnaires.languages import language_name
from questionnaires.models import Episode, Invitation, Response
from questionnaires.phrases import InputError, gettext_noop
from questionnaires.wording.published import live_wordings


@transaction.atomic
def create_invitation(
    *,
    actor: Actor,
    episode: Episode,
    instrument: str,
    language: str,
    time_point: str = "",
    expires_at: datetime | None = None,
    retest_of: Response | None = None,
) -> Invitation:
    spec = get_instrument(instrument)
    if spec.joint != episode.joint:
        raise InputError(
            gettext_noop("The %(instrument)s is for another joint. Choose one that fits."),
            instrument=spec.abbreviation,
        )
    if not episode.patient.can_be_asked:
        raise InputError(
            gettext_noop(
                "Patient %(patient)s has withdrawn, has died or is anonymous, and cannot be "
                "asked. If that is wrong, edit the patient first."
            ),
            patient=episode.patient.identifier,
        )
    if language not in live_wordings(spec.code):
        raise InputError(
            gettext_noop(
                "The %(instrument)s is not published in %(language)s. "
                "Publish it under Wording, or choose another language."
            ),
            instrument=spec.abbreviation,
            language=language_name(language),
        )
    invitation = Invitation.objects.create(
        episode=episode,
        instrument_id=spec.code,
        language=language,
        time_point=time_point,
        expires_at=expires_at or timezone.now() + timedelta(days=episode.clinic.link_days),
        retest_of=retest_of,
    )
    record(
        actor, Verb.CREATED, Subject.INVITATION, patient=episode.patient, invitation=invitation.pk
    )
    return invitation


def close_invitation(invitation: Invitation, status: Invitation.Status) -> bool:
    """Close an open invitation and drop its draft. Of two callers at once, one gets True."""
    still_open = Invitation.objects.filter(pk=invitation.pk, status=Invitation.Status.OPEN)
    return bool(still_open.update(status=status, closed_at=timezone.now(), draft={}))


@transaction.atomic
def revoke_invitation(*, actor: Actor, invitation: Invitation) -> None:
    if close_invitation(invitation, Invitation.Status.REVOKED):
        patient = invitation.episode.patient
        record(actor, Verb.REVOKED, Subject.INVITATION, patient=patient, invitation=invitation.pk)
