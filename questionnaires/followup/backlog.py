"""Messages that should have gone and have not, as the banner, the status page and the lists see it.

These queries need no run to have happened, since a dead sender is what they must find. They are
coarser than `reminders`, so they raise no alarm while runs leave nothing waiting.
"""

from collections.abc import Collection
from datetime import date, datetime, timedelta
from typing import Any

from django.db.models import Exists, F, Func, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import TruncDate
from django.utils import timezone

from questionnaires.access.mail_faults import OF_ONE_ADDRESS, Fault
from questionnaires.followup.channels import (
    GETS_SCHEDULED_MESSAGES,
    MAIL,
    TEXT,
    can_be_mailed,
    can_be_texted,
)
from questionnaires.followup.due import due_episodes
from questionnaires.followup.reminders import patients_messages
from questionnaires.followup.timing import local_day, start_of
from questionnaires.followup.transport import has_server
from questionnaires.models import Clinic, Episode, Invitation, Response
from questionnaires.models.mail import Mail

STUCK_AFTER = timedelta(days=1)

SENT = Q(status=Mail.Status.SENT)


def is_stuck(clinic: Clinic) -> bool:
    """Some message has waited for a day. It takes one query, and none while all is well."""
    return _may_be_behind(clinic) and waiting(clinic, timezone.now() - STUCK_AFTER).exists()


def waiting(clinic: Clinic, since: datetime) -> QuerySet[Episode]:
    """The episodes with a message that could have gone by then. Bad addresses are left out."""
    day = _last_send_day(clinic, since)
    too_recent = SENT & Q(tried_at__gte=start_of(day - timedelta(clinic.reminder_days - 1), clinic))
    holds_up = too_recent | Q(fault=Fault.MAILBOX)
    was_just_asked = Exists(patients_messages().filter(too_recent))

    open_mails = Mail.objects.filter(
        invitation__episode=OuterRef("pk"), invitation__status=Invitation.Status.OPEN
    )
    scheduled = (
        due_episodes(clinic)
        .alias(sent=count(sent_in_round(clinic)))
        .filter(GETS_SCHEDULED_MESSAGES, ~is_revoked(), ~Exists(open_mails.filter(holds_up)))
        .filter(~was_just_asked, due_since__lte=day, sent__lte=clinic.reminder_limit)
    )

    own = Mail.objects.filter(
        invitation=OuterRef("pk"), tried_at__gte=OuterRef("mail_requested_at")
    )
    requested = (
        standing_requests(clinic)
        .alias(sent=count(own.filter(SENT)))
        .filter(~Exists(own.filter(holds_up)))
        .filter(mail_requested_at__lte=since, sent__lte=clinic.reminder_limit)
    )
    return Episode.objects.filter(
        Q(pk__in=scheduled.values("pk")) | Q(pk__in=requested.values("episode")),
        _has_channel(clinic, despite=Q(fault__in=OF_ONE_ADDRESS)),
    )


def standing_requests(clinic: Clinic) -> QuerySet[Invitation]:
    """What staff asked to have sent, unless a reply or another request has come since."""
    asked_at = OuterRef("mail_requested_at")
    later = Invitation.objects.filter(episode=OuterRef("episode")).filter(
        Q(mail_requested_at__gt=asked_at, instrument=OuterRef("instrument"))
        | Q(closed_at__gt=asked_at, status=Invitation.Status.DECLINED)
    )
    answered = Response.objects.filter(
        episode=OuterRef("episode"), instrument=OuterRef("instrument"), received_at__gt=asked_at
    )
    return Invitation.objects.usable().filter(
        ~Exists(later), ~Exists(answered), episode__clinic=clinic, mail_requested_at__isnull=False
    )


def not_reached(clinic: Clinic, is_due: bool = True) -> Q:
    """Of `due_episodes`, those whom no message is for, or whom the messages have missed."""
    unreached = ~_has_channel(clinic, despite=Q(status=Mail.Status.REFUSED)) | _is_late(clinic)
    return ~GETS_SCHEDULED_MESSAGES | unreached if is_due else unreached


def missed_among(clinic: Clinic, episodes: Collection[int]) -> set[int]:
    """Those whose form is late through no fault of the patient's."""
    if not (has_server() and episodes):
        return set()
    refused = Q(status=Mail.Status.REFUSED)
    is_refused = Exists(_usable_mails().filter(refused)) & ~_has_channel(clinic, despite=refused)
    missed = due_episodes(clinic).filter(is_refused | _is_late(clinic), pk__in=episodes)
    return set(missed.values_list("pk", flat=True))


def _has_channel(clinic: Clinic, despite: Q) -> Q:
    """One is left, though a channel is out once it has an attempt that meets `despite`."""
    out = _usable_mails().filter(despite)
    by_mail = can_be_mailed(clinic) & ~Exists(out.filter(channel=MAIL))
    return by_mail | (can_be_texted(clinic) & ~Exists(out.filter(channel=TEXT)))


def _is_late(clinic: Clinic) -> Q:
    """Of `due_episodes`, those that a message was meant to reach by now, and none has."""
    failed = _usable_mails().filter(Q(status=Mail.Status.FAILED) | Q(fault=Fault.UNCONFIRMED))
    is_late = Q(Exists(failed))
    if _may_be_behind(clinic):
        day = _last_send_day(clinic, timezone.now() - STUCK_AFTER)
        is_meant = GETS_SCHEDULED_MESSAGES & (can_be_mailed(clinic) | can_be_texted(clinic))
        is_late |= Q(due_since__lte=day) & is_meant & ~is_revoked()
    return Q(is_late, ~Exists(sent_in_round(clinic).filter(fault="")))


def _usable_mails() -> QuerySet[Mail]:
    return Mail.objects.filter(
        invitation__episode=OuterRef("pk"),
        invitation__status=Invitation.Status.OPEN,
        invitation__expires_at__gt=timezone.now(),
    )


def _may_be_behind(clinic: Clinic) -> bool:
    return has_server() and clinic.mail_cleared_at <= timezone.now() - STUCK_AFTER


def _last_send_day(clinic: Clinic, moment: datetime) -> date:
    """The last day whose sending hours had begun by then."""
    has_begun = timezone.localtime(moment, clinic.zone).time() >= clinic.send_from
    return local_day(moment, clinic) - timedelta(days=0 if has_begun else 1)


def sent_in_round(clinic: Clinic) -> QuerySet[Mail]:
    """Mails from before the send day were for an earlier date of the treatment."""
    return Mail.objects.alias(day=TruncDate("tried_at", tzinfo=clinic.zone)).filter(
        SENT,
        Q(day__gte=OuterRef("due_since")) | Q(invitation__is_scheduled=False),
        invitation__episode=OuterRef("pk"),
        invitation__status=Invitation.Status.OPEN,
        invitation__time_point=OuterRef("due_point"),
    )


def is_revoked() -> Q:
    revoked = Invitation.objects.filter(
        Q(is_scheduled=True) | Q(mail_requested_at__isnull=False),
        episode=OuterRef("pk"),
        time_point=OuterRef("due_point"),
        status=Invitation.Status.REVOKED,
        expires_at__date__gte=OuterRef("due_since"),
    )
    return Q(Exists(revoked))


def count(rows: QuerySet[Any]) -> Any:
    return Subquery(rows.annotate(count=Func(F("pk"), function="COUNT")).values("count"))
