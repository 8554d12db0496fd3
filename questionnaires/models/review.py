from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from questionnaires.models.episode import Episode
from questionnaires.models.response import Response


class Review(models.Model):
    """A clinician has dealt with an entry on the worklist.

    It covers one form or one overdue time point as it was then; any other makes a new entry.
    """

    class Reason(models.TextChoices):
        WORSE = "worse", _("Got worse")
        NOT_IMPROVED = "not_improved", _("Not improved enough")
        COMMENT = "comment", _("Left a comment")
        OVERDUE = "overdue", _("Overdue")
        UNSCORED = "unscored", _("Could not be scored")
        MISFILED = "misfiled", _("Filed under an earlier operation")
        OLD_ADDRESS = "old_address", _("Came through an old address")

    episode = models.ForeignKey(Episode, models.CASCADE, related_name="reviews")
    reason = models.CharField(max_length=20, choices=Reason)
    response = models.ForeignKey(Response, models.SET_NULL, null=True, related_name="reviews")
    time_point = models.CharField(max_length=5, blank=True)
    # That of the entry when the clinician saw it.
    fingerprint = models.CharField(max_length=40, blank=True)
    note = models.TextField(blank=True)
    reviewed_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    reviewed_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.get_reason_display()
