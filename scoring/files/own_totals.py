"""The totals that a file has worked out itself. Where they differ from ours, one of us is wrong."""

import re
from collections import Counter
from collections.abc import Callable, Sequence

from questionnaires.catalogue import POINTS
from questionnaires.phrases import Phrase, gettext_noop
from questionnaires.tables.cells import quote, read_number, words
from questionnaires.tables.problems import AmbiguityError
from questionnaires.tables.reader import Table
from scoring.files.answers import FILE_SCALES, REVERSED, Answers, points_of
from scoring.files.column_names import span
from scoring.files.column_sets import ColumnSet
from scoring.files.gaps import is_gap
from scoring.files.meanings import IGNORE, Meanings
from scoring.files.total_columns import pair_totals, total_columns
from scoring.rules.scales import LEGACY, rounded
from scoring.rules.totals import total_from_sum

UPSIDE_DOWN = gettext_noop(
    "they run the other way (48 minus ours), so the answers are probably coded in reverse"
)
OTHER_SCALE = gettext_noop("they are 60 minus ours, so they or the answers are on the other scale")
GAPS_AS_ZERO = gettext_noop("they count an unanswered question as 0, which Oxford’s rule does not")
NO_ANSWERS = gettext_noop("their rows have no answers, and a total alone is not used")
UNKNOWN = gettext_noop("a total or an answer may be mistyped, or the wrong columns were read")
_IN_A_ROW = {
    UPSIDE_DOWN: "the answers may be coded in reverse",
    OTHER_SCALE: "it may be on the other scale",
    GAPS_AS_ZERO: "it counts gaps as 0",
}


class OwnTotals:
    def __init__(self, meanings: Meanings, layouts: Sequence[ColumnSet], missing: Sequence[str]):
        self._table, self._layouts, self._missing = meanings.table, layouts, missing
        totals = total_columns(meanings)
        self.pairs = pair_totals(totals, meanings, layouts)
        paired = {column for column, _ in self.pairs}
        meanings.checked |= paired
        self._alone = [at for at, total in totals.items() if total.is_oxford and at not in paired]
        self._ours = {columns[0] for columns in meanings.earlier_scores.values()}
        self.notes: dict[int, str] = {}
        """For the row that was read last, by the place of the form."""

    def report(self) -> list[Phrase]:
        checked = list(dict.fromkeys(column for column, _ in self.pairs))
        return [
            Phrase(template, {"columns": ", ".join(map(self._table.name, columns))})
            for template, columns in (
                (
                    gettext_noop("The file’s own totals, checked against ours: %(columns)s."),
                    checked,
                ),
                (gettext_noop("Totals without answers, not used: %(columns)s."), self._alone),
            )
            if columns
        ]

    def start(self) -> Callable[[int, list[str], list[Answers | None], str], None] | None:
        """What checks each row of a new reading, if there is anything to check."""
        self._checks = [
            (place, _Check(self._table, column, self._layouts[place], self._missing))
            for column, place in self.pairs
        ]
        return self._check if self._checks else None

    def finish(self) -> None:
        for _, check in self._checks:
            if doubt := check.doubt():
                self._table.doubt(doubt)

    def _check(self, row: int, cells: list[str], forms: list[Answers | None], scale: str) -> None:
        self.notes.clear()
        for place, check in self._checks:
            cell, answers = cells[check.column], forms[place]
            if not (cell and answers):
                continue
            try:
                if cell == check.plain_sums[sum(answers)]:  # type: ignore[arg-type]
                    check.agreeing += 1
                    continue
            except TypeError:  # A gap, or two ticks.
                if check.column in self._ours and None in answers:
                    continue  # We may have filled the gaps in another way then.
            if note := check.differs(row, cell, answers, scale):
                self.notes[place] = note


