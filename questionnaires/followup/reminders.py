"""When the next message for a form is due. Days are the clinic's, so clock changes shift none."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from typing import TypeVar

from django.db.models import QuerySet
from django.utils import timezone

from questionnaires.followup.batching import BATCH
from questionnaires.followup.filing import time_points_of
from questionnaires.followup.plan import due_episodes
from questionnaires.followup.timing import local_day, start_of, window_on
from questionnaires.models import Clinic, Episode, Invitation, Patient, Response
from questionnaires.models.mail import Mail
from questionnaires.models.schedule import BEFORE

Episodes = TypeVar("Episodes", bound=QuerySet[Episode])


@dataclass(frozen=True)
class NextMail:
    episode: Episode
    day: date
    is_reminder: bool
    time_point: str
    invitation: Invitation | None
    """The one that staff asked to have mailed. The schedule finds or makes its own when sending."""


def with_history(episodes: Episodes) -> Episodes:
    """Loads all that the functions below read."""
    return episodes.select_related("patient", "clinic", "schedule").prefetch_related(
        "invitations__mails", "responses", "schedule__time_points"
    )


def requested_mails(clinic: Clinic, **only: int) -> Iterator[NextMail]:
    """The next message of each invitation that staff asked to have mailed."""
    requests = Invitation.objects.usable().filter(mail_requested=True)
    episodes = Episode.objects.filter(pk__in=requests.values("episode"), **only).order_by("pk")
    for episode in with_history(episodes.filter(patient__clinic=clinic)).iterator(BATCH):
        yield from next_requested(episode)


def scheduled_mails(clinic: Clinic, **only: int) -> Iterator[NextMail]:
    """The next message of each time point that is due."""
    episodes = due_episodes(clinic).filter(patient__consent=Patient.Consent.GIVEN, **only)
    for episode in with_history(episodes.exclude(patient__email="").order_by("pk")).iterator(BATCH):
        if mail := next_scheduled(episode, episode.due_point, episode.due_since):
            yield mail


def next_requested(episode: Episode) -> Iterator[NextMail]:
    clinic = episode.clinic
    if not (episode.patient.email and episode.patient.can_be_asked):
        return
    for invitation in episode.invitations.all():
        if not (invitation.mail_requested and invitation.is_usable) or _is_overtaken(invitation):
            continue
        sent = sent_days([invitation], clinic)
        if not sent:
            yield NextMail(episode, clinic.today(), False, invitation.time_point, invitation)
        elif len(sent) <= clinic.reminder_limit and not _window_has_passed(invitation):
            day = max(sent) + timedelta(days=clinic.reminder_days)
            yield NextMail(episode, day, True, invitation.time_point, invitation)


def next_scheduled(episode: Episode, time_point: str, send_day: date) -> NextMail | None:
    clinic, instrument = episode.clinic, episode.main_instrument.code
    invitations = current_round(episode, time_point, send_day)
    sent = sent_days(invitations, clinic)
    if not episode.patient.gets_scheduled_mail or len(sent) > clinic.reminder_limit:
        return None
    if is_revoked(invitations):
        return None
    # What staff asked for goes first, and the patient never gets two series for one joint.
    if any(
        m.invitation.instrument_id == instrument for m in next_requested(episode) if m.invitation
    ):
        return None
    unanswered = [
        invitation
        for invitation in episode.invitations.all()
        if invitation.instrument_id == instrument and invitation.status == Invitation.Status.OPEN
    ]
    # Counted from the last message really sent, so an outage is not followed by a burst.
    gap = timedelta(days=clinic.reminder_days)
    day = max([send_day, *(sent_on + gap for sent_on in sent_days(unanswered, clinic))])
    return NextMail(episode, day, bool(sent), time_point, None)


def current_round(episode: Episode, time_point: str, send_day: date) -> list[Invitation]:
    """A time point's unanswered invitations, oldest first, except those for an earlier date."""
    start = start_of(send_day, episode.clinic)
    invitations = [
        invitation
        for invitation in episode.invitations.all()
        if (invitation.instrument_id, invitation.time_point)
        == (episode.main_instrument.code, time_point)
        and invitation.retest_of_id is None
        and invitation.expires_at > start
        and (
            invitation.status == Invitation.Status.OPEN
            or (invitation.status == Invitation.Status.REVOKED and invitation.is_scheduled)
        )
    ]
    return sorted(invitations, key=lambda invitation: invitation.pk)


def is_revoked(invitations: list[Invitation]) -> bool:
    """Revoking the schedule's invitation is how staff stop the mail for one time point."""
    scheduled = [invitation for invitation in invitations if invitation.is_scheduled]
    return bool(scheduled) and scheduled[-1].status == Invitation.Status.REVOKED


def sent_days(invitations: Iterable[Invitation], clinic: Clinic) -> list[date]:
    return sorted(
        local_day(mail.tried_at, clinic)
        for invitation in invitations
        for mail in invitation.mails.all()
        if mail.status == Mail.Status.SENT
    )


def _is_overtaken(invitation: Invitation) -> bool:
    """Since it was made, the patient has answered or declined, or has been mailed another."""
    episode = invitation.episode
    made_on = local_day(invitation.created_at, episode.clinic)

    def same_form(other: Invitation | Response) -> bool:
        return (other.instrument_id, other.retest_of_id) == (
            invitation.instrument_id,
            invitation.retest_of_id,
        )

    return any(
        same_form(response)
        and response.voided_at is None
        and response.pk != invitation.completes_id
        and response.received_at > invitation.created_at
        and (
            (response.completed_on or date.min) >= made_on
            or response.time_point == invitation.time_point != ""
        )
        for response in episode.responses.all()
    ) or any(
        (other.mail_requested and other.pk > invitation.pk and same_form(other))
        or (
            other.status == Invitation.Status.DECLINED
            and (other.closed_at or timezone.now()) > invitation.created_at
        )
        for other in episode.invitations.all()
    )


def _window_has_passed(invitation: Invitation) -> bool:
    episode = invitation.episode
    open_now = window_on(episode.clinic.today(), episode, time_points_of(episode))
    return invitation.time_point not in ("", BEFORE, open_now)
