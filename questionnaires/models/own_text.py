from django.db import models
from django.utils.translation import gettext_lazy as _

from questionnaires.countries import BRITISH_POST
from questionnaires.models.clinic import Clinic


class OwnText(models.Model):
    """What a clinic writes to its patients in place of a standard text."""

    class Kind(models.TextChoices):
        MAIL = "mail", _("E-mail")
        MAIL_REMINDER = "mail-reminder", _("Reminder by e-mail")
        TEXT = "text", _("Text message")
        TEXT_REMINDER = "text-reminder", _("Reminder by text message")
        LETTER = "letter", _("Letter")
        LETTER_REMINDER = "letter-reminder", _("Reminder by letter")

        @property
        def channel(self) -> str:
            return self.removesuffix("-reminder")

        @property
        def is_reminder(self) -> bool:
            return self != self.channel

    clinic = models.ForeignKey(Clinic, models.CASCADE, related_name="own_texts", db_index=False)
    kind = models.CharField(max_length=20, choices=Kind)
    language = models.CharField(max_length=10)
    # A letter's heading. A text message has none.
    subject = models.TextField(blank=True)
    body = models.TextField()

    class Meta:
        constraints = [
            models.UniqueConstraint("clinic", "kind", "language", name="one_own_text_per_language")
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} ({self.language})"


class Letterhead(models.Model):
    """Apart from `Clinic`, which every page loads."""

    class Window(models.TextChoices):
        DIN = "din", _("DIN 5008, form B: the address begins 63 mm from the top")
        BRITISH = "british", _("British: the address begins 45 mm from the top")

    clinic = models.OneToOneField(Clinic, models.CASCADE)
    # Always a PNG of our own making.
    logo = models.BinaryField(default=b"")
    return_line = models.CharField(_("Return address"), max_length=110, blank=True)
    # Blank for the usual one in the clinic's country.
    window = models.CharField(_("Envelope window"), max_length=10, choices=Window, blank=True)

    def __str__(self) -> str:
        return f"Letterhead of {self.clinic}"

    @classmethod
    def of(cls, clinic: Clinic) -> "Letterhead":
        return cls.objects.filter(clinic=clinic).first() or cls(clinic=clinic)

    @property
    def position(self) -> str:
        is_british = self.clinic.country in BRITISH_POST
        return self.window or (self.Window.BRITISH if is_british else self.Window.DIN).value
