"""When the next message for a form is due. Days are the clinic's, so clock changes shift none."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any, TypeVar

from django.db.models import BooleanField, ExpressionWrapper, Q, QuerySet, Subquery

from questionnaires.followup.channels import GETS_SCHEDULED_MESSAGES, channel_for, marks_on
from questionnaires.followup.due import due_episodes
from questionnaires.followup.timing import answer_by, local_day, start_of, window_end
from questionnaires.models import Clinic, Episode, Invitation
from questionnaires.models.mail import Mail
from questionnaires.rows import BATCH

Episodes = TypeVar("Episodes", bound=QuerySet[Episode])


@dataclass(frozen=True)
class NextMail:
    episode: Episode
    day: date
    is_reminder: bool
    time_point: str
    invitation: Invitation | None
    """The one that staff asked to have mailed. The schedule finds or makes its own when sending."""
    channel: str

    @property
    def key(self) -> tuple[int, int]:
        """Those with the same key that are due together go as one message."""
        return self.episode.pk, self.invitation.pk if self.invitation else 0


def with_history(episodes: Episodes) -> Episodes:
    """Loads all that the functions below read."""
    return (
        episodes.select_related("patient", "clinic", "schedule")
        .prefetch_related("invitations__mails", "responses", "schedule__time_points")
        .annotate(
            mobile_mark=Subquery(marks_on("mobile").values("reason")[:1]),
            gets_scheduled_messages=ExpressionWrapper(GETS_SCHEDULED_MESSAGES, BooleanField()),
        )
    )


def due_messages(clinic: Clinic, **only: int) -> dict[tuple[int, int], list[NextMail]]:
    """The forms that each of today's messages is about. The first decides its channel."""
    messages = defaultdict(list)
    for mail in (*requested_mails(clinic, **only), *scheduled_mails(clinic, **only)):
        if mail.day <= clinic.today():
            messages[mail.key].append(mail)
    return messages


def requested_mails(clinic: Clinic, **only: int) -> Iterator[NextMail]:
    """The next message of each invitation that staff asked to have mailed."""
    requests = Invitation.objects.usable().filter(mail_requested_at__isnull=False)
    episodes = Episode.objects.filter(pk__in=requests.values("episode"), **only).order_by("pk")
    for episode in with_history(episodes.filter(patient__clinic=clinic)).iterator(BATCH):
        yield from next_requested(episode)


def scheduled_mails(clinic: Clinic, **only: int) -> Iterator[NextMail]:
    """The next message of each time point that is due."""
    episodes = due_episodes(clinic).filter(GETS_SCHEDULED_MESSAGES, **only)
    episodes = episodes.exclude(Q(patient__email="", patient__mobile=""))
    for episode in with_history(episodes.order_by("pk")).iterator(BATCH):
        if mail := next_scheduled(episode, episode.due_point, episode.due_since):
            yield mail


def next_requested(episode: Episode) -> Iterator[NextMail]:
    clinic = episode.clinic
    if not episode.patient.can_be_asked:
        return
    for invitation in episode.invitations.all():
        asked_at = invitation.mail_requested_at
        if not (asked_at and invitation.is_usable) or _is_overtaken(invitation, asked_at):
            continue
        if not (channel := channel_for(episode, [invitation], invitation.requested_channel)):
            continue
        sent = sent_days([invitation], clinic, since=asked_at)
        if not sent:
            yield NextMail(
                episode, clinic.today(), False, invitation.time_point, invitation, channel
            )
        elif len(sent) <= clinic.reminder_limit:
            day = sent[-1] + timedelta(days=clinic.reminder_days)
            if max(day, clinic.today()) <= answer_by(invitation):
                yield NextMail(episode, day, True, invitation.time_point, invitation, channel)


def next_scheduled(episode: Any, time_point: str, send_day: date) -> NextMail | None:
    clinic, instrument = episode.clinic, episode.main_instrument.code
    invitations = current_round(episode, time_point, send_day)
    # Mails from before the send day were for an earlier date of the treatment.
    sent = sent_days(invitations, clinic, since=start_of(send_day, clinic))
    if not episode.gets_scheduled_messages or len(sent) > clinic.reminder_limit:
        return None
    if is_revoked(invitations) or not (channel := channel_for(episode, invitations)):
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
    if day > (window_end(episode, time_point) or day):
        return None
    return NextMail(episode, day, bool(sent), time_point, None, channel)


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
            or (
                invitation.status == Invitation.Status.REVOKED
                and _stands_for_time_point(invitation)
            )
        )
    ]
    return sorted(invitations, key=lambda invitation: invitation.pk)


def is_revoked(invitations: list[Invitation]) -> bool:
    """Revoking its invitation is how staff stop the mail for one time point."""
    standing = [each for each in invitations if _stands_for_time_point(each)]
    return bool(standing) and standing[-1].status == Invitation.Status.REVOKED


def _stands_for_time_point(invitation: Invitation) -> bool:
    return invitation.is_scheduled or invitation.mail_requested_at is not None


def sent_days(
    invitations: Iterable[Invitation], clinic: Clinic, since: datetime | None = None
) -> list[date]:
    return sorted(
        local_day(mail.tried_at, clinic)
        for invitation in invitations
        for mail in invitation.mails.all()
        if mail.status == Mail.Status.SENT and (since is None or mail.tried_at >= since)
    )


def _is_overtaken(invitation: Invitation, asked_at: datetime) -> bool:
    """Since staff asked for it, the patient has answered, declined or been mailed another."""
    episode = invitation.episode
    asked_on = local_day(asked_at, episode.clinic)
    form = (invitation.instrument_id, invitation.retest_of_id)
    for response in episode.responses.all():
        is_new = response.received_at > asked_at and response.voided_at is None
        # An old paper form that is typed in today answers nothing but its own time point.
        is_recent = (response.completed_on or date.min) >= asked_on
        fits = is_recent or response.time_point == invitation.time_point != ""
        if is_new and fits and (response.instrument_id, response.retest_of_id) == form:
            return True
    for other in episode.invitations.all():
        is_declined = other.status == Invitation.Status.DECLINED and other.retest_of_id is None
        if is_declined and (other.closed_at or asked_at) > asked_at:
            return True
        if (
            other.mail_requested_at
            and (other.mail_requested_at, other.pk) > (asked_at, invitation.pk)
            and (other.instrument_id, other.retest_of_id) == form
        ):
            return True
    return False
