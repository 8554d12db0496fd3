from collections.abc import Sequence
from functools import reduce
from operator import add

from django.db import models
from django.db.models import Case, Q, When
from django.db.models.functions import Coalesce
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from questionnaires.catalogue import OXFORD, Answer, InstrumentSpec
from questionnaires.catalogue.specs import ticks_of
from questionnaires.languages import language_choices
from questionnaires.models.episode import Episode
from questionnaires.models.instrument import Instrument, spec_of
from questionnaires.models.invitation import Invitation, Link
from questionnaires.models.language import LanguageField
from questionnaires.models.wording import Wording

ITEM_FIELDS = tuple(f"q{number}" for number in range(1, 13))


class ResponseQuerySet(models.QuerySet["Response"]):
    def counted(self) -> "ResponseQuerySet":
        """Neither voided nor retests."""
        return self.filter(voided_at=None, retest_of=None)


class Response(models.Model):
    """One form as it was answered. Read and write it through `answers` and `set_answers`.

    An Oxford score's are `q1`…`q12`: points in the standard order, with null for a gap.
    """

    class Source(models.TextChoices):
        WEB = "web", _("Online")
        TABLET = "tablet", _("Clinic tablet")
        PAPER = "paper", _("Paper")
        IMPORT = "import", _("Imported")
        TELEPHONE = "telephone", _("By telephone")

    class AnsweredBy(models.TextChoices):
        PATIENT = "patient", _("The patient alone")
        HELPED = "helped", _("The patient, with help")
        PROXY = "proxy", _("Someone for the patient")

    episode = models.ForeignKey(Episode, models.CASCADE, related_name="responses", db_index=False)
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+", db_index=False)
    invitation = models.OneToOneField(Invitation, models.SET_NULL, null=True, blank=True)
    source = models.CharField(max_length=10, choices=Source)
    # How the answers were given, if an imported file said so.
    stated_mode = models.CharField(max_length=10, choices=Source, blank=True, default="")
    answered_by = models.CharField(max_length=10, choices=AnsweredBy, blank=True, default="")
    link_channel = models.CharField(max_length=10, choices=Link.Channel, blank=True, default="")
    # Imported records may not say which wording or language the patient saw, or when.
    wording = models.ForeignKey(
        Wording, models.PROTECT, null=True, blank=True, related_name="responses", db_index=False
    )
    language = LanguageField(max_length=10, choices=language_choices, blank=True)
    completed_on = models.DateField(null=True, blank=True)
    received_at = models.DateTimeField(default=timezone.now)
    # What an imported file said. It is never changed by a date or a schedule.
    stated_time_point = models.CharField(max_length=5, blank=True)
    # Where it is filed; `time_points.file_forms` works these out.
    FILING = ("time_point", "outside_window", "is_after_next_treatment")
    time_point = models.CharField(max_length=5, blank=True)
    outside_window = models.BooleanField(default=False)
    is_after_next_treatment = models.BooleanField(default=False)
    retest_of = models.ForeignKey(
        "self", models.CASCADE, null=True, blank=True, related_name="retests", db_index=False
    )
    voided_at = models.DateTimeField(null=True, blank=True)
    # A form about the person is answered once, and stored for each joint that was due.
    copy_of = models.ForeignKey(
        "self", models.SET_NULL, null=True, blank=True, related_name="copies", db_index=False
    )

    q1 = models.PositiveSmallIntegerField(null=True, blank=True)
    q2 = models.PositiveSmallIntegerField(null=True, blank=True)
    q3 = models.PositiveSmallIntegerField(null=True, blank=True)
    q4 = models.PositiveSmallIntegerField(null=True, blank=True)
    q5 = models.PositiveSmallIntegerField(null=True, blank=True)
    q6 = models.PositiveSmallIntegerField(null=True, blank=True)
    q7 = models.PositiveSmallIntegerField(null=True, blank=True)
    q8 = models.PositiveSmallIntegerField(null=True, blank=True)
    q9 = models.PositiveSmallIntegerField(null=True, blank=True)
    q10 = models.PositiveSmallIntegerField(null=True, blank=True)
    q11 = models.PositiveSmallIntegerField(null=True, blank=True)
    q12 = models.PositiveSmallIntegerField(null=True, blank=True)
    # Every box ticked where a paper form has several, as {"q3": [2, 3]}; `q3` is the most severe.
    multiple_ticks = models.JSONField(null=True, blank=True)
    # Any other questionnaire's answers, as a list in the standard order.
    other_answers = models.JSONField(null=True, blank=True)

    # The database works these out, so that it can group forms for `total_from_sum`.
    points_sum = models.GeneratedField(
        expression=reduce(add, (Coalesce(name, 0) for name in ITEM_FIELDS)),
        output_field=models.SmallIntegerField(),
        db_persist=True,
    )
    items_answered = models.GeneratedField(
        expression=reduce(
            add, (Case(When(Q((name, None)), then=0), default=1) for name in ITEM_FIELDS)
        ),
        output_field=models.SmallIntegerField(),
        db_persist=True,
    )

    objects = ResponseQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["episode", "time_point"], name="responses_by_time_point"),
            # Lets PostgreSQL read totals without reading the answers.
            models.Index(fields=["id", "points_sum", "items_answered"], name="response_sums"),
            # Lets PostgreSQL read one time point's forms, and no others, for a cohort.
            models.Index(
                fields=["instrument", "time_point", "id"],
                include=["points_sum", "items_answered", "wording", "outside_window", *ITEM_FIELDS],
                name="responses_of_a_cohort",
            ),
            # SQLite would take a full index for a quick way to the forms that are not retests.
            models.Index(
                fields=["retest_of"], condition=Q(retest_of__isnull=False), name="retests_by_form"
            ),
            models.Index(
                fields=["copy_of"], condition=Q(copy_of__isnull=False), name="copies_by_form"
            ),
        ]
        constraints = [
            models.CheckConstraint(
                condition=Q(*((f"{name}__lte", 4) for name in ITEM_FIELDS)),
                name="response_points_0_to_4",
            ),
            models.CheckConstraint(
                condition=Q(other_answers__isnull=True)
                | Q(*((name, None) for name in ITEM_FIELDS)),
                name="answers_in_one_place",
            ),
        ]

    def __str__(self) -> str:
        return f"Response {self.pk}"

    @property
    def counts(self) -> bool:
        """It is part of its episode's course."""
        return not (self.voided_at or self.retest_of_id or self.is_after_next_treatment)

    @property
    def is_misfiled(self) -> bool:
        """It would count, if it were moved to the joint's later episode."""
        return self.is_after_next_treatment and not (self.voided_at or self.retest_of_id)

    @property
    def mode(self) -> str:
        """One of `Source`."""
        return self.stated_mode or self.source

    @property
    def spec(self) -> InstrumentSpec:
        return spec_of(self.instrument_id)

    @property
    def item_fields(self) -> Sequence[str]:
        return self.spec.field_names

    @property
    def answers(self) -> list[Answer]:
        """As answered, in the standard order: what `scoring.score` takes."""
        if self.other_answers is not None:
            return list(self.other_answers)
        ticks = self.multiple_ticks or {}
        return [ticks.get(name, getattr(self, name)) for name in self.item_fields]

    def set_answers(self, answers: Sequence[Answer]) -> None:
        if self.instrument_id not in OXFORD:
            self.other_answers = self.spec.checked(answers)
            return
        multiple = {}
        for name, answer in zip(self.item_fields, answers, strict=True):
            ticks = ticks_of(answer)
            setattr(self, name, min(ticks, default=None))
            if len(ticks) > 1:
                multiple[name] = ticks
        self.multiple_ticks = multiple or None

    @property
    def comments(self) -> list[str]:
        return [answer for answer in self.other_answers or () if isinstance(answer, str)]

    @property
    def has_too_many_gaps(self) -> bool:
        total = self.spec.total
        return total is not None and len(total.gaps(self.answers)) > total.max_gaps
