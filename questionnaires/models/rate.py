from django.db import models


class RateCount(models.Model):
    """Attempts in one window of time. In the database, so that all servers count together."""

    key = models.CharField(primary_key=True, max_length=64)
    count = models.PositiveIntegerField(default=0)
    expires_at = models.DateTimeField(db_index=True)

    def __str__(self) -> str:
        return self.key
