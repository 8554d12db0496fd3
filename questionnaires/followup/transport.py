"""Handing one message over: to the mail server, or to a demo clinic's mailbox."""

import smtplib
from contextlib import suppress

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.core.mail.backends.base import BaseEmailBackend

from questionnaires.models import Clinic, Patient
from questionnaires.models.mail import DemoMail


class MailError(Exception):
    """Its text is safe to print: a server's own words are left out, as they quote addresses."""


class AddressRefusedError(MailError):
    pass


def uses_demo_mailbox(clinic: Clinic) -> bool:
    return clinic.is_demo and not settings.EMAIL_URL


def can_send_mail(clinic: Clinic) -> bool:
    return clinic.is_demo or bool(settings.EMAIL_URL)


class Transport:
    """One connection for a whole run, opened when first needed and again after a failure."""

    def __init__(self) -> None:
        self.connection: BaseEmailBackend | None = None

    def open(self, clinic: Clinic) -> None:
        if self.connection or uses_demo_mailbox(clinic):
            return
        if not settings.EMAIL_URL:
            raise MailError(
                "No mail server is set. Set EMAIL_URL, such as "
                "smtp+tls://user:password@mail.example.org:587"
            )
        self.connection = get_connection()
        try:
            self.connection.open()
        except (OSError, ValueError) as error:
            self.close()
            raise MailError(
                f"Cannot connect to the mail server ({_cause(error)}). Check it and EMAIL_URL"
            ) from None

    def send(self, message: EmailMessage, patient: Patient) -> None:
        if uses_demo_mailbox(patient.clinic):
            DemoMail.objects.create(
                patient=patient,
                address=message.to[0],
                subject=str(message.subject),
                body=str(message.body),
            )
            return
        message.connection = self.connection
        try:
            message.send()
        except ValueError:
            raise AddressRefusedError("The address cannot be used in a mail") from None
        except OSError as error:
            self.close()
            if isinstance(error, smtplib.SMTPRecipientsRefused) and _code(error) >= 500:
                raise AddressRefusedError(
                    f"The mail server refused the address ({_cause(error)})"
                ) from None
            raise MailError(f"The mail server did not take the message ({_cause(error)})") from None

    def close(self) -> None:
        if self.connection:
            with suppress(OSError):
                self.connection.close()
        self.connection = None


def _code(error: Exception) -> int:
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        return max(code for code, _text in error.recipients.values())
    return getattr(error, "smtp_code", 0)


def _cause(error: Exception) -> str:
    if code := _code(error):
        return f"SMTP code {code}"
    return getattr(error, "strerror", None) or type(error).__name__
