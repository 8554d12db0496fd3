"""The words of a patient's mail or text message. They name no joint, treatment or questionnaire,
and the patient only where an address or a number is shared."""

from collections.abc import Mapping
from email.utils import formataddr, parseaddr
from typing import Any

from django.conf import settings
from django.core.mail import EmailMessage
from django.template.loader import render_to_string
from django.utils import translation
from django.utils.translation import gettext as _

from questionnaires.access.mail_faults import Fault, MailError
from questionnaires.access.smtp import with_ascii_domain
from questionnaires.followup.addresses import name_to_show
from questionnaires.followup.drafts import progress
from questionnaires.followup.groups import parts_of
from questionnaires.followup.invitations import check_can_be_opened
from questionnaires.followup.own_texts import (
    USUAL_MINUTES,
    Text,
    kind_of,
    minutes_for,
    own_text,
    shared_values,
)
from questionnaires.followup.segments import plain_punctuation
from questionnaires.followup.timing import answer_by
from questionnaires.models import Clinic, Invitation, Link


def compose(invitation: Invitation, link: str, is_reminder: bool) -> EmailMessage:
    check_can_be_opened(invitation)
    clinic, parts = invitation.episode.clinic, parts_of(invitation)
    patient = name_to_show(invitation.episode.patient, Link.Channel.MAIL)
    own = own_text(clinic, kind_of("mail", is_reminder), invitation.language)
    with translation.override(invitation.language):
        values = _values(invitation, parts, link)
        notes = {"for_whom": "", "situation": _situation(invitation, parts, is_reminder)}
        if patient:
            notes["for_whom"] = _(
                "This questionnaire is for %(patient)s only. Anyone else at this address gets "
                "their own."
            ) % {"patient": patient}
        if own:
            subject, body = own.filled(values)
            body = _before_link(body, link, *notes.values())
        else:
            subject, body = standard_mail(is_reminder, values | notes | {"patient": patient})
        return EmailMessage(
            _addressed(subject, patient),
            body + "\n",
            to=[invitation.episode.patient.email],
            headers={"Auto-Submitted": "auto-generated", "Content-Language": invitation.language},
            **from_clinic(clinic),
        )


def compose_text(invitation: Invitation, link: str, is_reminder: bool) -> str:
    check_can_be_opened(invitation)
    patient = name_to_show(invitation.episode.patient, Link.Channel.TEXT)
    own = own_text(invitation.episode.clinic, kind_of("text", is_reminder), invitation.language)
    with translation.override(invitation.language):
        values = _values(invitation, parts_of(invitation), link)
        text = own.filled(values) if own else standard_text(is_reminder, values)
        return plain_punctuation(_addressed(text.body, patient))


def standard_mail(is_reminder: bool, values: Mapping[str, str]) -> Text:
    if is_reminder:
        subject = _("Reminder: your questionnaire from %(clinic)s (no. %(number)s)")
    else:
        subject = _("Your questionnaire from %(clinic)s (no. %(number)s)")
    is_usual = values["minutes"] == str(USUAL_MINUTES)
    context = {**values, "is_reminder": is_reminder, "is_usual": is_usual}
    return Text(subject % values, render_to_string("followup/mail.txt", context).strip())


def standard_text(is_reminder: bool, values: Mapping[str, str]) -> Text:
    """Short, so that it fits one segment with a long name and a long link."""
    if is_reminder:
        return Text("", _("%(clinic)s: a reminder of your questionnaire: %(link)s") % values)
    return Text("", _("%(clinic)s: please fill in our questionnaire: %(link)s") % values)


def _values(invitation: Invitation, parts: list[Invitation], link: str) -> dict[str, str]:
    clinic = invitation.episode.clinic
    values = shared_values(clinic, max(answer_by(invitation), clinic.today()), minutes_for(parts))
    # The number tells two forms apart without saying what they are about.
    return values | {"link": link, "number": str(invitation.pk)}


def _situation(invitation: Invitation, parts: list[Invitation], is_reminder: bool) -> str:
    """What this patient needs to be told, whoever wrote the rest of the mail."""
    drafts = [progress(part) for part in parts if part.is_usable] or [progress(invitation)]
    if len(drafts) == 1 and drafts[0].lacks_only_sending:
        return _(
            "You have answered every question, but the form is not sent yet. One tap is left: "
            "open it and choose “Send now”."
        )
    if any(draft.is_begun and draft.answered for draft in drafts):
        return _(
            "You have begun this questionnaire, but it is not sent yet. You can carry on where "
            "you stopped."
        )
    if invitation.completes_id and not drafts[0].stale:
        return _(
            "Thank you for your answers. Some questions were left open. Could you answer the "
            "rest? What you have already answered is filled in."
        )
    if invitation.retest_of_id and not is_reminder:
        return _(
            "Thank you for your answers. Could you answer the same questions once more? This "
            "helps us to check that the questionnaire is reliable."
        )
    if any(part.status == Invitation.Status.COMPLETED for part in parts):
        return _(
            "Thank you for your answers so far. Some questions are still open. You can carry on "
            "where you stopped."
        )
    return ""


def _before_link(body: str, link: str, *notes: str) -> str:
    paragraphs = body.split("\n\n")
    place = next(at for at, paragraph in enumerate(paragraphs) if link in paragraph)
    return "\n\n".join([*paragraphs[:place], *filter(None, notes), *paragraphs[place:]])


def _addressed(text: str, patient: str) -> str:
    return _("For %(patient)s:") % {"patient": patient} + f" {text}" if patient else text


def from_clinic(clinic: Clinic, sender: str = "") -> dict[str, Any]:
    """A message's sender and reply address."""
    address = parseaddr(sender or settings.DEFAULT_FROM_EMAIL)[1]
    try:
        from_email = formataddr((" ".join(clinic.name.split()), with_ascii_domain(address)))
    except ValueError:
        raise MailError(Fault.SENDER, "not ASCII") from None
    return {"from_email": from_email, "reply_to": [clinic.email] if clinic.email else []}
