"""A patient's numbers and postal address as they are stored, whether typed or imported."""

from collections.abc import Mapping
from typing import Any

from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _

from questionnaires.countries import country_name, read_country
from questionnaires.models import Patient
from questionnaires.models.call import BadNumber
from questionnaires.phones import read_mobile, read_number, shown_number
from questionnaires.phrases import InputError, gettext_noop

STREET_LINES = 4
STREET_LENGTH = 200


def clean_contacts(
    fields: Mapping[str, Any], country: str, patient: Patient | None = None
) -> dict[str, Any]:
    """`country` is the clinic's. What `patient` already has on record is not judged again."""
    cleaned = dict(fields)
    if address := cleaned.pop("address", None):
        cleaned |= address._asdict()
    for name in Patient.CONTACT_FIELDS:
        if cleaned.get(name) and cleaned[name] != getattr(patient, name, None):
            try:
                cleaned[name] = _clean(name, cleaned[name], country)
            except InputError as error:
                error.field = name
                raise
    return cleaned


def _clean(name: str, text: str, country: str) -> str:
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


def shown_contact(patient: Patient, name: str) -> str:
    value = getattr(patient, name)
    if name in Patient.PHONE_FIELDS:
        return shown_number(value, patient.clinic.country)
    if name == "country":
        return value and country_name(value)
    return str(patient.get_preferred_channel_display()) if name == "preferred_channel" else value


def contact_facts(patient: Patient) -> list[tuple[str, str]]:
    """The labels and values of those on record, for the patient's page."""
    shown = {name: shown_contact(patient, name) for name in Patient.CONTACT_FIELDS}
    address = Patient.Address(*map(shown.pop, Patient.ADDRESS_FIELDS))
    facts = [(getattr(Patient, name).field.verbose_name, text) for name, text in shown.items()]
    facts.insert(2, (_("Postal address"), str(address)))
    return [(label, text) for label, text in facts if text]


def marked_numbers(patient: Patient) -> list[tuple[str, BadNumber]]:
    """Those on record that are not used, each as it is shown."""
    numbers = {getattr(patient, name) for name in Patient.PHONE_FIELDS} - {""}
    marks = patient.bad_numbers.filter(number__in=numbers).order_by("pk")
    return [(shown_number(mark.number, patient.clinic.country), mark) for mark in marks]


def audited(changes: Mapping[str, list[str]], patient: Patient) -> dict[str, Any]:
    """The details of the audit entry for changes that `patient` now has.

    Of a contact detail it keeps only a fingerprint of the old value, by which an import knows
    one that staff have replaced.
    """
    old = {name: changes[name][0] for name in Patient.CONTACT_FIELDS if name in changes}
    details: dict[str, Any] = {"changes": {n: pair for n, pair in changes.items() if n not in old}}
    if old.keys() & Patient.ADDRESS_FIELDS:
        parts = (old.pop(name, getattr(patient, name)) for name in Patient.ADDRESS_FIELDS)
        old["address"] = str(Patient.Address(*parts))
    if old:
        details["contact"] = {name: fingerprint(text) for name, text in old.items()}
    return details


def fingerprint(text: str) -> str:
    """Keyed, since every telephone number could be tried against a plain hash."""
    return text and salted_hmac("contact", text.casefold(), algorithm="sha256").hexdigest()[:16]
