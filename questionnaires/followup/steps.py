"""One episode's follow-up in words: each time point, and who has been contacted how."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import Prefetch
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import ngettext_lazy

from questionnaires.access.mail_faults import Fault
from questionnaires.followup.channels import MAIL, TEXT, channel_for, mobile_mark, sent_mails
from questionnaires.followup.drafts import progress
from questionnaires.followup.reminders import (
    NextMail,
    current_round,
    is_revoked,
    next_requested,
    next_scheduled,
    next_unfinished,
    sent_days,
)
from questionnaires.followup.timing import last_day, local_day
from questionnaires.models import Clinic, Episode, Invitation, Link, Patient
from questionnaires.models.call import BadNumber
from questionnaires.models.kept import OVERDUE_AFTER, Outcome, Step
from questionnaires.models.mail import Mail
from questionnaires.models.schedule import time_point_label

SENT = {
    MAIL: ngettext_lazy(
        "%(count)s e-mail, sent %(date)s", "%(count)s e-mails, the last on %(date)s", "count"
    ),
    TEXT: ngettext_lazy(
        "%(count)s text, sent %(date)s", "%(count)s texts, the last on %(date)s", "count"
    ),
}
TONES = {
    Outcome.ANSWERED: "good",
    Outcome.DUE: "info",
    Outcome.OUTSIDE: "warn",
    Outcome.MISSED: "bad",
}


@dataclass(frozen=True)
class ShownStep:
    label: str
    opens_on: date
    closes_on: date
    outcome: Outcome
    is_overdue: bool
    notes: list[str]

    @property
    def status(self) -> str:
        return _("Overdue") if self.is_overdue else str(self.outcome.label)

    @property
    def tone(self) -> str:
        return "warn" if self.is_overdue else TONES.get(self.outcome, "")


def with_steps(today: date) -> Prefetch:
    return Prefetch("steps", Step.objects.with_status(today).order_by("opens_on"))


def shown_steps(episode: Episode) -> list[ShownStep]:
    """The episode must come from `with_history`, and have `with_steps` prefetched."""
    return [_shown(episode, step) for step in episode.steps.all()]


def _shown(episode: Episode, step: Any) -> ShownStep:
    outcome, notes = Outcome(step.status), []
    if outcome == Outcome.ANSWERED:
        days = [
            form.completed_on
            for form in episode.responses.all()
            if form.counts
            and not form.outside_window
            and (form.instrument_id, form.time_point)
            == (episode.main_instrument.code, step.time_point)
        ]
        notes = [date_format(day) for day in sorted(filter(None, days))]
    elif outcome == Outcome.PLANNED:
        notes = [_("Due from %(date)s") % {"date": date_format(step.send_on)}]
    elif outcome == Outcome.DUE:
        notes = contact_notes(episode, step.time_point, step.send_on)
    elif outcome == Outcome.TREATED_AGAIN:
        notes = [_("Same joint treated again before then")]
    is_overdue = outcome == Outcome.DUE and step.overdue_from <= episode.clinic.today()
    label = time_point_label(step.time_point)
    return ShownStep(label, step.opens_on, step.closes_on, outcome, is_overdue, notes)


def contact_notes(episode: Episode, time_point: str, send_day: date) -> list[str]:
    """What has gone out for a time point that is due, and what happens next."""
    invitations = current_round(episode, time_point, send_day)
    asking = [each for each in _leads(episode) if each.time_point == time_point]
    notes = [*_begun(asking), *_contacts(invitations, episode.clinic)]
    requested = [mail for mail in next_requested(episode) if mail.invitation in invitations]
    mail = requested[0] if requested else next_scheduled(episode, time_point, send_day)
    if mail:
        notes.append(_next(mail))
        if not (mail.is_reminder or sent_days(asking, episode.clinic)) and (
            send_day + OVERDUE_AFTER <= episode.clinic.today()
        ):
            notes.append(_("The patient has had no message about this form yet"))
    elif is_revoked(invitations):
        notes.append(_("Revoked, so no more messages are sent"))
    else:
        notes.append(_why_no_more(episode, invitations))
    if mark := mobile_mark(episode):
        notes.append(f"{_('Mobile number')}: {BadNumber.Reason(mark).label}")
    return notes


def _why_no_more(episode: Any, invitations: Sequence[Invitation]) -> str:
    patient = episode.patient
    if not (channel := channel_for(episode, invitations)):
        return _("This site does not send e-mail.") if patient.email else _("No e-mail address")
    if patient.consent != Patient.Consent.GIVEN:
        if channel == TEXT:
            return _("No consent recorded, so no text is sent")
        return _("No consent recorded, so no e-mail is sent")
    if not episode.gets_scheduled_messages:
        return f"{_('Preferred contact')}: {patient.get_preferred_channel_display()}"
    return _("No more reminders")


@dataclass(frozen=True)
class InvitationRow:
    invitation: Invitation
    label: str
    status: str
    notes: list[str]
    is_open: bool
    """Its link still asks for something, if only for the rest of its set."""


def invitation_rows(episode: Episode) -> list[InvitationRow]:
    """Newest first. The parts of a set are notes on its first form."""
    coming = (*next_requested(episode), *next_unfinished(episode))
    upcoming = {mail.invitation: mail for mail in coming}
    invitations = sorted(episode.invitations.all(), key=lambda each: each.pk)
    rows = []
    for lead in reversed(_leads(episode)):
        parts = [each for each in invitations if each.part_of_id == lead.pk]
        notes = [*_begun([lead]), *map(_part, parts), *_contacts([lead], episode.clinic)]
        if lead in upcoming:
            notes.append(_next(upcoming[lead]))
        if usable := [each for each in (lead, *parts) if each.is_usable]:
            notes.append(_("Open until %(date)s") % {"date": date_format(last_day(usable[0]))})
        is_unfinished = usable and not lead.is_usable
        status = _("Partly answered") if is_unfinished else _status(lead)
        rows.append(InvitationRow(lead, _purpose(lead), status, notes, bool(usable)))
    return rows


def _leads(episode: Episode) -> list[Invitation]:
    leads = (each for each in episode.invitations.all() if each.part_of_id is None)
    return sorted(leads, key=lambda each: each.pk)


def _status(invitation: Invitation) -> str:
    is_expired = invitation.status == Invitation.Status.OPEN and not invitation.is_usable
    return _("Expired") if is_expired else invitation.get_status_display()


def _part(part: Invitation) -> str:
    return f"{_(part.spec.abbreviation)}: {next(_begun([part]), _status(part))}"


def _purpose(invitation: Invitation) -> str:
    if invitation.completes_id:
        purpose = _("Sent back for the rest")
    elif invitation.retest_of_id:
        purpose = _("Retest")
    else:
        purpose = (
            time_point_label(invitation.time_point) if invitation.episode.treatment_date else ""
        )
    return ", ".join(filter(None, [_(invitation.spec.abbreviation), purpose]))


def _begun(invitations: Sequence[Invitation]) -> Iterator[str]:
    for invitation in invitations:
        if not (invitation.is_usable and (so_far := progress(invitation)).is_begun):
            continue
        if so_far.answered:
            yield _("%(answered)s of %(questions)s answered, not sent") % so_far._asdict()
        else:
            yield _("Begun, but the answers are out of date and will be asked afresh")


def _contacts(invitations: Sequence[Invitation], clinic: Clinic) -> Iterator[str]:
    for channel, text in SENT.items():
        if sent := [mail for mail in sent_mails(invitations) if mail.channel == channel]:
            day = date_format(local_day(sent[-1].tried_at, clinic))
            yield text % {"count": len(sent), "date": day}
    links = [link for invitation in invitations for link in invitation.links.all()]
    for channel, note in (
        (Link.Channel.LETTER, _("Letter printed %(date)s")),
        (Link.Channel.STAFF, _("Link made %(date)s")),
    ):
        if times := [link.created_at for link in links if link.channel == channel]:
            yield note % {"date": date_format(local_day(max(times), clinic))}
    mails = [mail for each in invitations if each.is_usable for mail in each.mails.all()]
    last = max(
        mails, key=lambda mail: (mail.status != Mail.Status.SENT, mail.tried_at), default=None
    )
    if last is None:
        return
    if last.channel == TEXT:
        if last.fault == Fault.UNCONFIRMED:
            yield _("The last text may not have arrived")
        elif last.status in (Mail.Status.REFUSED, Mail.Status.FAILED):
            yield _("The last text could not be sent")
    elif last.fault == Fault.UNCONFIRMED:
        yield _("The last e-mail may not have arrived")
    elif last.status == Mail.Status.REFUSED and last.fault != Fault.MESSAGE:
        yield _("The mail server refused the address: please check it")
    elif last.status in (Mail.Status.REFUSED, Mail.Status.FAILED):
        yield _("The last e-mail could not be sent")


def _next(mail: NextMail) -> str:
    is_text = mail.channel == TEXT
    if mail.day <= mail.episode.clinic.today():
        return (
            _("A text is waiting to be sent") if is_text else _("An e-mail is waiting to be sent")
        )
    note = _("Next text on %(date)s") if is_text else _("Next e-mail on %(date)s")
    return note % {"date": date_format(mail.day)}
