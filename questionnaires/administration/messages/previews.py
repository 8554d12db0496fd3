"""A message as a made-up patient would get it, and the standard text as the editor shows it."""

from datetime import timedelta
from typing import Any

from django.conf import settings
from django.urls import reverse
from django.utils import translation

from questionnaires.followup.links import TOKEN_LENGTH
from questionnaires.followup.messages import standard_mail, standard_text
from questionnaires.followup.own_texts import PLACEHOLDERS, USUAL_MINUTES, Kind, Text, shared_values
from questionnaires.followup.segments import count_segments, outside_gsm, plain_punctuation
from questionnaires.models import Clinic, Patient
from questionnaires.models.own_text import Letterhead
from questionnaires.paper.letter_text import standard_letter
from questionnaires.paper.letters import Letter

STANDARD = {"mail": standard_mail, "text": standard_text, "letter": standard_letter}
# Street, postcode and town
_ADDRESSES = {
    "DE": ("Beispielweg 12", "12345", "Musterstadt"),
    "NL": ("Voorbeeldstraat 12", "1234 AB", "Voorbeelddorp"),
    "GB": ("12 Example Road", "AB1 2CD", "Exampleton"),
}


def with_placeholders(kind: Kind, language: str) -> Text:
    values = {name: f"{{{name}}}" for name in PLACEHOLDERS[kind.channel]}
    with translation.override(language):
        return STANDARD[kind.channel](kind.is_reminder, values)


def preview(clinic: Clinic, kind: Kind, language: str, own: Text | None) -> dict[str, Any]:
    """Of the standard text, if there is no `own`."""
    last_day = clinic.today() + timedelta(days=clinic.link_days - 1)
    link = settings.BASE_URL + reverse("answer", args=["x" * TOKEN_LENGTH])
    if kind.channel == "letter":
        patient = Patient(
            clinic=clinic, identifier="123456", given_name="Anna", family_name="Berg", sex="female"
        )
        patient.language = language
        patient.address = Patient.Address(*_ADDRESSES.get(clinic.country, _ADDRESSES["GB"]), "")
        letter = Letter(
            patient=patient,
            leads=(),
            code="XXXX XXXX XXXX",
            link=link,
            last_day=last_day,
            minutes=USUAL_MINUTES,
            is_reminder=kind.is_reminder,
            own=own,
            letterhead=Letterhead.of(clinic),
        )
        return {"letter": letter}
    with translation.override(language):
        values = shared_values(clinic, last_day, USUAL_MINUTES) | {"link": link, "number": "1234"}
        text = own.filled(values) if own else STANDARD[kind.channel](kind.is_reminder, values)
    if kind.channel == "mail":
        return text._asdict()
    body = plain_punctuation(text.body)
    return {"body": body, "segments": count_segments(body), "costly": " ".join(outside_gsm(body))}
