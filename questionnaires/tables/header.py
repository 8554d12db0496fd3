"""Finding the row of column headings among titles, notes and empty rows."""

from collections.abc import Callable, Iterable

from questionnaires.tables.limits import MAX_COLUMNS

Row = tuple[int, list[str]]
"""A row's number as a spreadsheet shows it, and its cells."""

Knows = Callable[[str], object]
"""Says whether a text is one of the headings that the caller hopes for."""

SAMPLE_ROWS = 100
"""The header is looked for this far down."""

CONVINCING = 8
"""A row with this many known headings is the header, whatever follows."""


def knows_nothing(heading: str) -> bool:
    return False


def find_header(sample: Iterable[Row], knows: Knows) -> tuple[int, list[str], int]:
    """The header's row number, its cells, and how many of them are known headings.

    That is the row with most known headings or, failing that, the first that is about as full as
    the fullest.
    """
    rows, known = [], []
    for number, cells in sample:
        filled = _filled(cells)
        rows.append((number, cells, len(filled)))
        known.append(sum(_is_known(cell, knows) for cell in set(filled[:MAX_COLUMNS])))
        if known[-1] >= CONVINCING:
            break
    if not rows:
        return 0, [], 0
    if max(known) > 1:
        place = known.index(max(known))
    else:
        fullest = max(count for _, _, count in rows)
        place = next(at for at, row in enumerate(rows) if row[2] > fullest / 2 or not fullest)
    return rows[place][0], rows[place][1], known[place]


def _filled(cells: list[str]) -> list[str]:
    return [cell for cell in cells if cell.strip()]


def _is_known(cell: str, knows: Knows) -> bool:
    return len(cell) < 500 and cell.lower() != cell.upper() and bool(knows(cell))
