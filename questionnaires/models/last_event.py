from django.db import models
from django.utils import timezone


class LastEvent(models.Model):
    """When the site last did each job that nobody would otherwise miss."""

    class Kind(models.TextChoices):
        RUN = "run"
        """A look for mail that is due, whether or not there was any."""
        SEND = "send"
        FAILURE = "failure"
        TEXT_SEND = "text_send"
        TEXT_FAILURE = "text_failure"
        TEXT_PAUSE = "text_pause"
        """The gateway asked for no requests for the seconds in `detail`."""
        TEST_MAIL = "test_mail"
        BACKUP = "backup"

    kind = models.CharField(max_length=20, choices=Kind, primary_key=True)
    at = models.DateTimeField()
    # Never a name, an address or a link.
    detail = models.TextField(blank=True)

    def __str__(self) -> str:
        return self.kind


def note_event(kind: LastEvent.Kind, detail: str = "") -> None:
    LastEvent.objects.bulk_create(
        [LastEvent(kind=kind, at=timezone.now(), detail=detail)],
        update_conflicts=True,
        update_fields=["at", "detail"],
        unique_fields=["kind"],
    )


def last_events() -> dict[str, LastEvent]:
    return LastEvent.objects.in_bulk()
