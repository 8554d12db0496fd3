"""Handing one message over: to the mail server, the text gateway or a demo clinic's mailbox."""

import time
from collections.abc import Callable
from datetime import timedelta

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.core.mail.backends.base import BaseEmailBackend
from django.utils import timezone

from questionnaires.access.mail_faults import Fault, MailError
from questionnaires.access.sms.client import Client
from questionnaires.access.sms.faults import TextError
from questionnaires.access.sms.gateways import gateway_at
from questionnaires.models import Clinic, Link, Patient
from questionnaires.models.last_event import LastEvent, note_event
from questionnaires.models.mail import DemoMail

SHORT_PAUSE_SECONDS = 5
"""A run waits this long for a gateway that has asked for a pause, and no longer."""


def has_server() -> bool:
    """Whether any message can leave this machine."""
    return bool(settings.EMAIL_URL or settings.SMS_URL)


def uses_demo_mailbox(clinic: Clinic) -> bool:
    return clinic.is_demo and not settings.EMAIL_URL


def can_send_mail(clinic: Clinic) -> bool:
    return clinic.is_demo or bool(settings.EMAIL_URL)


def can_send_texts(clinic: Clinic) -> bool:
    return clinic.is_demo or bool(settings.SMS_URL)


def can_send(clinic: Clinic, channel: str) -> bool:
    return can_send_texts(clinic) if channel == Link.Channel.TEXT else can_send_mail(clinic)


class MailTransport:
    """One connection for a whole run, opened when first needed and again if the server hangs up."""

    def __init__(self, reply_timeout: float, while_waiting: Callable[[], None]) -> None:
        self.options = {"reply_timeout": reply_timeout, "while_waiting": while_waiting}
        self.connection: BaseEmailBackend | None = None

    def open(self, clinic: Clinic) -> bool:
        if uses_demo_mailbox(clinic):
            return True
        if not settings.EMAIL_URL:
            raise MailError(Fault.NO_SERVER)
        self.connection = self.connection or get_connection(None, False, **self.options)
        self.connection.open()
        return True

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
        message.send()

    def close(self) -> None:
        if self.connection:
            self.connection.close()


class TextTransport:
    def __init__(self) -> None:
        self.client: Client | None = None

    def open(self, clinic: Clinic) -> bool:
        """False during a pause that the gateway has asked for, of this run or of any other."""
        if not can_send_texts(clinic):
            raise TextError(Fault.NO_SERVER)
        if self.client or not settings.SMS_URL:
            return True
        for pause in LastEvent.objects.filter(kind=LastEvent.Kind.TEXT_PAUSE):
            left = float(pause.detail) - (timezone.now() - pause.at) / timedelta(seconds=1)
            if left > SHORT_PAUSE_SECONDS:
                return False
            time.sleep(max(left, 0))
        gateway = gateway_at(settings.SMS_URL)
        self.client = Client(gateway, settings.SMS_ENDPOINT, settings.SMS_TIMEOUT)
        return True

    def send(self, text: str, patient: Patient) -> None:
        if self.client is None:
            DemoMail.objects.create(patient=patient, address=patient.mobile, body=text)
            return
        try:
            self.client.send(patient.mobile, text)
        except TextError as error:
            if error.retry_after:
                note_event(LastEvent.Kind.TEXT_PAUSE, str(error.retry_after))
            raise
