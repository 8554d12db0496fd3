"""What cells say about the questions of a questionnaire other than Oxford's.

Each item has its own gaps: 9 is one among three levels, but an answer on a scale up to 10.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from operator import itemgetter
from typing import Any, NamedTuple

from questionnaires.catalogue import InstrumentSpec, ItemSpec
from questionnaires.catalogue.companions import EQ5D_3L
from questionnaires.catalogue.specs import Kind
from questionnaires.phrases import InputError, Phrase, gettext_noop
from questionnaires.tables.cells import quote, read_number, tidy, words
from questionnaires.tables.problems import Problems
from questionnaires.tables.reader import Table
from scoring.files.answers import REMEMBERED, Answers
from scoring.files.companion_columns import CompanionSet
from scoring.files.companion_headings import PROFILE, option_columns, profile_items
from scoring.files.gaps import is_gap, is_missing
from scoring.files.vocabulary import look_up

_TICKS = {"x": True, "checked": True, "unchecked": False}


class _Item(NamedTuple):
    column: int
    pick: Callable[[list[str]], Any]
    read: Callable[[Any], Any]


class CompanionCells:
    """Reads one set of columns. A column has few texts, so each is worked out only once."""

    def __init__(self, layout: CompanionSet, table: Table, missing: Sequence[str]) -> None:
        self._layout, self._table, self._missing = layout, table, missing
        self._items = [self._item(item) for item in layout.spec.items]

    def read(self, number: int, cells: list[str], problems: Problems) -> Answers | None:
        """None if a cell has a fault."""
        answers = []
        for column, pick, read in self._items:
            try:
                answers.append(read(pick(cells)))
            except InputError as error:
                problems.add(number, self._table.name(column), error)
        if len(answers) < len(self._items):
            return None
        # NHS's files do not tell a tick list that was skipped from one with nothing to tick.
        if self._layout.is_nhs and not any(answer not in (None, ()) for answer in answers):
            return (None,) * len(answers)
        return tuple(answers)

    def _item(self, item: ItemSpec) -> _Item:
        at, spec = self._layout.at, self._layout.spec
        read: Callable[[Any], Any]
        if item.number in self._layout.absent:
            return _Item(0, len, lambda _: None)
        if item.topic in at:
            columns, read = [at[item.topic]], partial(self._answer, item)
        elif item.number in profile_items(spec):
            columns, read = [at[PROFILE]], partial(self._level, item)
        else:
            columns, read = [at[name] for name in option_columns(item)], partial(self._ticks, item)
        return _Item(columns[0], itemgetter(*columns), lru_cache(REMEMBERED)(read))

    def _answer(self, item: ItemSpec, cell: str) -> Any:
        if item.kind == Kind.COMMENT:
            return None if cell.strip() in self._missing else item.checked(cell)
        is_value = read_number(cell) in item.values or _by_label(item, cell) is not None
        if (is_missing if is_value else is_gap)(cell, self._missing):
            return None
        answer = item.checked([self._value(item, tick) for tick in cell.split("|")])
        return tuple(answer) if isinstance(answer, list) else answer

    def _value(self, item: ItemSpec, tick: str) -> int:
        number = read_number(tick)
        value = _by_label(item, tick) if number is None else number
        if value is None or value not in item.values:
            raise _no_answer(self._layout.spec, item, tick)
        return int(value)

    def _level(self, item: ItemSpec, cell: str) -> Any:
        numbers = profile_items(self._layout.spec)
        if is_gap(cell, self._missing):
            return None
        digits = "".join(words(tidy(cell).removesuffix(".0")).split())
        if len(digits) != len(numbers) or not digits.isdecimal():
            raise InputError(
                gettext_noop(
                    "“%(value)s” is not an EQ-5D profile. Use five levels, such as 12321, with 9 "
                    "for a gap."
                ),
                value=quote(cell),
            )
        return self._answer(item, digits[numbers.index(item.number)])

    def _ticks(self, item: ItemSpec, cells: tuple[str, ...] | str) -> tuple[int, ...] | None:
        marks = [self._is_ticked(cell) for cell in ([cells] if isinstance(cells, str) else cells)]
        if marks.count(None) == len(marks):
            return None
        return tuple(sorted(value for value, mark in zip(item.values, marks, strict=True) if mark))

    def _is_ticked(self, cell: str) -> bool | None:
        number = read_number(cell)
        if number in (0, 1) or (number == 9 and self._layout.is_nhs):
            return number == 1
        if is_gap(cell, self._missing):
            return None
        if number is None and (said := look_up("yes_no", cell)):
            return said == "yes"
        if words(cell) in _TICKS:
            return _TICKS[words(cell)]
        raise InputError(
            gettext_noop(
                "“%(value)s”, here or in a later column of this tick list, is no tick. "
                "Use 1 for ticked and 0 for not ticked."
            ),
            value=quote(cell),
        )


def _by_label(item: ItemSpec, text: str) -> int | None:
    labels = dict(zip(map(words, item.value_labels), item.values, strict=False))
    if read_number(text) is not None or not words(text):
        return None
    return labels.get(words(text), labels.get(look_up("yes_no", text) or "-"))


def _no_answer(spec: InstrumentSpec, item: ItemSpec, cell: str) -> InputError:
    number, low, high = read_number(cell), min(item.values), max(item.values)
    is_choice = item.kind == Kind.CHOICE
    if spec is EQ5D_3L and is_choice and number in (4, 5):
        fix = gettext_noop("If the file has five levels, choose eq5d-5l as the questionnaire.")
    elif is_choice and (low, number) == (1, 0):
        fix = gettext_noop(
            "If the file counts from 0, add 1 to every answer. If 0 means unanswered, give it as "
            "a missing code."
        )
    elif (low, number) == (0, high + 1):
        fix = gettext_noop("If the file counts from 1, take 1 from every answer.")
    else:
        fix = gettext_noop("Correct it, or give it as a missing code.")
    return InputError(
        gettext_noop(
            "“%(value)s” is no answer to “%(topic)s” in the %(instrument)s, which takes a whole "
            "number from %(low)s to %(high)s. %(fix)s"
        ),
        value=quote(cell),
        topic=Phrase(item.label),
        instrument=Phrase(spec.abbreviation),
        low=low,
        high=high,
        fix=Phrase(fix),
    )
