from django.db import models
from django.utils import timezone

from questionnaires.models.episode import Episode


class ProgressLink(models.Model):
    """A patient's way to one joint's scores. As of a form's link, only a digest is kept."""

    episode = models.ForeignKey(Episode, models.CASCADE, related_name="progress_links")
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(default=timezone.now)
    expires_at = models.DateTimeField()
    wrong_dates = models.PositiveSmallIntegerField(default=0)

    def __str__(self) -> str:
        return f"Progress link {self.pk}"
