"""What each column of a table holds: by its heading, unless the user has said otherwise."""

import re
from functools import cached_property

from questionnaires.catalogue import OXFORD
from questionnaires.phrases import InputError, Phrase, gettext_noop
from questionnaires.tables.cells import quote, words
from questionnaires.tables.problems import AmbiguityError
from questionnaires.tables.reader import Table
from scoring.files.column_names import columns_named
from scoring.files.columns import column_name, score_columns
from scoring.files.field_headings import FieldHeading, read_field
from scoring.files.headings import ItemHeading, item_of
from scoring.files.options import ReadOptions
from scoring.files.survey_tools import Tool, find_tool
from scoring.files.vocabulary import look_up

IGNORE = "ignore"
UNUSED_SHOWN = 12
_WITH_CODES = re.compile(r"(?P<meaning>[^(]*)\((?P<codes>.*)\)")


class Meanings:
    def __init__(self, table: Table, options: ReadOptions) -> None:
        self.table, self._options = table, options
        self.earlier_scores = _earlier_scores(table.header)
        """Whole sets of our own score columns, by instrument and prefix."""
        self._stated: dict[int, str] = {}
        self.codes = dict(table.value_labels)
        """By column, what its codes stand for: as the file says, or as the user does."""
        for name, text in options.columns:
            meaning, codes = _split_codes(text)
            for column in self._stated_columns(name, meaning):
                self._stated[column] = meaning
                self.codes |= {column: codes} if codes else {}
        scores = {column for columns in self.earlier_scores.values() for column in columns}
        self._headings = {
            column: heading for column, heading in enumerate(table.header) if column not in scores
        } | self._stated
        self.used: dict[str, int] = {}
        """The fields that were asked for and found."""
        self.questions: dict[int, tuple[str, int, str]] = {}
        """The columns of the forms that were found: each one's label, position and topic."""
        self.checked: set[int] = set()
        """The file's own totals, which are set against ours."""

    def heading(self, column: int) -> str:
        """The column's heading, or what the user has said it should be taken for."""
        return self._headings.get(column, "")

    def items(self) -> dict[int, ItemHeading]:
        found = {column: item_of(heading) for column, heading in self._headings.items()}
        return {column: item for column, item in found.items() if item}

    @cached_property
    def tool(self) -> Tool:
        return find_tool(self.table)

    @cached_property
    def fields(self) -> dict[int, FieldHeading]:
        """The columns that may hold a detail. A survey tool's own are not about the patient."""
        own = self.tool.columns("counter", "own")
        found = {
            column: read_field(heading)
            if column in self._stated
            else read_field(heading, self.table.descriptions[column])
            for column, heading in self._headings.items()
            if column in self._stated or column not in own
        }
        return {column: field for column, field in found.items() if field}

    def column_of(self, field: str) -> int | None:
        return self.choose(field, [at for at, one in self.fields.items() if one.key == field])

    def choose(self, field: str, candidates: list[int]) -> int | None:
        """Takes the surest of these `fields` columns."""
        if not candidates:
            return None
        sure = [at for at in candidates if self.fields[at].is_sure]
        # `patient_id` beside `id` leaves no doubt.
        exact = [at for at in sure if words(self._headings[at]) == words(field)]
        self.used[field] = self.only(field, self._chosen(candidates) or exact or sure or candidates)
        return self.used[field]

    def only(self, meaning: str, candidates: list[int]) -> int:
        first, *others = self._chosen(candidates) or candidates
        if others:
            letters = [self.table.letter(column) for column in (first, others[0])]
            raise AmbiguityError(
                gettext_noop(
                    "Columns %(first)s and %(second)s could both be %(meaning)s. "
                    "Say which one to ignore."
                ),
                option="columns",
                usage=f"--column {letters[0]}={IGNORE} or --column {letters[1]}={IGNORE}",
                first=self.table.name(first),
                second=self.table.name(others[0]),
                meaning=meaning,
            )
        return first

    def unused(self) -> list[int]:
        known = {*self.used.values(), *self.questions, *self.checked}
        return [column for column in self._headings if column not in known]

    def report(self, *, with_unused: bool = True) -> list[Phrase]:
        """Which column was taken for which field, and which were not used. Ask it last."""
        name, lines = self.table.name, []
        if self.used:
            taken = sorted((column, field) for field, column in self.used.items())
            columns = ", ".join(f"{name(column)} = {field}" for column, field in taken)
            lines.append(Phrase(gettext_noop("Columns used: %(columns)s."), {"columns": columns}))
        if with_unused and (unused := self.unused()):
            more = len(unused) - UNUSED_SHOWN
            template = (
                gettext_noop("Columns not used: %(columns)s and %(more)s more.")
                if more > 0
                else gettext_noop("Columns not used: %(columns)s.")
            )
            columns = ", ".join(map(name, unused[:UNUSED_SHOWN]))
            lines.append(Phrase(template, {"columns": columns, "more": more}))
        return lines

    def is_stated(self, column: int) -> bool:
        return column in self._stated

    def _chosen(self, candidates: list[int]) -> list[int]:
        return [column for column in candidates if column in self._stated]

    def _stated_columns(self, name: str, meaning: str) -> list[int]:
        is_understood = self._options.knows(meaning) or look_up("contact", meaning)
        if meaning.lower() not in (IGNORE, "") and not is_understood:
            raise InputError(
                gettext_noop(
                    "A column cannot mean “%(meaning)s”. "
                    "Use a question such as q3, a field such as patient_id, or ignore."
                ),
                meaning=quote(meaning),
            )
        return columns_named(self.table, name)


def _split_codes(text: str) -> tuple[str, dict[str, str]]:
    """As in `side (1 left, 2 right)`. Anything else is left for the meaning's own check."""
    if match := _WITH_CODES.fullmatch(text):
        pairs = [re.split(r"[ :]+", one.strip(), maxsplit=1) for one in match["codes"].split(",")]
        if all(len(pair) == 2 for pair in pairs):
            return match["meaning"].strip(), dict(pairs)
    return text, {}


def _earlier_scores(header: list[str]) -> dict[tuple[str, str], list[int]]:
    columns = {heading.lower(): column for column, heading in enumerate(header)}
    found = {}
    for instrument in OXFORD:
        total = column_name(instrument, "total")
        for prefix in (name.removesuffix(total) for name in columns if name.endswith(total)):
            names = [prefix + name for name in score_columns(instrument)]
            if all(name in columns for name in names):
                found[instrument, prefix] = [columns[name] for name in names]
    return found
