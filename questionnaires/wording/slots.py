"""The places in a form that hold text, each with a key that is the same in every language."""

import re
import unicodedata
from dataclasses import dataclass

from django.utils.translation import gettext

from questionnaires.catalogue import OXFORD, InstrumentSpec, ItemSpec
from questionnaires.catalogue.specs import Better
from questionnaires.phrases import InputError, Phrase, gettext_noop

HEADINGS = {
    "title": gettext_noop("Title"),
    "instruction": gettext_noop("Instruction"),
    "recall_period": gettext_noop("Recall period"),
    "copyright_line": gettext_noop("Copyright line"),
}
MAX_LENGTH = 2000
HTML_TAG = re.compile(r"</?[A-Za-z][A-Za-z0-9]*(\s[^<>]*)?/?>")


@dataclass(frozen=True)
class Slot:
    key: str
    item: ItemSpec | None = None
    points: int | None = None
    is_required: bool = True
    has_points: bool = True
    """An Oxford answer is known by its points. Others have a number that may be only a code."""

    @property
    def name(self) -> Phrase:
        if self.item is None:
            return Phrase(HEADINGS[self.key])
        if self.points is None:
            return Phrase(gettext_noop("Question %(position)s"), {"position": self.item.number})
        if not self.has_points:
            return Phrase(
                gettext_noop("Question %(number)s, answer %(level)s"),
                {"number": self.item.number, "level": level_name(self.item, self.points)},
            )
        return Phrase(
            gettext_noop("Question %(number)s, answer scoring %(points)s"),
            {"number": self.item.number, "points": self.points},
        )

    @property
    def label(self) -> str:
        return self.name.render(gettext)

    @property
    def level(self) -> str:
        assert self.item is not None and self.points is not None
        return level_name(self.item, self.points).render(gettext)

    @property
    def topic(self) -> str:
        return gettext(self.item.label) if self.item else ""


def level_name(item: ItemSpec, value: int) -> Phrase:
    if item.better == Better.NEITHER or value not in (item.best, item.worst):
        return Phrase(str(value))
    if value == item.best:
        return Phrase(gettext_noop("%(value)s (best)"), {"value": value})
    return Phrase(gettext_noop("%(value)s (worst)"), {"value": value})


def text_key(number: int, points: int | None = None) -> str:
    """`q7` is the seventh question in the standard order, and `q7_4` its answer worth 4 points."""
    return f"q{number}" if points is None else f"q{number}_{points}"


def slots_of(spec: InstrumentSpec) -> list[Slot]:
    needed = ("title", "instruction", "recall_period") if spec.code in OXFORD else ("title",)
    return [Slot(key, is_required=key in needed) for key in HEADINGS] + [
        Slot(text_key(item.number, points), item, points, has_points=spec.code in OXFORD)
        for item in spec.items
        for points in (None, *item.worded_values)
    ]


def clean_text(slot: Slot | None, text: str) -> str:
    """One line of plain text, otherwise just as it was written."""
    text = re.sub(r"[ \t\r\n]+", " ", unicodedata.normalize("NFC", text)).strip()
    place = slot.name if slot else Phrase(gettext_noop("The text"))
    if len(text) > MAX_LENGTH:
        raise InputError(
            gettext_noop("%(place)s is longer than %(limit)s characters. Shorten it."),
            place=place,
            limit=MAX_LENGTH,
        )
    if tag := HTML_TAG.search(text):
        raise InputError(
            gettext_noop(
                "%(place)s holds the HTML tag %(tag)s. Remove it. "
                "To underline a word, write *word*."
            ),
            place=place,
            tag=tag[0],
        )
    if any(unicodedata.category(letter) in ("Cc", "Cs") or letter == "\ufffd" for letter in text):
        raise InputError(
            gettext_noop("%(place)s holds a character that cannot be shown. Type it again."),
            place=place,
        )
    return text
