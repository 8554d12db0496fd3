"""What patients read. An edition holds the text in every language; a wording is one language of
one edition, and once it is published that language's text in that edition never changes."""

from django.conf import settings
from django.db import models
from django.db.models import Q
from modeltranslation.manager import MultilingualManager
from modeltranslation.utils import build_localized_fieldname

from questionnaires.languages import language_choices
from questionnaires.models.instrument import Instrument


class Translated(models.Model):
    """Always name the language: the plain field follows whichever language happens to be active."""

    objects = MultilingualManager()

    class Meta:
        abstract = True

    def read(self, field: str, language: str) -> str:
        return getattr(self, build_localized_fieldname(field, language)) or ""

    def write(self, field: str, language: str, text: str) -> None:
        setattr(self, build_localized_fieldname(field, language), text)


class Edition(Translated):
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="editions")
    number = models.PositiveIntegerField()
    title = models.TextField(blank=True)
    instruction = models.TextField(blank=True)
    recall_period = models.TextField(blank=True)
    copyright_line = models.TextField(blank=True)

    class Meta:
        constraints = [models.UniqueConstraint("instrument", "number", name="one_edition_number")]

    def __str__(self) -> str:
        return f"{self.instrument_id} {self.number}"


class Item(Translated):
    edition = models.ForeignKey(Edition, models.CASCADE, related_name="items")
    number = models.PositiveSmallIntegerField()
    text = models.TextField(blank=True)

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint("edition", "number", name="one_item_number")]

    def __str__(self) -> str:
        return f"q{self.number}"


class AnswerOption(Translated):
    item = models.ForeignKey(Item, models.CASCADE, related_name="options")
    points = models.PositiveSmallIntegerField()
    text = models.TextField(blank=True)

    class Meta:
        ordering = ["-points"]
        constraints = [
            models.UniqueConstraint("item", "points", name="one_answer_per_points"),
            models.CheckConstraint(condition=Q(points__lte=4), name="answer_points_0_to_4"),
        ]

    def __str__(self) -> str:
        return str(self.points)


class Wording(models.Model):
    edition = models.ForeignKey(Edition, models.CASCADE, related_name="wordings")
    language = models.CharField(max_length=10, choices=language_choices)
    is_sample = models.BooleanField(default=True)
    licence_reference = models.CharField(max_length=200, blank=True)
    order = models.JSONField(help_text="The standard item number at each position.")
    most_symptoms_first = models.BooleanField(default=False)
    published_at = models.DateTimeField(null=True, blank=True)
    published_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+"
    )

    class Meta:
        constraints = [
            models.UniqueConstraint("edition", "language", name="one_wording_per_language")
        ]

    def __str__(self) -> str:
        return f"{self.edition} {self.language}"


class SourceCheck(models.Model):
    """The source texts against which a translation was last written or reviewed.

    Apart from the wording, because a review may come after publication.
    """

    wording = models.OneToOneField(Wording, models.CASCADE, related_name="source_check")
    texts = models.JSONField()

    def __str__(self) -> str:
        return str(self.wording)
