"""The text of a patient's mail. It names no joint, treatment or questionnaire, and the
patient only where an address is shared."""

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
from questionnaires.followup.invitations import check_can_be_opened
from questionnaires.followup.timing import answer_by
from questionnaires.models import Clinic, Invitation, Link


def compose(invitation: Invitation, link: str, is_reminder: bool) -> EmailMessage:
    check_can_be_opened(invitation)
    clinic = invitation.episode.clinic
    name = " ".join(clinic.name.split())
    patient_name = name_to_show(invitation.episode.patient, Link.Channel.MAIL)
    # The number tells two forms apart, as for both knees, without saying what they are about.
    values = {"clinic": name, "number": str(invitation.pk), "patient": patient_name}
    with translation.override(invitation.language):
        if is_reminder:
            subject = _("Reminder: your questionnaire from %(clinic)s (no. %(number)s)")
        else:
            subject = _("Your questionnaire from %(clinic)s (no. %(number)s)")
        if patient_name:
            subject = _("For %(patient)s:") + " " + subject
        body = render_to_string(
            "followup/mail.txt",
            {
                **values,
                "link": link,
                "is_reminder": is_reminder,
                "progress": progress(invitation),
                "is_sent_back": invitation.completes_id is not None,
                "is_retest": invitation.retest_of_id is not None,
                "last_day": max(answer_by(invitation), clinic.today()),
                "phone": clinic.phone,
                "email": clinic.email,
            },
        )
    return EmailMessage(
        subject % values,
        body.strip() + "\n",
        to=[invitation.episode.patient.email],
        headers={"Auto-Submitted": "auto-generated", "Content-Language": invitation.language},
        **from_clinic(clinic),
    )


def compose_text(invitation: Invitation, link: str, is_reminder: bool) -> str:
    check_can_be_opened(invitation)
    with translation.override(invitation.language):
        if is_reminder:
            text = _("%(clinic)s: reminder, please answer our questions: %(link)s")
        else:
            text = _("%(clinic)s: please answer a few questions: %(link)s")
        if patient_name := name_to_show(invitation.episode.patient, Link.Channel.TEXT):
            text = _("For %(patient)s:") + " " + text
    return text % {
        "patient": patient_name,
        "clinic": " ".join(invitation.episode.clinic.name.split()),
        "link": link,
    }


def from_clinic(clinic: Clinic, sender: str = "") -> dict[str, Any]:
    """A message's sender and reply address."""
    address = parseaddr(sender or settings.DEFAULT_FROM_EMAIL)[1]
    try:
        from_email = formataddr((" ".join(clinic.name.split()), with_ascii_domain(address)))
    except ValueError:
        raise MailError(Fault.SENDER, "not ASCII") from None
    return {"from_email": from_email, "reply_to": [clinic.email] if clinic.email else []}
