"""Findings on the mail server, the text gateway, the sender and what is waiting."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, timedelta

from django.conf import settings
from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from oxford_proms.checks import LOOPBACK
from oxford_proms.status.finding import Finding, Level, when
from questionnaires.access.mail_faults import Fault
from questionnaires.access.smtp import PASSWORD_IN_CLEAR, sends_password_in_clear
from questionnaires.followup.backlog import STUCK_AFTER, is_stuck, waiting
from questionnaires.followup.channels import MAIL, TEXT
from questionnaires.followup.failures import read_failure
from questionnaires.followup.transport import has_server
from questionnaires.models import Clinic, Link
from questionnaires.models.last_event import LastEvent
from questionnaires.models.mail import Mail

LONGEST_PAUSE = timedelta(days=4)
"""A timer that rests over a long weekend is not dead, as long as nothing is waiting."""

Events = Mapping[str, LastEvent]
Kind = LastEvent.Kind
# A channel's last failure, and what shows that it works: first of all, a message to a patient.
EVENTS = {
    MAIL: (Kind.FAILURE, [Kind.SEND, Kind.TEST_MAIL]),
    TEXT: (Kind.TEXT_FAILURE, [Kind.TEXT_SEND]),
}


def mail_findings(clinic: Clinic | None, events: Events) -> Iterator[Finding]:
    clinics = [clinic] if clinic else list(Clinic.objects.order_by("name"))
    stuck = [each for each in clinics if is_stuck(each)]
    if settings.EMAIL_URL:
        yield _channel(MAIL, clinic, clinics, events)
    else:
        yield Finding(
            _("Mail"),
            Level.NOTE,
            _("This site does not send e-mail."),
            _("Patients get letters, the tablet or paper. To send e-mail, set EMAIL_URL."),
        )
    if sends_password_in_clear():
        level = Level.NOTE if settings.EMAIL_HOST in LOOPBACK else Level.ATTENTION
        yield Finding(_("Mail password"), level, _(PASSWORD_IN_CLEAR))
    # With no gateway, a text that staff have queued fails in every run.
    failure = events.get(Kind.TEXT_FAILURE)
    if settings.SMS_URL or (failure and failure.at > timezone.now() - STUCK_AFTER):
        yield _channel(TEXT, clinic, clinics, events)
    yield _sender(events.get(Kind.RUN), is_behind=bool(stuck))
    if has_server():
        yield from map(_stuck, stuck) if stuck else [_waiting(clinics)]


def _channel(
    channel: Link.Channel, clinic: Clinic | None, clinics: Sequence[Clinic], events: Events
) -> Finding:
    topic = _("Texts") if channel == TEXT else _("Mail")
    failed, worked = EVENTS[channel]
    sent = _last_send(channel, clinic, events.get(worked[0]))
    text = _("Last sent to a patient: %(when)s.") % when(sent) if sent else _("Nothing sent yet.")
    failure = events.get(failed)
    if failure is None:
        return Finding(topic, Level.WELL, text)
    fault, cause, concerns = read_failure(failure)
    if clinic and concerns not in (None, clinic.pk):
        return Finding(topic, Level.WELL, text)
    text += " " + _("Last failure: %(when)s.") % when(failure.at)
    if any(each and each.at > failure.at for each in map(events.get, worked)):
        since = (
            _("Texts have gone out since.") if channel == TEXT else _("Mail has gone out since.")
        )
        return Finding(topic, Level.WELL, f"{text} {since}")
    is_past = failure.at < timezone.now() - STUCK_AFTER and all(
        each.mail_cleared_at > failure.at for each in clinics
    )
    # A limit is routine for a large clinic. If it holds mail up, the waiting messages say so.
    is_routine = fault in (Fault.BUSY, Fault.DAILY_LIMIT)
    level = Level.NOTE if is_past or is_routine else Level.ATTENTION
    return Finding(topic, level, text, cause.render(_))


def _last_send(channel: str, clinic: Clinic | None, event: LastEvent | None) -> datetime | None:
    if clinic is None and event:
        return event.at
    mails = Mail.objects.filter(channel=channel, status=Mail.Status.SENT, fault="")
    mails = mails.filter(invitation__episode__clinic=clinic) if clinic else mails
    return mails.aggregate(last=Max("tried_at"))["last"]


def _sender(run: LastEvent | None, *, is_behind: bool) -> Finding:
    topic = _("Automatic sending")
    text = _("Last run: %(when)s.") % when(run.at) if run else _("It has never run.")
    pause = timezone.now() - run.at if run else timedelta.max
    if pause < STUCK_AFTER:
        return Finding(topic, Level.WELL, text)
    is_missed = has_server() and (is_behind or pause > LONGEST_PAUSE)
    advice = _(
        "Start the site with `oxford-proms serve --send-due`, or check the timer that runs "
        "`oxford-proms send_due`. It also deletes expired drafts and uploads."
    )
    return Finding(topic, Level.ATTENTION if is_missed else Level.NOTE, text, advice)


def _stuck(clinic: Clinic) -> Finding:
    count = waiting(clinic, timezone.now() - STUCK_AFTER).count()
    text = ngettext(
        "%(clinic)s: %(count)s message has waited for more than a day.",
        "%(clinic)s: %(count)s messages have waited for more than a day.",
        count,
    ) % {"clinic": clinic.name, "count": count}
    advice = _("They go out once the fault is mended. Until then, send these patients letters.")
    return Finding(_("Waiting messages"), Level.ATTENTION, text, advice)


def _waiting(clinics: Sequence[Clinic]) -> Finding:
    count = sum(waiting(clinic, timezone.now()).count() for clinic in clinics)
    text = ngettext(
        "%(count)s message waits for the next run.",
        "%(count)s messages wait for the next run.",
        count,
    ) % {"count": count}
    return Finding(_("Waiting messages"), Level.WELL, text if count else _("Nothing is waiting."))
