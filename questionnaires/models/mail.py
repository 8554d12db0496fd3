from django.db import models
from django.db.models import Q
from django.utils import timezone

from questionnaires.models.invitation import Invitation, Link
from questionnaires.models.patient import Patient

MOST_DOUBTS = 2
"""A message whose fate is unknown this often counts as sent, though not as having arrived."""


class Mail(models.Model):
    """That an e-mail or a text was sent or tried. Its address, text and link are not kept."""

    class Status(models.TextChoices):
        SENDING = "sending"
        SENT = "sent"
        FAILED = "failed"
        # The mail server said that trying again is pointless, as for an unknown address.
        REFUSED = "refused"

    invitation = models.ForeignKey(Invitation, models.CASCADE, related_name="mails")
    channel = models.CharField(max_length=10, default=Link.Channel.MAIL.value)
    status = models.CharField(max_length=10, choices=Status, default=Status.SENDING)
    tried_at = models.DateTimeField(default=timezone.now)
    attempts = models.PositiveIntegerField(default=1)
    # Why the last attempt failed: see `access.mail_faults.Fault`.
    fault = models.CharField(max_length=15, blank=True, default="")
    # The attempts that may or may not have arrived.
    doubts = models.PositiveSmallIntegerField(default=0)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                "invitation", "channel", condition=~Q(status="sent"), name="one_unsent_per_channel"
            )
        ]

    def __str__(self) -> str:
        return f"Mail {self.pk}"

    @property
    def is_refused(self) -> bool:
        # Release 0.1.0 stored no fault, and blamed the address for the site's faults too.
        return self.status == self.Status.REFUSED and bool(self.fault)


class DemoMail(models.Model):
    """A whole message, link included. Only a demo clinic with no mail server keeps these."""

    patient = models.ForeignKey(Patient, models.CASCADE, related_name="demo_mails")
    sent_at = models.DateTimeField(default=timezone.now)
    address = models.EmailField()
    # Blank for a text, whose `address` is a number.
    subject = models.TextField()
    body = models.TextField()

    def __str__(self) -> str:
        return self.subject
