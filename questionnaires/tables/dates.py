"""Dates as British, German and Dutch clinics write them, and as spreadsheets count them."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta

from questionnaires.phrases import InputError, gettext_noop
from questionnaires.tables.cells import quote, tidy, words
from questionnaires.tables.problems import AmbiguityError

DAY_FIRST, MONTH_FIRST = "dmy", "mdy"

_MONTHS = (
    "january januar januari jaenner",
    "february februar februari",
    "march maerz marz mrz maart mrt",
    "april",
    "may mai mei",
    "june juni",
    "july juli",
    "august augustus",
    "september",
    "october oktober",
    "november",
    "december dezember",
)
_OFFSET = r"[+−-][0-9]{1,2}(:?[0-9]{2})?"
# A zone is abbreviated in capitals (CEST, MEZ), named as a place, or spelt out in brackets.
_ZONE = rf"(z|utc|gmt|(?-i:[A-Z]{{1,4}}[TZ]|MSK)|[a-z]+(/[a-z_-]+)+)? ?({_OFFSET})?"
_TIME = re.compile(
    r"(,? (at |um |om |- )?|T|; ?|(?<=[a-z]{3}[0-9]{2}):|(?<=[0-9]{4})[:_])"
    r"([0-9]{1,2}:[0-9]{2}(:[0-9]{2}([.,][0-9]+)?)?|[0-9]{1,2}\.[0-9]{2}(?= ?(u|[ap]m)))"
    r" ?([ap]\.? ?m\.?|[vn]m\.|vorm\.|nachm\.|uhr|uur|h)?"
    rf" ?{_ZONE}( (?-i:[A-Z]{{2,4}}T)| ?\([^()0-9]+\)|\[[a-z/_-]+\])?$",
    re.IGNORECASE,
)
_YEAR_FIRST = re.compile(r"([0-9]{4})([-/.]?)([0-9]{1,2})\2([0-9]{1,2})")
_YEAR_LAST = re.compile(r"([0-9]{1,2}) ?([-/. ]) ?([0-9]{1,2}) ?\2 ?([0-9]{4}|[0-9]{2})")
_NAMED = re.compile(
    r"(?:[a-z]+ )??(?:(?P<day>[0-9]{1,2})(?:st|nd|rd|th)? ?(?P<month>[a-z]{3,})"
    r"|(?P<month_first>[a-z]{3,}) (?P<day_second>[0-9]{1,2})(?:st|nd|rd|th)?(?= ))"
    r" ?(?P<year>[0-9]{4}|[0-9]{2})"
)
# Five digits, from 1927 on: a shorter number is more likely a year.
_SERIAL = re.compile(r"([1-9][0-9]{4})([.,][0-9]+)?")
_SERIAL_ZERO = date(1899, 12, 30)


@dataclass
class _Evidence:
    """What one column's dates show, each with the first row and cell that shows it."""

    proofs: dict[str, tuple[int, str]] = field(default_factory=dict)
    slashed_proof: bool = False
    open_slashed: tuple[int, str] | None = None
    open_dashed: tuple[int, str] | None = None

    @property
    def needs_help(self) -> bool:
        return bool(self.open_slashed) and not self.slashed_proof


def find_date_orders(
    columns: Mapping[str, Iterable[tuple[int, str]]], stated: str = ""
) -> tuple[dict[str, str], list[AmbiguityError]]:
    """For each column, whether the day or the month comes first; and the doubts that remain.

    `columns` has each column's cells with their row numbers, under its name in messages. `stated`
    is the user's `--date-order`.

    Dots and dashes mean day first, as throughout Europe, unless a date shows otherwise. Slashes
    do not, because an American spreadsheet writes them the other way round. One column says little
    about another, which may have been pasted in from elsewhere.
    """
    found = {name: _examine(cells) for name, cells in columns.items()}
    proven = {name: next(iter(one.proofs)) for name, one in found.items() if len(one.proofs) == 1}
    if stated:
        # Where the option can be meant for no other column, dates that contradict it are faults.
        settled = {name: proven[name] for name in proven if not found[name].needs_help}
        is_meant = any(
            stated in one.proofs or (name not in settled and (one.open_slashed or one.open_dashed))
            for name, one in found.items()
        )
        return dict.fromkeys(found, stated) | (settled if is_meant else {}), []
    for name, evidence in found.items():
        if len(evidence.proofs) > 1:
            raise _both_orders(name, evidence)
    orders, doubts = dict.fromkeys(found, DAY_FIRST) | proven, []
    witnesses = [name for name in proven if found[name].slashed_proof]
    shown = set(proven.values())
    for name, evidence in found.items():
        if evidence.open_slashed and evidence.needs_help:
            if not witnesses or len(shown) > 1:
                raise _either_order(name, *evidence.open_slashed)
            orders[name] = proven[witnesses[0]]
            doubts.append(_borrowed(name, *evidence.open_slashed, witnesses[0]))
        elif evidence.open_dashed and not evidence.proofs and MONTH_FIRST in shown:
            if len(shown) > 1:
                raise _either_order(name, *evidence.open_dashed)
            orders[name] = MONTH_FIRST
            doubts.append(_borrowed(name, *evidence.open_dashed, next(iter(proven))))
    return orders, doubts


