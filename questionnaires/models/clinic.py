from datetime import date, time
from zoneinfo import ZoneInfo

from django.conf import settings
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from questionnaires.languages import language_choices
from questionnaires.models.language import LanguageField


class Confirmed(models.TextChoices):
    """What `Clinic.confirmed` may hold."""

    SCHEDULE = "schedule_confirmed", _("Schedule confirmed")
    NO_MAIL = "no_mail", _("We send no e-mail")
    OWN_BACKUP = "own_backup", _("We back up in another way")
    # Every step was done when last looked at, so that pages need not look again.
    FINISHED = "finished", _("Done")


class MessageOrder(models.TextChoices):
    """Whom one channel cannot reach gets the other, unless texts are off."""

    MAIL_THEN_TEXT = "mail_then_text", _("E-mail first, then reminders by text")
    IN_TURN = "in_turn", _("E-mail and text in turn")
    MAIL = "mail", _("E-mail, and texts only for those whom e-mail cannot reach")
    TEXT = "text", _("Texts, and e-mail only for those whom texts cannot reach")
    NO_TEXTS = "no_texts", _("E-mail only")


class LastStep(models.TextChoices):
    CALL = "call", _("The call list, then a letter")
    LETTER = "letter", _("A letter, then the call list")
    LETTER_ONLY = "letter_only", _("A letter only")


class Clinic(models.Model):
    code = models.SlugField(_("Code"), max_length=40, unique=True)
    name = models.CharField(_("Name"), max_length=120)
    time_zone = models.CharField(_("Time zone"), max_length=64, default="Europe/London")
    country = models.CharField(_("Country"), max_length=2, default="GB")
    language = LanguageField(
        _("Patients’ usual language"), max_length=10, choices=language_choices, default="en"
    )
    phone = models.CharField(_("Phone number for patients"), max_length=40, blank=True)
    email = models.EmailField(_("E-mail address for patients"), blank=True)
    link_days = models.PositiveSmallIntegerField(
        _("Days for which a link works"),
        default=60,
        validators=[MinValueValidator(1), MaxValueValidator(365)],
    )
    reminder_days = models.PositiveSmallIntegerField(
        _("Days between reminders"),
        default=7,
        validators=[MinValueValidator(1), MaxValueValidator(90)],
    )
    reminder_limit = models.PositiveSmallIntegerField(
        _("Most reminders for one form"), default=2, validators=[MaxValueValidator(10)]
    )
    message_order = models.CharField(
        _("Messages"), max_length=15, choices=MessageOrder, default=MessageOrder.MAIL_THEN_TEXT
    )
    last_step = models.CharField(
        _("After the messages"), max_length=15, choices=LastStep, default=LastStep.CALL
    )
    send_from = models.TimeField(_("Send mail from"), default=time(8))
    send_until = models.TimeField(_("Send mail until"), default=time(20))
    response_target = models.PositiveSmallIntegerField(
        _("Target response rate, in percent"),
        default=60,
        validators=[MinValueValidator(1), MaxValueValidator(100)],
    )
    shows_progress = models.BooleanField(_("Patients may see their own progress"), default=False)
    # The codes of the EQ-5D value sets that it has chosen, at most one for each number of levels.
    value_sets = models.JSONField(default=list, editable=False)
    # The items of the checklist that only an administrator can call done.
    confirmed = models.JSONField(default=list, editable=False)
    # When a run last left none of its mail waiting. A new clinic has none.
    mail_cleared_at = models.DateTimeField(default=timezone.now, editable=False)
    is_demo = models.BooleanField(default=False, editable=False)
    # Set by an upgrade, until `migrate` has applied the new rules to every episode.
    needs_refiling = models.BooleanField(default=False, editable=False)

    class Meta:
        verbose_name = _("Clinic")
        verbose_name_plural = _("Clinics")

    def __str__(self) -> str:
        return self.name

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    @property
    def is_set_up(self) -> bool:
        return self.is_demo or Confirmed.FINISHED in self.confirmed

    def today(self) -> date:
        return timezone.localdate(timezone=self.zone)


class Membership(models.Model):
    """The only thing that lets a user see a clinic's patients."""

    class Role(models.TextChoices):
        CLINICIAN = "clinician", _("Clinician")
        ADMIN = "admin", _("Clinic administrator")

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="memberships")
    clinic = models.ForeignKey(Clinic, models.CASCADE, related_name="memberships")
    role = models.CharField(_("Role"), max_length=20, choices=Role, default=Role.CLINICIAN)
    sees_surgeons = models.BooleanField(_("Sees surgeons by name"), default=False)

    class Meta:
        verbose_name = _("Role")
        verbose_name_plural = _("Roles")
        constraints = [
            models.UniqueConstraint("user", "clinic", name="one_role_per_clinic"),
            models.CheckConstraint(
                condition=models.Q(role__in=["clinician", "admin"]), name="membership_has_role"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.user}, {self.clinic}"

    @property
    def is_admin(self) -> bool:
        return self.role == self.Role.ADMIN


class Notice(models.Model):
    """A legal text that patients' pages link to."""

    class Kind(models.TextChoices):
        PRIVACY = "privacy", _("Privacy notice")
        IMPRINT = "imprint", _("Imprint")

    clinic = models.ForeignKey(Clinic, models.CASCADE, related_name="notices", db_index=False)
    kind = models.CharField(max_length=10, choices=Kind)
    language = models.CharField(max_length=10)
    text = models.TextField()

    class Meta:
        constraints = [
            models.UniqueConstraint("clinic", "kind", "language", name="one_notice_per_language")
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} ({self.language})"

    @property
    def is_address(self) -> bool:
        """Whether it only points to the hospital's own page."""
        return self.text.lower().startswith("https://") and len(self.text.split()) == 1
