"""A patient's numbers and postal address as they are stored, whether typed or imported."""

from collections.abc import Mapping
from typing import Any

from questionnaires.countries import read_country
from questionnaires.models import Patient
from questionnaires.phones import read_mobile, read_number
from questionnaires.phrases import InputError, gettext_noop

STREET_LINES = 4
STREET_LENGTH = 200


def clean_contacts(
    fields: Mapping[str, Any], country: str, patient: Patient | None = None
) -> dict[str, Any]:
    """`country` is the clinic's. What `patient` already has on record is not judged again."""
    cleaned = dict(fields)
    for name in Patient.CONTACT_FIELDS:
        if fields.get(name) and fields[name] != getattr(patient, name, None):
            try:
                cleaned[name] = clean_contact(name, fields[name], country)
            except InputError as error:
                error.field = name
                raise
    return cleaned


def clean_contact(name: str, text: str, country: str) -> str:
    if name in Patient.PHONE_FIELDS:
        return (read_mobile if name == "mobile" else read_number)(text, country)
    if name == "country":
        code = read_country(text)
        return "" if code == country else code
    if name == "street":
        return _clean_street(text)
    return " ".join((text.upper() if name == "postcode" else text).split())


def _clean_street(text: str) -> str:
    lines = [" ".join(line.split()) for line in text.splitlines() if line.strip()]
    street = "\n".join(lines)
    if len(lines) > STREET_LINES or len(street) > STREET_LENGTH or not "".join(lines).isprintable():
        raise InputError(
            gettext_noop("This needs up to %(lines)s lines with %(length)s printable characters."),
            lines=STREET_LINES,
            length=STREET_LENGTH,
        )
    return street


def audited(changes: Mapping[str, list[str]]) -> dict[str, Any]:
    """A patient's changes as an audit entry's details, with contact details by name alone."""
    details: dict[str, Any] = {
        "changes": {
            name: pair for name, pair in changes.items() if name not in Patient.CONTACT_FIELDS
        }
    }
    if contact := [name for name in changes if name in Patient.CONTACT_FIELDS]:
        details["contact"] = contact
    return details
