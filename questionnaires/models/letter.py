from django.db import models
from django.db.models import Q
from django.utils import timezone

from questionnaires.models.invitation import Invitation, Link


class ShortCode(models.Model):
    """A way into an invitation that is short enough to type, on a letter or for a tablet.

    Every code of this length could be tried against a plain hash, so the digest is keyed.
    """

    invitation = models.ForeignKey(Invitation, models.CASCADE, related_name="short_codes")
    digest = models.CharField(max_length=64, unique=True)
    channel = models.CharField(max_length=10, choices=Link.Channel)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(channel__in=["letter", "tablet"]), name="code_for_letter_or_tablet"
            ),
        ]

    def __str__(self) -> str:
        return f"Short code {self.pk}"
