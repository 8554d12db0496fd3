from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from questionnaires.models.patient import Patient


class Call(models.Model):
    """An attempt that brought no answers. It is about all the forms that the patient then owed."""

    class Outcome(models.TextChoices):
        NO_ANSWER = "no_answer", pgettext_lazy("call", "No answer")
        CALL_BACK = "call_back", _("Call back")
        WRONG_NUMBER = "wrong_number", _("Wrong number")
        DECLINED = "declined", _("Declined")

    patient = models.ForeignKey(Patient, models.CASCADE, related_name="calls")
    at = models.DateTimeField(default=timezone.now)
    by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, related_name="+", db_index=False
    )
    outcome = models.CharField(max_length=15, choices=Outcome)
    number = models.CharField(max_length=32, blank=True)
    call_back_on = models.DateField(null=True, blank=True)

    class Meta:
        ordering = ["at", "pk"]

    def __str__(self) -> str:
        return self.get_outcome_display()


class BadNumber(models.Model):
    """It outlasts a change of number, since the next imported list may bring the old one back."""

    class Reason(models.TextChoices):
        WRONG = "wrong_number", _("Wrong number")
        # These three come from the gateway, and have the values of its faults.
        INVALID = "bad_number", _("Not a valid number")
        NOT_MOBILE = "not_mobile", _("Not a mobile number")
        OPTED_OUT = "opted_out", _("Opted out of texts")

    NOT_TO_RING = (Reason.WRONG, Reason.INVALID)
    """The others stop texts only."""

    patient = models.ForeignKey(Patient, models.CASCADE, related_name="bad_numbers", db_index=False)
    number = models.CharField(max_length=32)
    reason = models.CharField(max_length=15, choices=Reason)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["patient", "number"], name="one_mark_per_number")
        ]

    def __str__(self) -> str:
        return self.get_reason_display()
