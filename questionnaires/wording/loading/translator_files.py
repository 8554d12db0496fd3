"""Wording that goes out to a translator, and comes back, as a spreadsheet or a PO file."""

import io
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import polib
from django.utils.translation import gettext as _

from questionnaires.catalogue import SHIPPED
from questionnaires.catalogue.specs import Kind
from questionnaires.phrases import InputError, Phrase, gettext_noop
from questionnaires.tables.cells import quote, tidy, words
from questionnaires.tables.limits import MEGABYTE, Limits
from questionnaires.tables.reader import open_table
from questionnaires.tables.writer import write_xlsx
from questionnaires.wording.content import Content
from questionnaires.wording.loading.codes import points_left_doubts, without_spelt_points
from questionnaires.wording.loading.direction import CLEAR, lean
from questionnaires.wording.loading.points import against_the_others
from questionnaires.wording.loading.strays import FURNITURE, stray_doubt
from questionnaires.wording.slots import Slot, clean_text, slots_of
from questionnaires.wording.status import Status

COLUMNS = ("id", "note", "source", "translation")
LIMITS = Limits(size=20 * MEGABYTE, rows=2000, sheet_cells=200_000)


class TranslatedText(NamedTuple):
    id: str
    """Such as `oks.de.q7_4`, so that a file for another form or language is noticed."""
    source: str
    translation: str
    is_fuzzy: bool | None = None
    """None where the file has no way to say whether a text was reviewed."""


@dataclass(frozen=True)
class Returned:
    content: Content
    checked: dict[str, str]
    doubts: list[Phrase]
    notes: list[Phrase]


def write_spreadsheet(status: Status) -> bytes:
    rows = [(entry.id, note, entry.source, entry.translation) for entry, note in _outgoing(status)]
    file = io.BytesIO()
    write_xlsx(file, {f"{status.spec.code} {status.language}": [COLUMNS, *rows]})
    return file.getvalue()


def write_po(status: Status) -> bytes:
    catalogue = polib.POFile(wrapwidth=0)
    catalogue.metadata = {
        "Project-Id-Version": status.spec.code,
        "Language": status.language,
        "MIME-Version": "1.0",
        "Content-Type": "text/plain; charset=UTF-8",
        "Content-Transfer-Encoding": "8bit",
    }
    for entry, note in _outgoing(status):
        catalogue.append(
            polib.POEntry(
                msgctxt=entry.id,
                msgid=entry.source or entry.id,  # An empty one would be taken for the header.
                msgstr=entry.translation,
                comment=note,
                flags=["fuzzy"] if entry.is_fuzzy else [],
            )
        )
    return str(catalogue).encode()


def _outgoing(status: Status) -> list[tuple[TranslatedText, str]]:
    source = (status.source or status).content.texts
    entries = []
    for slot in slots_of(status.spec):
        is_marked = slot in status.to_review
        notes = [slot.label, slot.topic, _("Needs review") if is_marked else ""]
        entry = TranslatedText(
            _id(status, slot), source[slot.key], status.content.texts[slot.key], is_marked
        )
        entries.append((entry, " · ".join(filter(None, notes))))
    return entries


def _id(status: Status, slot: Slot) -> str:
    return f"{status.spec.code}.{status.language}.{slot.key}"


def read_spreadsheet(data: bytes) -> list[TranslatedText]:
    with open_table(
        io.BytesIO(data), knows=lambda heading: words(heading) in COLUMNS, limits=LIMITS
    ) as table:
        header = [words(heading) for heading in table.header]
        if header.count("id") != 1 or header.count("translation") != 1:
            raise InputError(
                gettext_noop(
                    "The spreadsheet needs one column “id” and one column “translation”. "
                    "Start from the one that the wording’s page offers for download."
                )
            )
        rows = (dict(zip(header, cells, strict=True)) for _number, cells in table.rows())
        return [
            TranslatedText(row["id"], row.get("source", ""), row["translation"]) for row in rows
        ]


def parse_po(text: str) -> Any:
    try:
        # polib opens a text that happens to be a file's name; one with line breaks is not.
        return polib.pofile(f"\n{text}", encoding="utf-8")
    except (OSError, ValueError) as error:
        raise InputError(
            gettext_noop("The PO file is damaged. Save it again from the translation program.")
        ) from error


def read_po(text: str) -> list[TranslatedText]:
    return [
        TranslatedText(entry.msgctxt or "", entry.msgid, entry.msgstr, entry.fuzzy)
        for entry in parse_po(text)
        if not entry.obsolete
    ]


