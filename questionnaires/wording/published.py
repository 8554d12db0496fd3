"""Reading a wording as the form that a patient sees."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from itertools import groupby
from operator import attrgetter

from django.utils.translation import gettext as _

from questionnaires.catalogue import OXFORD
from questionnaires.catalogue.specs import InstrumentSpec, ItemSpec, Kind
from questionnaires.languages import in_language_order, is_ready
from questionnaires.models import Wording, WordingText
from questionnaires.models.instrument import spec_of
from questionnaires.rows import select_joined
from questionnaires.wording.slots import HEADINGS, level_name, text_key


@dataclass(frozen=True)
class Question:
    item: ItemSpec
    text: str
    answers: tuple[tuple[int, str], ...]
    """Points and text, in display order. Of a range of numbers, only its two ends."""

    @property
    def number(self) -> int:
        """In the standard order, wherever the form shows it."""
        return self.item.number


@dataclass(frozen=True)
class FormText:
    """All texts may hold emphasis: show them with `markup.to_html` or the `emphasis` filter."""

    instrument: str
    edition: int
    language: str
    is_sample: bool
    title: str
    instruction: str
    recall_period: str
    copyright_line: str
    questions: tuple[Question, ...]
    """In display order."""


def published_wordings(instrument: str) -> list[Wording]:
    """Oldest first. Written out, as patients' pages run it and the ORM is slow to build it."""
    query = """
        FROM questionnaires_wording wording
        JOIN questionnaires_edition edition ON edition.id = wording.edition_id
        WHERE edition.instrument_id = %s AND wording.published_at IS NOT NULL
        ORDER BY edition.number
    """
    return [wording for (wording,) in select_joined((Wording,), query, [instrument])]


def live_wordings(instrument: str) -> dict[str, Wording]:
    """For each language, the wording that a new form gets."""
    return live_among(published_wordings(instrument))


def live_among(published: Iterable[Wording]) -> dict[str, Wording]:
    """Of one instrument's wordings, oldest first."""
    newest = {wording.language: wording for wording in published}
    return {
        code: newest[code]
        for code in in_language_order(newest)
        if not newest[code].withdrawn_at and is_ready(code)
    }


def all_live_wordings() -> dict[tuple[str, str], Wording]:
    """As `live_wordings`, by instrument and language, in one query."""
    published = Wording.objects.exclude(published_at=None).select_related("edition")
    in_order = published.order_by("edition__instrument", "edition__number")
    return {
        (instrument, language): wording
        for instrument, own in groupby(in_order, attrgetter("edition.instrument_id"))
        for language, wording in live_among(own).items()
    }


def form_text(wording: Wording) -> FormText:
    if wording.published_at is None:
        return _read(wording)
    return _read_published(wording, wording.published_at)


@lru_cache(maxsize=256)
def _read_published(wording: Wording, published_at: datetime) -> FormText:
    # Published text never changes. The time tells apart rows that share an id after a restore.
    return _read(wording)


def _read(wording: Wording) -> FormText:
    texts = WordingText.objects.get(wording=wording).texts
    items = spec_of(wording.edition.instrument_id).items
    return FormText(
        instrument=wording.edition.instrument_id,
        edition=wording.edition.number,
        language=wording.language,
        is_sample=wording.is_sample,
        **{key: texts[key] for key in HEADINGS},
        questions=tuple(
            _question(items[number - 1], texts, wording.most_symptoms_first)
            for number in wording.order
        ),
    )


def _question(item: ItemSpec, texts: dict[str, str], is_reversed: bool) -> Question:
    answers = [
        (each, texts[text_key(item.number, each)]) for each in shown_values(item, is_reversed)
    ]
    return Question(item, texts[text_key(item.number)], tuple(answers))


def shown_values(item: ItemSpec, is_reversed: bool) -> tuple[int, ...]:
    return item.values[::-1] if is_reversed and item.kind == Kind.CHOICE else item.worded_values


def topic_questions(spec: InstrumentSpec) -> tuple[Question, ...]:
    """The definition's own labels, for a form whose wording is not known."""
    return tuple(
        Question(
            item, _(item.label), tuple((v, value_label(spec, item, v)) for v in item.worded_values)
        )
        for item in spec.items
    )


def value_label(spec: InstrumentSpec, item: ItemSpec, value: int) -> str:
    if item.value_labels:
        return _(item.value_labels[item.values.index(value)])
    if spec.code in OXFORD:
        return _("%(points)s of 4 points") % {"points": value}
    return level_name(item, value).render(_)
