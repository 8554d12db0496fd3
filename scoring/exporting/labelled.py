"""A table as SPSS and Stata want it: legal names, and numbers with labels in place of words."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from zlib import crc32

from questionnaires.catalogue import ItemSpec
from questionnaires.models.schedule import time_point_label
from questionnaires.tables.variables import Variable
from questionnaires.tables.writer import Value
from scoring.exporting.codebook import column_notes
from scoring.exporting.column_note import ColumnNote
from scoring.exporting.row_shapes import BASELINE, LATEST, RowShape
from scoring.exporting.selection import Selection

LONGEST_NAME = 32
"""Stata's limit, which a site's own questionnaire can pass."""


def labelled(
    selection: Selection, layout: RowShape
) -> tuple[list[Variable], Iterator[list[Value]]]:
    notes = column_notes(selection, layout.columns)
    variables = [
        Variable(
            name=_name(column.heading),
            kind=note.kind,
            label=note.meaning,
            qualifier=_qualifier(column.occasion, note.scale),
            value_labels=note.codes,
            is_ordinal=note.item is not None,
        )
        for column, note in zip(layout.columns, notes, strict=True)
    ]
    coders = {at: _coder(note) for at, note in enumerate(notes) if note.codes}

    def rows() -> Iterator[list[Value]]:
        for row in layout.body:
            for at, code in coders.items():
                row[at] = code(row[at])
            yield row

    return variables, rows()


def _name(heading: str) -> str:
    name = re.sub(r"^(\d+)([wm])", r"\2\1", heading)  # No name starts with a digit.
    if len(name) <= LONGEST_NAME:
        return name
    return f"{name[: LONGEST_NAME - 5]}_{crc32(name.encode()) & 0xFFFF:04x}"


def _qualifier(occasion: str, scale: str) -> str:
    # The codebook's phrases for these two would use up most of Stata's 80 characters.
    when = occasion if occasion in (BASELINE, LATEST) else time_point_label(occasion)
    return "; ".join(filter(None, [when, scale]))


def _coder(note: ColumnNote) -> Callable[[Value], Value]:
    if note.item:
        return partial(_counted, note.item)
    codes: dict[Value, Value] = {word: code for code, word in note.codes.items()}
    # An empty mark says no. Any other empty cell is not known.
    return (codes | {"": codes.get("no"), None: None}).__getitem__


def _counted(item: ItemSpec, answer: Value) -> Value:
    """Of several ticks, the one that counts."""
    return item.counted([*map(int, answer.split("|"))]) if isinstance(answer, str) else answer
