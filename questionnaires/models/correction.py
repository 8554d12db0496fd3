from typing import Any

from django.conf import settings
from django.db import models
from django.db.models.deletion import Collector
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from questionnaires.models.patient import Patient
from questionnaires.models.response import Response


def forget_reason(collector: Collector, field: Any, corrections: Any, using: str) -> None:
    """A reason is free text and may name the patient, so it goes when they are erased.

    That matters where the response has been moved, and lives on in another patient's record.
    """
    collector.add_field_update(field, None, corrections)
    collector.add_field_update(field.model._meta.get_field("reason"), "", corrections)


class Correction(models.Model):
    """What a response was before it was changed, who changed it and why."""

    class Kind(models.TextChoices):
        ANSWERS = "answers", _("Answers corrected")
        MOVED = "moved", _("Moved")
        VOIDED = "voided", _("Voided")
        COMPLETED = "completed", _("Replaced by the patient’s completed form")

    response = models.ForeignKey(Response, models.CASCADE, related_name="corrections")
    kind = models.CharField(max_length=10, choices=Kind)
    # Answers, dates and ids only: never anything that names a patient.
    before = models.JSONField(default=dict)
    reason = models.TextField(blank=True)
    # Whose record held the response at the time, and whose it was moved to.
    filed_under = models.ForeignKey(Patient, forget_reason, null=True, related_name="+")
    moved_to = models.ForeignKey(Patient, forget_reason, null=True, related_name="+")
    made_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+"
    )
    made_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.get_kind_display()
