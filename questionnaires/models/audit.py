from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from questionnaires.models.clinic import Clinic
from questionnaires.models.patient import Patient


class Origin(models.TextChoices):
    STAFF = "staff", _("Staff")
    PATIENT = "patient", _("Patient")
    COMMAND = "command", _("Command line")


class Verb(models.TextChoices):
    VIEWED = "viewed", _("Viewed")
    CREATED = "created", _("Created")
    CHANGED = "changed", _("Changed")
    DELETED = "deleted", _("Deleted")
    CANCELLED = "cancelled", _("Cancelled")
    SENT = "sent", _("Sent")
    PRINTED = "printed", _("Printed")
    REVOKED = "revoked", _("Revoked")
    DECLINED = "declined", _("Declined")
    MOVED = "moved", _("Moved")
    MERGED = "merged", _("Merged")
    VOIDED = "voided", _("Voided")
    REVIEWED = "reviewed", _("Reviewed")
    PUBLISHED = "published", _("Published")
    RESTORED = "restored", _("Restored")
    IMPORTED = "imported", _("Imported")
    EXPORTED = "exported", _("Exported")
    ERASED = "erased", _("Erased")
    SIGNED_IN = "signed_in", _("Signed in")
    LOCKED_OUT = "locked_out", _("Locked out")


class Subject(models.TextChoices):
    PATIENT = "patient", _("Patient")
    PATIENT_LIST = "patient_list", _("Patient list")
    WORKLIST = "worklist", _("Worklist")
    EPISODE = "episode", _("Episode")
    INVITATION = "invitation", _("Invitation")
    LETTER = "letter", _("Letter")
    CALL = "call", _("Telephone call")
    RESPONSE = "response", _("Response")
    PROGRESS = "progress", _("Progress page")
    REPORT = "report", _("Report")
    SCHEDULE = "schedule", _("Schedule")
    CLINIC = "clinic", _("Clinic")
    STAFF = "staff", _("Staff")
    WORDING = "wording", _("Wording")
    DEFINITION = "definition", _("Questionnaire")
    VALUE_SET = "value_set", _("Value set")
    SITE = "site", _("Site")
    ACCOUNT = "account", _("Own account")
    AUDIT_TRAIL = "audit_trail", _("Audit trail")


class AuditEvent(models.Model):
    """Append-only: see `access.trail.append_only`, whose triggers name every column."""

    at = models.DateTimeField(default=timezone.now)
    origin = models.CharField(max_length=10, choices=Origin)
    user = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False
    )
    verb = models.CharField(max_length=20, choices=Verb)
    subject = models.CharField(max_length=20, choices=Subject)
    clinic = models.ForeignKey(
        Clinic, models.PROTECT, null=True, related_name="audit_events", db_index=False
    )
    # Whatever in `details` is about a patient must be about this one, so that erasure finds it.
    patient = models.ForeignKey(Patient, models.PROTECT, null=True, related_name="audit_events")
    details = models.JSONField(default=dict)

    class Meta:
        indexes = [
            # Partial, so that a patient's answer does not pay for it.
            models.Index(
                fields=["user", "clinic", "at", "id"],
                condition=models.Q(user__isnull=False),
                name="audit_trail_by_user",
            ),
            # In the trail's order and holding its filters, so that a search reads no other rows.
            models.Index(
                fields=["clinic", "at", "id", "verb", "subject", "origin"], name="audit_trail_order"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.verb} {self.subject}"
