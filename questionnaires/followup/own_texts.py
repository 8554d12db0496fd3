"""A clinic's own wording of its messages. It stays text: all that is done to it is to replace
each `{placeholder}`, once. None of those tells anything clinical."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from datetime import date
from math import ceil
from typing import NamedTuple

from django.db import transaction
from django.utils.formats import date_format

from questionnaires.access.audit import Actor, Subject, Verb, record
from questionnaires.followup.locks import lock_clinic
from questionnaires.models import Clinic, Invitation
from questionnaires.models.own_text import OwnText
from questionnaires.phrases import InputError, gettext_noop
from questionnaires.tables.cells import quote

Kind = OwnText.Kind

PLACEHOLDER = re.compile(r"\{(\w+)\}")
_SHARED = ("clinic", "date", "minutes", "phone", "email")
PLACEHOLDERS = {
    "mail": ("link", *_SHARED, "number"),
    "text": ("link", *_SHARED),
    "letter": ("code", "salutation", *_SHARED),
}
"""By channel. The first is the patient's way in, which cannot be left out."""
LONGEST_BODY = {"mail": 5000, "text": 400, "letter": 2000}
LONGEST_SUBJECT = 120
USUAL_MINUTES, USUAL_QUESTIONS = 5, 12


class Text(NamedTuple):
    subject: str
    body: str

    def filled(self, values: Mapping[str, str]) -> "Text":
        subject, body = (PLACEHOLDER.sub(lambda name: values[name[1]], part) for part in self)
        return Text(" ".join(subject.split()), body.strip())


def kind_of(channel: str, is_reminder: bool) -> Kind:
    return Kind(f"{channel}-reminder" if is_reminder else channel)


def own_text(clinic: Clinic, kind: Kind, language: str) -> Text | None:
    stored = clinic.own_texts.filter(kind=kind, language=language).first()
    return Text(stored.subject, stored.body) if stored else None


def shared_values(clinic: Clinic, last_day: date, minutes: int) -> dict[str, str]:
    """In the active language."""
    return {
        "clinic": " ".join(clinic.name.split()),
        "date": date_format(last_day, "DATE_FORMAT"),
        "minutes": str(minutes),
        "phone": clinic.phone,
        "email": clinic.email,
    }


def minutes_for(parts: Iterable[Invitation]) -> int:
    """How long those that are still open take, in steps of five minutes."""
    questions = sum(len(part.spec.items) for part in parts if part.is_usable)
    return USUAL_MINUTES * max(ceil(questions / USUAL_QUESTIONS), 1)


@transaction.atomic
def save_own_text(
    *, actor: Actor, clinic: Clinic, kind: Kind, language: str, text: Text | None
) -> None:
    """With no `text`, the standard one is used again."""
    lock_clinic(clinic.pk)
    if text:
        check_text(kind, text)
        clinic.own_texts.update_or_create(kind=kind, language=language, defaults=text._asdict())
    elif not clinic.own_texts.filter(kind=kind, language=language).delete()[0]:
        return
    details = {"message": kind.value, "language": language, "is_standard": not text}
    record(actor, Verb.CHANGED, Subject.CLINIC, clinic=clinic, patient=None, **details)


def check_text(kind: Kind, text: Text) -> None:
    way_in, *others = PLACEHOLDERS[kind.channel]
    _check_part("subject", text.subject, others, LONGEST_SUBJECT)
    _check_part("body", text.body, [way_in, *others], LONGEST_BODY[kind.channel])
    if way_in == "code":
        if text.body.count("{code}") != 1 or "{code}" not in map(str.strip, text.body.split("\n")):
            raise InputError(
                gettext_noop(
                    "Put {code} once, on a line of its own. It becomes the QR code and the short "
                    "code, without which the patient cannot answer."
                ),
                field="body",
            )
    elif "{link}" not in text.body:
        raise InputError(
            gettext_noop("Put {link} in the text. Without it the patient cannot answer."),
            field="body",
        )
    elif re.search(r"\S\{link\}|\{link\}\S", text.body):
        raise InputError(
            gettext_noop("Leave a space or a new line on both sides of {link}, or it may fail."),
            field="body",
        )


def _check_part(field: str, text: str, known: list[str], longest: int) -> None:
    printed = text.replace("\n", "") if field == "body" else text
    if len(text) > longest or {"Cc", "Zl", "Zp"} & set(map(unicodedata.category, printed)):
        raise InputError(
            gettext_noop("This may have up to %(length)s printable characters."),
            field=field,
            length=longest,
        )
    for braced in re.findall(r"\{+[^{}\n]*\}+|[{}]", text):
        if braced[1:-1] not in known:
            raise InputError(
                gettext_noop("“%(value)s” is no placeholder here. Use one of: %(known)s."),
                field=field,
                value=quote(braced),
                known=", ".join(f"{{{name}}}" for name in known),
            )
