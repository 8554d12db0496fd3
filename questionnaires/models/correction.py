from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from questionnaires.models.response import Response


class Correction(models.Model):
    """What a response was before it was changed, who changed it and why."""

    class Kind(models.TextChoices):
        ANSWERS = "answers", _("Answers corrected")
        MOVED = "moved", _("Moved")
        VOIDED = "voided", _("Voided")
        COMPLETED = "completed", _("Replaced by the patient’s completed form")

    response = models.ForeignKey(Response, models.CASCADE, related_name="corrections")
    kind = models.CharField(max_length=10, choices=Kind)
    before = models.JSONField(default=dict)
    reason = models.TextField(blank=True)
    made_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+"
    )
    made_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.get_kind_display()
