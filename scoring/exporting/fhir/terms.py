"""Code systems, and the small structures that several resources share."""

from datetime import UTC, datetime
from typing import Any
from uuid import UUID, uuid5

Json = dict[str, Any]

# We know of no verified LOINC or SNOMED CT codes for these scores, so the codes are our own.
# A UUID names their system the same way on every site and claims nobody's domain.
NAMESPACE = UUID("4d1c7a00-2d51-420d-ba6d-e9c7664c960d")
OUR_CODES = NAMESPACE.urn

UCUM = "http://unitsofmeasure.org"
LANGUAGES = "urn:ietf:bcp:47"
ABSENT_REASONS = "http://terminology.hl7.org/CodeSystem/data-absent-reason"
CATEGORIES = "http://terminology.hl7.org/CodeSystem/observation-category"
SECURITY_LABELS = "http://terminology.hl7.org/CodeSystem/v3-ObservationValue"
ORDINAL_VALUE = "http://hl7.org/fhir/StructureDefinition/ordinalValue"
MIN_VALUE = "http://hl7.org/fhir/StructureDefinition/minValue"
MAX_VALUE = "http://hl7.org/fhir/StructureDefinition/maxValue"
TRANSLATION = "http://hl7.org/fhir/StructureDefinition/translation"

# Codes of our own, with their display text.
CANCELLED = "episode-cancelled", "The treatment was cancelled"
WITHDRAWN = "consent-withdrawn", "The patient has refused or withdrawn consent"


def resource_id(name: str) -> str:
    """The same in every export, so that a receiver can tell what it already has."""
    return str(uuid5(NAMESPACE, name))


def address(resource: Json) -> str:
    return f"urn:uuid:{resource['id']}"


def reference(resource: Json) -> Json:
    return {"reference": address(resource)}


def coding(code: str, display: str, system: str = OUR_CODES) -> Json:
    return {"system": system, "code": code, "display": display}


def concept(code: str, display: str, system: str = OUR_CODES) -> Json:
    return {"coding": [coding(code, display, system)], "text": display}


def instant(moment: datetime | None) -> str | None:
    """Always in UTC and of one length, so that two can be compared as text."""
    return moment.astimezone(UTC).isoformat(timespec="microseconds") if moment else None


def present(**elements: Any) -> Json:
    """FHIR's JSON allows no null, and no empty string, array or object."""
    return {name: value for name, value in elements.items() if value not in (None, "", [], {})}