class _Check:
    """One column of totals against one form, through one reading of the rows."""

    def __init__(self, table: Table, column: int, layout: ColumnSet, missing: Sequence[str]):
        self.column, self._table, self._layout, self._missing = column, table, layout, missing
        self._best = max(POINTS) * len(layout.spec.items)
        is_sum = layout.spec.scores[0].best == self._best
        self.plain_sums = [str(n) if is_sum else None for n in range(self._best + 1)]
        """What the cell of a complete form reads if it agrees, by the form's sum of points."""
        self.agreeing = 0
        self._says_legacy = bool(re.search(r"legacy|\b12 60\b", words(table.header[column])))
        self._causes: Counter[tuple[str, str]] = Counter()
        self._first: tuple[int, str, object] | None = None

    def differs(self, row: int, cell: str, answers: Answers, scale: str) -> str:
        """A note for the row, or nothing if the totals agree."""
        own = read_number(cell)
        if own is None or (own != 9 and is_gap(cell, self._missing)):
            return ""
        given = [points for points in points_of(answers) if points is not None]
        ours = total_from_sum(self._layout.spec.code, sum(given), len(given))
        causes = self._causes_of(own, ours, given, scale)
        if causes is None:
            self.agreeing += 1
            return ""
        self._causes.update((cause, scale) for cause in (UNKNOWN, *causes))
        self._first = self._first or (row, quote(cell), "–" if ours is None else rounded(ours))
        cause = causes[0] if causes else UNKNOWN
        why = f"; {_IN_A_ROW[cause]}" if cause in _IN_A_ROW else ""
        usage = self._usage(cause, scale)
        return f"Warning: the file’s own total is {quote(cell)}{why}. Use {usage}."

    def doubt(self) -> AmbiguityError | None:
        if self._first is None:
            return None
        count = sum(n for (cause, _), n in self._causes.items() if cause == UNKNOWN)
        shared = [key for key, n in self._causes.items() if n == count and key[0] != UNKNOWN]
        # One slip in many rows may fit a pattern by chance.
        is_telling = count > self.agreeing or any(
            c in (GAPS_AS_ZERO, NO_ANSWERS) for c, _ in shared
        )
        cause, scale = shared[0] if shared and is_telling else (UNKNOWN, "")
        row, own, ours = self._first
        return AmbiguityError(
            gettext_noop(
                "The file’s own totals in column %(column)s differ from ours in %(count)s of "
                "%(rows)s rows, first in row %(row)s (%(own)s against our %(ours)s): %(cause)s."
            ),
            option="scale" if cause in (UPSIDE_DOWN, OTHER_SCALE) else "columns",
            usage=self._usage(cause, scale),
            column=self._table.name(self.column),
            count=count,
            rows=count + self.agreeing,
            row=row,
            own=own,
            ours=ours,
            cause=Phrase(cause),
        )

    def _causes_of(
        self, own: float, ours: float | None, given: list[int], scale: str
    ) -> list[str] | None:
        """What would explain the difference. None if there is none."""
        codes, size = FILE_SCALES[scale], len(self._layout.spec.items)
        code_of = {points: code for code, points in codes.items()}
        typed = sum(map(code_of.__getitem__, given))
        if not given:
            return [NO_ANSWERS] if own else None
        points = sum(given) * size / len(given)
        legacy = size * 5 - points

        def fits(*totals: float) -> bool:
            return any(abs(own - total) <= 0.51 for total in totals)  # Files round.

        is_legacy = scale == LEGACY.key or self._says_legacy
        if ours is not None and fits(ours, points, *([legacy] if is_legacy else [])):
            return None
        explained = {
            GAPS_AS_ZERO: len(given) < size and fits(sum(given), typed),
            UPSIDE_DOWN: fits(self._best - points, *([points + size] if 5 in codes else [])),
            OTHER_SCALE: fits(legacy),
        }
        return [cause for cause, fits_it in explained.items() if fits_it]

    def _usage(self, cause: str, scale: str) -> str:
        ignore = f"--column {span(self._table, [self.column])}={IGNORE}"
        if cause == UPSIDE_DOWN:
            other = REVERSED.get(scale) or scale.removesuffix("-reversed")
            return f"--scale {other} if the file’s totals are right, or else {ignore}"
        if cause == OTHER_SCALE:
            return f"--scale {LEGACY.key} if 1 is the best answer, or else {ignore}"
        return f"{ignore} if our totals are right"