def find_date_order(cells: Iterable[tuple[int, str]], column: str = "–") -> str:
    """As `find_date_orders`, for a column that stands alone."""
    return find_date_orders({column: cells})[0][column]


def _examine(cells: Iterable[tuple[int, str]]) -> _Evidence:
    evidence = _Evidence()
    for row, cell in cells:
        if match := _YEAR_LAST.fullmatch(_without_time(cell)):
            first, separator, second = int(match[1]), match[2], int(match[3])
            if min(first, second) <= 12 < max(first, second) <= 31:
                evidence.proofs.setdefault(DAY_FIRST if first > 12 else MONTH_FIRST, (row, cell))
                evidence.slashed_proof |= separator == "/"
            elif first != second and max(first, second) <= 12:
                if separator == "/":
                    evidence.open_slashed = evidence.open_slashed or (row, cell)
                elif separator != ".":
                    evidence.open_dashed = evidence.open_dashed or (row, cell)
    return evidence


def _both_orders(column: str, evidence: _Evidence) -> AmbiguityError:
    (row, cell), (other_row, other) = evidence.proofs[DAY_FIRST], evidence.proofs[MONTH_FIRST]
    template = gettext_noop(
        "In column %(column)s, row %(row)s has the day first (“%(value)s”), but row "
        "%(other_row)s has the month first (“%(other)s”). Correct the dates, or say which order "
        "is right."
    )
    return _ask(template, column, row, cell, other_row=other_row, other=quote(other))


def _either_order(column: str, row: int, cell: str) -> AmbiguityError:
    template = gettext_noop(
        "“%(value)s” in row %(row)s, column %(column)s, could have the day or the month first, "
        "and no other date in that column shows which. Say which comes first."
    )
    return _ask(template, column, row, cell)


def _borrowed(column: str, row: int, cell: str, witness: str) -> AmbiguityError:
    template = gettext_noop(
        "“%(value)s” in row %(row)s, column %(column)s, could have the day or the month first. "
        "The column was read in the same order as column %(other)s. Say which comes first."
    )
    return _ask(template, column, row, cell, other=witness)


def _ask(template: str, column: str, row: int, cell: str, **values: object) -> AmbiguityError:
    return AmbiguityError(
        template,
        option="date_order",
        usage=f"--date-order {DAY_FIRST} or --date-order {MONTH_FIRST}",
        column=column,
        row=row,
        value=quote(cell),
        **values,
    )


def read_date(cell: str, order: str, latest_year: int) -> date:
    """A two-digit year is the last such year up to `latest_year`."""
    text = _without_time(cell)
    if serial := _SERIAL.fullmatch(text):
        return _SERIAL_ZERO + timedelta(days=int(serial[1]))
    year, month, day = _parts(text, order)
    try:
        full_year = latest_year - (latest_year - int(year)) % 100 if len(year) == 2 else int(year)
        return date(full_year, int(month), int(day))
    except ValueError:
        raise InputError(
            gettext_noop("“%(value)s” is not a date. Write it like 2024-01-31 or 31.01.2024."),
            value=quote(cell),
        ) from None


def age_on(day: date, born: date) -> int:
    return day.year - born.year - ((day.month, day.day) < (born.month, born.day))


def _without_time(cell: str) -> str:
    return _TIME.sub("", tidy(cell[:100]))


def _parts(text: str, order: str) -> tuple[str, str, str]:
    """Year, month and day. Dots keep the day first even in a file with American dates."""
    if (match := _YEAR_FIRST.fullmatch(text)) and len(text) >= 8:
        return match[1], match[3], match[4]
    if match := _YEAR_LAST.fullmatch(text):
        day_first = order == DAY_FIRST or (match[2] == "." and int(match[3]) <= 12)
        return (match[4], match[3], match[1]) if day_first else (match[4], match[1], match[3])
    if match := _NAMED.fullmatch(words(text)):
        name = match["month"] or match["month_first"]
        for month, names in enumerate(_MONTHS, 1):
            if any(full.startswith(name) for full in names.split()):
                return match["year"], str(month), match["day"] or match["day_second"]
    return "", "", ""
