"""When the next message for a form is due. Days are the clinic's, so clock changes shift none."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any, TypeVar

from django.db.models import BooleanField, ExpressionWrapper, OuterRef, Q, QuerySet, Subquery

from questionnaires.catalogue import MAIN_CODES
from questionnaires.followup.channels import (
    GETS_SCHEDULED_MESSAGES,
    channel_for,
    marks_on,
    sent_mails,
)
from questionnaires.followup.due import due_episodes
from questionnaires.followup.timing import answer_by, local_day, start_of, window_end
from questionnaires.models import Clinic, Episode, Invitation
from questionnaires.models.mail import Mail
from questionnaires.rows import BATCH
from questionnaires.wording.published import live_wordings

TIME_TO_ANSWER = timedelta(days=3)

Episodes = TypeVar("Episodes", bound=QuerySet[Episode])


@dataclass(frozen=True)
class NextMail:
    episode: Episode
    day: date
    is_reminder: bool
    time_point: str
    invitation: Invitation | None
    """The one that it is about. The schedule finds or makes its own when sending."""
    channel: str

    @property
    def key(self) -> tuple[int, int]:
        """Those with the same key go as one message: all of a patient's joints have one."""
        form = self.invitation
        if form is None or _is_main_form(form):
            return self.episode.patient_id, 0
        return self.episode.patient_id, form.pk


def _is_main_form(invitation: Invitation) -> bool:
    is_repeat = invitation.retest_of_id or invitation.completes_id
    return invitation.instrument_id in MAIN_CODES and not is_repeat


def with_history(episodes: Episodes) -> Episodes:
    """Loads all that the functions below read."""
    elsewhere = patients_messages().exclude(invitation__episode=OuterRef("pk"))
    return (
        episodes.select_related("patient", "clinic", "schedule")
        .prefetch_related("invitations__mails", "responses", "schedule__time_points")
        .annotate(
            mobile_mark=Subquery(marks_on("mobile").values("reason")[:1]),
            gets_scheduled_messages=ExpressionWrapper(GETS_SCHEDULED_MESSAGES, BooleanField()),
            other_joint_asked_at=Subquery(elsewhere.order_by("-tried_at").values("tried_at")[:1]),
        )
    )


def patients_messages() -> QuerySet[Mail]:
    """For a subquery on episodes: what the patient was sent about any joint, and still owes."""
    return Mail.objects.filter(
        status=Mail.Status.SENT,
        invitation__episode__patient=OuterRef("patient"),
        invitation__status=Invitation.Status.OPEN,
        invitation__instrument__in=MAIN_CODES,
        invitation__retest_of=None,
        invitation__completes=None,
    )


def due_messages(clinic: Clinic, **only: int) -> dict[tuple[int, int], list[NextMail]]:
    """The forms that each of today's messages is about. The first decides its channel."""
    messages = defaultdict(list)
    for find in (requested_mails, scheduled_mails, unfinished_mails):
        for mail in find(clinic, **only):
            if mail.day <= clinic.today():
                messages[mail.key].append(mail)
    for mails in messages.values():
        # What staff have just asked for goes the way that they said.
        mails.sort(key=lambda mail: mail.is_reminder or mail.invitation is None)
    return messages


def requested_mails(clinic: Clinic, **only: int) -> Iterator[NextMail]:
    """The next message of each invitation that staff asked to have sent."""
    requests = Invitation.objects.usable().filter(mail_requested_at__isnull=False)
    for episode in _episodes_of(requests, clinic, only):
        yield from next_requested(episode)


def unfinished_mails(clinic: Clinic, **only: int) -> Iterator[NextMail]:
    parts = Invitation.objects.usable().filter(part_of__status=Invitation.Status.COMPLETED)
    for episode in _episodes_of(parts, clinic, only):
        yield from next_unfinished(episode)


def _episodes_of(
    invitations: QuerySet[Invitation], clinic: Clinic, only: dict[str, int]
) -> Iterator[Episode]:
    # Narrowed first, or each message would cost a look at all the site's invitations.
    own = invitations.filter(**{f"episode__{name}": key for name, key in only.items()})
    episodes = Episode.objects.filter(pk__in=own.values("episode")).order_by("pk")
    return with_history(episodes.filter(patient__clinic=clinic)).iterator(BATCH)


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
            if _is_main_form(invitation):
                day = _with_other_joints(episode, day, answer_by(invitation))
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
    closes = window_end(episode, time_point) or day
    if day > closes:
        return None
    day = _with_other_joints(episode, day, closes)
    return NextMail(episode, day, bool(sent), time_point, None, channel)


def next_unfinished(episode: Any) -> Iterator[NextMail]:
    """The one reminder for each set whose first form is in, and whose other parts are not."""
    clinic, invitations = episode.clinic, episode.invitations.all()
    for lead in invitations:
        parts = [part for part in invitations if part.part_of_id == lead.pk and part.is_usable]
        if not (parts and lead.status == Invitation.Status.COMPLETED):
            continue
        form = (lead.instrument_id, lead.time_point)
        same = [each for each in invitations if (each.instrument_id, each.time_point) == form]
        since = lead.mail_requested_at
        sent = [mail for mail in sent_mails(same) if mail.tried_at >= (since or mail.tried_at)]
        is_wanted = episode.patient.can_be_asked and (since or episode.gets_scheduled_messages)
        if not (is_wanted and 0 < len(sent) <= clinic.reminder_limit):
            continue
        last = sent[-1]
        if last.tried_at > lead.closed_at or not (
            channel := channel_for(episode, [lead], last.channel)
        ):
            continue
        day = max(
            local_day(last.tried_at, clinic) + timedelta(days=clinic.reminder_days),
            local_day(lead.closed_at, clinic) + timedelta(days=1),
        )
        day = _with_other_joints(episode, day, answer_by(lead))
        is_open = any(part.language in live_wordings(part.instrument_id) for part in parts)
        if is_open and max(day, clinic.today()) <= answer_by(lead):
            yield NextMail(episode, day, True, lead.time_point, lead, channel)


def _with_other_joints(episode: Any, day: date, last_day: date) -> date:
    """A patient gets one series, so wait for another joint's next message if there is time."""
    if episode.other_joint_asked_at is None:
        return day
    clinic = episode.clinic
    together = local_day(episode.other_joint_asked_at, clinic) + timedelta(clinic.reminder_days)
    return max(day, together) if together + TIME_TO_ANSWER <= last_day else day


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
    times = (mail.tried_at for mail in sent_mails(invitations))
    return [local_day(at, clinic) for at in times if since is None or at >= since]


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
