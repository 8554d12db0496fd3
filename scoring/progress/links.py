"""Who may see a progress page, and when."""

from datetime import date, timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import F
from django.urls import reverse
from django.utils import timezone

from questionnaires.access.audit import Origin, Subject, Verb, record
from questionnaires.followup.due import due_episodes
from questionnaires.followup.links import digest, new_token
from questionnaires.followup.locks import lock_episodes
from questionnaires.models import Episode, Invitation, Patient, User
from questionnaires.models.progress import ProgressLink
from questionnaires.phrases import InputError, gettext_noop

LASTS = timedelta(days=30)
MOST_WRONG_DATES = 10
"""Then the link ends. Any limit by the hour would let a birthday be guessed within its life."""


def check_may_be_shown(episode: Episode) -> None:
    if not episode.clinic.shows_progress:
        raise InputError(
            gettext_noop("This is turned off. An administrator can turn it on under Settings.")
        )
    if not episode.patient.can_be_asked or episode.is_cancelled:
        raise InputError(
            gettext_noop("The patient has withdrawn or died, or the treatment is cancelled.")
        )


def has_form_open(patient: Patient) -> bool:
    """For any joint, or on paper. Seeing earlier scores could sway the answers."""
    invited = Invitation.objects.usable().filter(episode__patient=patient)
    return invited.exists() or due_episodes(patient.clinic).filter(patient=patient).exists()


@transaction.atomic
def issue_progress_link(*, actor: User, episode: Episode, by_mail: bool = False) -> str:
    """It cannot be looked up later."""
    patient = episode.patient
    lock_episodes(patient)
    patient.refresh_from_db()
    check_may_be_shown(episode)
    if patient.date_of_birth is None:
        raise InputError(
            gettext_noop("The link asks for the date of birth. Add it to the patient first.")
        )
    token = new_token()
    episode.progress_links.filter(expires_at__lte=timezone.now()).delete()
    episode.progress_links.create(digest=digest(token), expires_at=timezone.now() + LASTS)
    verb = Verb.SENT if by_mail else Verb.CREATED
    record(actor, verb, Subject.PROGRESS, patient=patient, episode=episode.pk)
    return settings.BASE_URL + reverse("progress", args=[token])


@transaction.atomic
def revoke_progress_links(*, actor: User, episode: Episode) -> None:
    episode.progress_links.all().delete()
    record(actor, Verb.REVOKED, Subject.PROGRESS, patient=episode.patient, episode=episode.pk)


def find_progress_link(token: str) -> ProgressLink | None:
    links = ProgressLink.objects.select_related("episode__patient__clinic", "episode__clinic")
    link = links.filter(digest=digest(token), expires_at__gt=timezone.now()).first()
    try:
        if link:
            check_may_be_shown(link.episode)
    except InputError:
        return None
    return link


@transaction.atomic
def is_right_date(link: ProgressLink, typed: date) -> bool:
    """The try is counted first, so that many at once get no more than their share."""
    own = ProgressLink.objects.filter(pk=link.pk)
    if not own.filter(wrong_dates__lt=MOST_WRONG_DATES).update(wrong_dates=F("wrong_dates") + 1):
        return False
    patient = link.episode.patient
    if typed == patient.date_of_birth:
        own.update(wrong_dates=F("wrong_dates") - 1)
        return True
    if own.filter(wrong_dates__gte=MOST_WRONG_DATES).delete()[0]:
        record(
            Origin.PATIENT,
            Verb.REVOKED,
            Subject.PROGRESS,
            patient=patient,
            episode=link.episode_id,
            wrong_dates=MOST_WRONG_DATES,
        )
    return False