def take_back(status: Status, entries: list[TranslatedText]) -> Returned:
    texts, checked, fuzzy = {}, dict(status.checked_source), []
    notes: list[Phrase] = []
    matched = _match(status, entries)
    stale = [slot for slot, entry in matched.items() if _is_stale(status, slot, entry)]
    for slot, entry in matched.items():
        text = "" if slot in stale else clean_text(slot, entry.translation)
        if text != status.content.texts[slot.key] and not entry.is_fuzzy:
            text = _without_points(slot, text, notes)
        is_new = text != status.content.texts[slot.key]
        if entry.is_fuzzy and is_new and slot not in stale:
            fuzzy.append(slot)
        elif text:
            texts[slot.key] = text
            if status.source and (is_new or entry.is_fuzzy is False):
                # The source may have moved on while the translator worked on the one in the file.
                now = status.source_texts[slot.key]
                is_same = not now or tidy(entry.source) in ("", tidy(now))
                checked[slot.key] = now if is_same else tidy(entry.source)
    if not texts and not stale:
        raise InputError(gettext_noop("The file holds no translations. Fill them in first."))

    doubt = gettext_noop("%(place)s is marked as fuzzy, and was left out.")
    doubts = [Phrase(doubt, {"place": slot.name}) for slot in fuzzy]
    if stale:
        doubt = gettext_noop(
            "Texts left out because the questions have changed since the download: %(count)s. "
            "The first is: %(place)s. Download the file again for these."
        )
        doubts.append(Phrase(doubt, {"count": len(stale), "place": stale[0].name}))
    content = _content(status, texts)
    given = {*texts, *(slot.key for slot in fuzzy)}
    if kept := [slot for slot in content.required if slot.key not in given]:
        note = gettext_noop(
            "Texts that the file does not translate: %(count)s. The first is: %(place)s."
        )
        notes.append(Phrase(note, {"count": len(kept), "place": kept[0].name}))
    return Returned(content, checked, doubts + _answer_doubts(content, status.content), notes)


def _is_stale(status: Status, slot: Slot, entry: TranslatedText) -> bool:
    """A site's own questions can be moved, after which an id means another text."""
    now = (status.source or status).content.texts[slot.key]
    return status.is_own and tidy(entry.source) not in ("", entry.id, tidy(now))


def _without_points(slot: Slot, text: str, notes: list[Phrase]) -> str:
    """The id says what an answer is worth, so points beside it can only agree or contradict."""
    plain, codes = without_spelt_points(text)
    if slot.points is None or not (codes and slot.has_points):
        return text
    if any(code.value != slot.points for code in codes):
        raise InputError(
            gettext_noop(
                "%(place)s reads “%(text)s”, which gives other points. Put each answer beside "
                "the text that it translates, and leave out its points."
            ),
            place=slot.name,
            text=quote(text),
        )
    if (note := Phrase(gettext_noop("The points were taken out of the answers."))) not in notes:
        notes.append(note)
    return plain


def _answer_doubts(content: Content, current: Content) -> list[Phrase]:
    if content.instrument not in SHIPPED or not content.spec.is_licensed:
        return []  # The hints below are made for answers that run from the best to the worst.
    choices = [item.number for item in content.spec.items if item.kind == Kind.CHOICE]
    changed = [n for n in choices if content.answers(n) != current.answers(n)]
    doubts = points_left_doubts([content.answers(number) for number in changed])
    for number in changed:
        answers = content.answers(number)
        doubts += [stray_doubt(number, answer) for answer in answers if FURNITURE.search(answer)]
        if lean(answers, number, current) <= -CLEAR:
            doubts.append(against_the_others(number, answers))
    return doubts


def _content(status: Status, texts: dict[str, str]) -> Content:
    """A text that the file leaves empty stays as it is, unless it is a left-over of the sample."""
    current = status.content
    alone = Content.blank(status.spec).changed(current.settings | texts)
    if status.samples and current.is_sample and not status.sample_left_in(alone):
        return replace(alone, is_sample=False)
    content = current.changed(texts)
    brings_sample = set(status.sample_left_in(content)) - set(status.sample_left_in(current))
    return replace(content, is_sample=True) if brings_sample else content


def _match(status: Status, entries: list[TranslatedText]) -> dict[Slot, TranslatedText]:
    slots = {_id(status, slot).lower(): slot for slot in slots_of(status.spec)}
    matched: dict[Slot, TranslatedText] = {}
    for entry in entries:
        name = tidy(entry.id).lower()
        if not name and not entry.translation.strip():
            continue
        if name not in slots:
            raise InputError(
                gettext_noop(
                    "The file has a text with the id “%(id)s”, but ids here look like "
                    "“%(example)s”. Check that it is for this questionnaire and language."
                ),
                id=quote(entry.id),
                example=_id(status, slots_of(status.spec)[0]),
            )
        if matched.setdefault(slots[name], entry) != entry:
            raise InputError(
                gettext_noop("The id “%(id)s” is in the file twice. Remove one."), id=name
            )
    return matched
