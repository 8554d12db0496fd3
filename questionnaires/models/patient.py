from typing import Any, NamedTuple

from django.db import models
from django.db.models import Q
from django.db.models.functions import Lower
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from questionnaires.languages import language_choices
from questionnaires.models.clinic import Clinic
from questionnaires.models.language import LanguageField
from questionnaires.spelling import fold, identifier_key, joined, name_key, spellings


class Patient(models.Model):
    class Sex(models.TextChoices):
        FEMALE = "female", _("Female")
        MALE = "male", _("Male")
        OTHER = "other", _("Other")

    class Consent(models.TextChoices):
        NOT_ASKED = "not_asked", _("Not asked yet")
        GIVEN = "given", _("Given")
        WITHDRAWN = "withdrawn", _("Refused or withdrawn")

    class Channel(models.TextChoices):
        MAIL = "mail", _("E-mail")
        TEXT = "text", _("Text message")
        CALL = "call", _("Telephone call")
        LETTER = "letter", _("Letter")

    class Address(NamedTuple):
        street: str
        postcode: str
        town: str
        country: str

        def __str__(self) -> str:
            return ", ".join(filter(None, (*self.street.splitlines(), *self[1:])))

    PHONE_FIELDS = ("mobile", "landline", "relative_phone")
    ADDRESS_FIELDS = Address._fields
    # The audit trail says that these changed, but not to what.
    CONTACT_FIELDS = (
        *("mobile", "landline", *ADDRESS_FIELDS),
        *("preferred_channel", "relative_name", "relative_phone"),
    )

    clinic = models.ForeignKey(Clinic, models.PROTECT, related_name="patients", db_index=False)
    identifier = models.CharField(_("Patient ID"), max_length=64)
    family_name = models.CharField(_("Family name"), max_length=100, blank=True)
    given_name = models.CharField(_("Given name"), max_length=100, blank=True)
    date_of_birth = models.DateField(_("Date of birth"), null=True, blank=True)
    sex = models.CharField(_("Sex"), max_length=10, choices=Sex, blank=True)
    language = LanguageField(_("Language"), max_length=10, choices=language_choices, default="en")
    email = models.EmailField(_("E-mail address"), blank=True)
    # Numbers are as `phones.read_number` gives them.
    mobile = models.CharField(_("Mobile number"), max_length=32, blank=True)
    landline = models.CharField(_("Landline number"), max_length=32, blank=True)
    street = models.TextField(_("Street and number"), max_length=200, blank=True)
    postcode = models.CharField(_("Postcode"), max_length=12, blank=True)
    town = models.CharField(_("Town"), max_length=60, blank=True)
    # An ISO code, or blank for the clinic's.
    country = models.CharField(_("Country"), max_length=2, blank=True)
    preferred_channel = models.CharField(
        _("Preferred contact"), max_length=10, choices=Channel, blank=True
    )
    relative_name = models.CharField(_("Relative who helps"), max_length=100, blank=True)
    relative_phone = models.CharField(_("Relative’s number"), max_length=32, blank=True)
    consent = models.CharField(
        _("Consent"), max_length=10, choices=Consent, default=Consent.NOT_ASKED
    )
    has_died = models.BooleanField(_("The patient has died"), default=False)
    # Only with `has_died`, which may be known without it.
    date_of_death = models.DateField(_("Date of death"), null=True, blank=True)
    # A registry record: it has answers, but nobody who could be contacted.
    is_anonymous = models.BooleanField(default=False, editable=False)
    # Set in what is left of a merged record, which only the append-only audit trail points to.
    merged_into = models.ForeignKey(
        "self", models.CASCADE, null=True, editable=False, related_name="shells", db_index=False
    )

    LOOKUP_FIELDS = ("search_text", "identifier_key", "person_key")
    # Name and ID, by which lists are sorted, and then their other spellings.
    search_text = models.TextField(editable=False)
    # Not unique: the first release let a clinic hold both `AB1234` and `ab1234`.
    identifier_key = models.TextField(editable=False, default="")
    # Alike for records with the same name and date of birth. Null if either is missing.
    person_key = models.TextField(editable=False, null=True)  # noqa: DJ001

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(date_of_death=None) | Q(has_died=True), name="dated_death_is_a_death"
            ),
            models.UniqueConstraint("clinic", "identifier", name="one_patient_per_identifier"),
            models.CheckConstraint(condition=~Q(identifier=""), name="patient_has_identifier"),
        ]
        indexes = [
            models.Index(fields=["clinic", "is_anonymous", "search_text"], name="patients_by_name"),
            models.Index(fields=["clinic", "date_of_birth"], name="patients_by_birth"),
            models.Index(fields=["clinic", "identifier_key"], name="patients_by_key"),
            models.Index("clinic", Lower("email"), name="patients_by_address"),
            models.Index(fields=["clinic", "mobile"], name="patients_by_mobile"),
            models.Index(fields=["clinic", "person_key"], name="patients_by_person"),
            models.Index(
                fields=["merged_into"],
                condition=Q(merged_into__isnull=False),
                name="merged_patients",
            ),
        ]

    def __str__(self) -> str:
        return self.name or self.identifier

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.set_lookup_fields()
        super().save(*args, **kwargs)

    def get_absolute_url(self) -> str:
        return reverse("patient_detail", args=[self.clinic.code, self.pk])

    def set_lookup_fields(self) -> None:
        """Call this before a bulk write, which skips `save`."""
        if self.merged_into_id:
            self.search_text, self.identifier_key, self.person_key = "", "", None
            return
        text = fold(f"{self.family_name} {self.given_name} {self.identifier}".strip())
        names = [each for name in (self.family_name, self.given_name) for each in spellings(name)]
        for spelling in (*names, joined(fold(self.identifier))):
            if spelling not in text:
                text += f" {spelling}"
        self.search_text = text
        self.identifier_key = identifier_key(self.identifier)
        born = self.date_of_birth
        self.person_key = f"{born} {name_key(self.name)}" if born and self.name else None

    def record_numbers(self) -> list[int]:
        """Its own, and those of the records merged into it. Audit entries may bear any."""
        return [self.pk, *self.shells.values_list("pk", flat=True)]

    @property
    def name(self) -> str:
        return f"{self.given_name} {self.family_name}".strip()

    @property
    def address(self) -> Address | None:
        """The postal address as one value, for imports and merges, which must not mix two."""
        parts = self.Address(self.street, self.postcode, self.town, self.country)
        return parts if any(parts) else None

    @address.setter
    def address(self, parts: Address) -> None:
        self.street, self.postcode, self.town, self.country = parts

    @property
    def has_postal_address(self) -> bool:
        """A list may give the whole address in one cell, which is then all in `street`."""
        return bool(self.street)

    @property
    def can_be_asked(self) -> bool:
        return not (self.has_died or self.is_anonymous or self.consent == self.Consent.WITHDRAWN)

    @property
    def gets_scheduled_mail(self) -> bool:
        return self.can_be_asked and bool(self.email) and self.consent == self.Consent.GIVEN


class FormerIdentifier(models.Model):
    """An ID that was merged away or corrected. It still leads to its patient."""

    patient = models.ForeignKey(Patient, models.CASCADE, related_name="former_identifiers")
    clinic = models.ForeignKey(Clinic, models.PROTECT, related_name="+", db_index=False)
    identifier = models.CharField(max_length=64)
    key = models.TextField()
    # Otherwise it was corrected, and may well be somebody else's.
    was_merged = models.BooleanField(default=False)

    class Meta:
        indexes = [models.Index(fields=["clinic", "key"], name="former_identifiers_by_key")]

    def __str__(self) -> str:
        return self.identifier


class DistinctPair(models.Model):
    """Staff have said that two records which look alike are two people. One row each way."""

    patient = models.ForeignKey(Patient, models.CASCADE, related_name="told_apart")
    other = models.ForeignKey(Patient, models.CASCADE, related_name="+")

    def __str__(self) -> str:
        return f"Distinct pair {self.pk}"
