from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from questionnaires.catalogue import InstrumentSpec
from questionnaires.languages import language_choices
from questionnaires.models.episode import Episode
from questionnaires.models.instrument import Instrument, spec_of
from questionnaires.models.language import LanguageField
from questionnaires.models.wording import Wording


class InvitationQuerySet(models.QuerySet["Invitation"]):
    def open(self) -> "InvitationQuerySet":
        return self.filter(status=Invitation.Status.OPEN)

    def usable(self) -> "InvitationQuerySet":
        return self.open().filter(expires_at__gt=timezone.now())

    def close(self, status: "Invitation.Status") -> int:
        """Close those that are open and drop their drafts."""
        return self.open().update(status=status, closed_at=timezone.now(), draft={}, draft_times={})


class Invitation(models.Model):
    """A request for one form. However many links lead to it, it takes one response."""

    class Status(models.TextChoices):
        OPEN = "open", _("Waiting for an answer")
        COMPLETED = "completed", _("Answered")
        DECLINED = "declined", _("Declined")
        REVOKED = "revoked", _("Revoked")
        # Closed by a change of plan, which unlike a revocation lets the schedule ask again.
        LAPSED = "lapsed", _("No longer needed")
        # A further part of a set, which the patient passed over.
        SKIPPED = "skipped", _("Skipped")

    REPLIED = (Status.COMPLETED, Status.DECLINED)

    episode = models.ForeignKey(Episode, models.CASCADE, related_name="invitations")
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+", db_index=False)
    language = LanguageField(max_length=10, choices=language_choices)
    time_point = models.CharField(max_length=5, blank=True)
    status = models.CharField(max_length=10, choices=Status, default=Status.OPEN)
    created_at = models.DateTimeField(default=timezone.now)
    expires_at = models.DateTimeField()
    closed_at = models.DateTimeField(null=True, blank=True)
    # It stands for its time point in the episode's schedule, and follows the treatment date.
    is_scheduled = models.BooleanField(default=False)
    # When staff last asked for it to be mailed or texted, whatever the schedule says.
    mail_requested_at = models.DateTimeField(null=True, blank=True)
    # The channel that they named. Blank leaves it to the ladder.
    requested_channel = models.CharField(max_length=10, blank=True, default="mail")

    # Someone has ticked, sent or declined it through a link mailed to the present address.
    was_used_by_mail = models.BooleanField(default=False)
    was_used_by_text = models.BooleanField(default=False)
    # It was answered or declined through an address that has been changed since.
    is_in_doubt = models.BooleanField(default=False)

    # A half-filled form: answers by field name, and the wording in which it was begun.
    draft = models.JSONField(default=dict, blank=True)
    # When each answer was given or cleared, in seconds since 1970. See followup/drafts.py.
    draft_times = models.JSONField(default=dict, blank=True)
    wording = models.ForeignKey(
        Wording, models.PROTECT, null=True, blank=True, related_name="+", db_index=False
    )

    # A form with too many gaps, sent back for the rest; the new response replaces it.
    completes = models.ForeignKey(
        "Response", models.CASCADE, null=True, blank=True, related_name="completions"
    )
    # The same form asked again to measure reliability; it is no part of the patient's course.
    retest_of = models.ForeignKey(
        "Response", models.CASCADE, null=True, blank=True, related_name="retest_invitations"
    )

    # A further questionnaire of a set. Messages, letters and calls are about its lead.
    part_of = models.ForeignKey("self", models.CASCADE, null=True, blank=True, related_name="parts")
    # Shared by all that one link asks for. See followup/groups.py.
    group = models.UUIDField(null=True, blank=True, db_index=True)

    objects = InvitationQuerySet.as_manager()

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(status="open", closed_at=None)
                | (~Q(status="open") & Q(closed_at__isnull=False)),
                name="closed_invitation_has_time",
            ),
        ]

    def __str__(self) -> str:
        return f"Invitation {self.pk}"

    @property
    def spec(self) -> InstrumentSpec:
        return spec_of(self.instrument_id)

    @property
    def is_usable(self) -> bool:
        return self.status == self.Status.OPEN and self.expires_at > timezone.now()


class Link(models.Model):
    """A way into an invitation. Only a digest is kept, so a copy of the database opens nothing."""

    class Channel(models.TextChoices):
        STAFF = "staff"
        MAIL = "mail"
        LETTER = "letter"
        TABLET = "tablet"
        TEXT = "text"

    invitation = models.ForeignKey(Invitation, models.CASCADE, related_name="links")
    digest = models.CharField(max_length=64, unique=True)
    channel = models.CharField(max_length=10, choices=Channel, default=Channel.STAFF)
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"Link {self.pk}"
