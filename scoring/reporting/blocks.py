"""What a report is made of, and what it must not show."""

from collections.abc import Sequence
from dataclasses import dataclass

from scoring.charts.chart import Chart
from scoring.charts.funnel import SMALLEST_DRAWN
from scoring.results.exhibits import Cell

FEWEST_SHOWN = SMALLEST_DRAWN
"""Figures of a smaller group could point to a person, and the report is passed around."""
WITHHELD = "*"


@dataclass(frozen=True)
class Block:
    """A heading with a table, a chart or both."""

    heading: str
    header: Sequence[str] = ()
    rows: Sequence[Sequence[Cell]] = ()
    notes: Sequence[str] = ()
    chart: Chart | None = None

    def labelled_rows(self) -> list[list[tuple[str, Cell]]]:
        return [list(zip(self.header, row, strict=True)) for row in self.rows]


def is_small(n: int) -> bool:
    return 0 < n < FEWEST_SHOWN


def withheld(label: str, columns: int) -> list[Cell]:
    return [label, *[WITHHELD] * (columns - 1)]
