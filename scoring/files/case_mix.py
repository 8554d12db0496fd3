"""What a row says beside its answers that bears on a prediction: who, which operation, and when."""

from collections.abc import Callable
from datetime import UTC, datetime
from functools import lru_cache, partial
from typing import Any, NamedTuple

from questionnaires.phrases import InputError
from questionnaires.tables.cells import quote, read_number, tidy, words
from questionnaires.tables.dates import age_on, find_date_orders, read_date
from questionnaires.tables.problems import Problems
from scoring.files.form_reader import FormReader
from scoring.files.gaps import is_gap, is_missing
from scoring.files.nhs import SEXES, SUPPRESSED
from scoring.files.options import ReadOptions
from scoring.files.sites import Site, read_site
from scoring.files.time_words import read_time_point
from scoring.files.vocabulary import look_up
from scoring.statistics.predictors import age_in_band

BEFORE_TREATMENT = ("pre", "baseline", "0w", "0m")
AGES = range(10, 121)
UNCLEAR = "?"
_DATES = ("date_of_birth", "treatment_date", "date")


class CaseMixOptions(ReadOptions):
    """No other command reads an age."""

    def knows(self, heading: str) -> bool:
        return super().knows(heading) or bool(look_up("age", heading))


class CaseMix(NamedTuple):
    age: int | None
    sex: str
    procedure: str
    """Empty where the row says nothing, and `UNCLEAR` where that is not understood."""
    is_before: bool | None
    """Whether the row's form is from before the treatment; None if it should say, and does not."""


class CaseMixReader:
    def __init__(self, reader: FormReader, time: str) -> None:
        """`time` is what the headings say of the form, if anything. Otherwise the rows may."""
        self._meanings, self._table = reader.meanings, reader.table
        self._missing, self._is_nhs = reader.options.missing, reader.is_nhs
        self._readers: dict[str, Callable[[str], Any]] = {
            "age": self._age,
            "age_band": age_in_band,
            "sex": self._sex,
            "procedure": lambda cell: (read_site(cell) or Site()).procedure or UNCLEAR,
            "revision_flag": _revision_flag,
            "time_point": lambda cell: read_time_point(cell) or UNCLEAR,
            "days_after_treatment": read_number,
        }
        self._today = datetime.now(UTC).date()
        self.at: dict[str, int] = {}
        for field in ("age", "age_band", "sex", "procedure", "revision_flag"):
            self._take(field)
        if not time:
            self._take("time_point")
            self._take("days_after_treatment")
        if "age" not in self.at:
            self._take("date_of_birth")
        self._goes_by_dates = not (time or {"time_point", "days_after_treatment"} & self.at.keys())
        if "date_of_birth" in self.at or self._goes_by_dates:
            self._take("treatment_date")
            self._take("date", f"{time}_date".lstrip("_"))
            self._read_dates(reader.options.date_order)
        self._readers = {field: lru_cache(4096)(self._reading(field)) for field in self.at}

    def _take(self, field: str, key: str = "") -> None:
        meanings, columns = self._meanings, range(len(self._table.header))
        if field in ("age", "days_after_treatment"):
            headings = map(meanings.heading, columns)
            names = [look_up("age", one) or words(one).replace(" ", "_") for one in headings]
            if found := [at for at in columns if names[at] == field]:
                self.at[field] = meanings.used[field] = meanings.only(field, found)
        elif (column := meanings.column_of(key or field)) is not None:
            is_sure = meanings.is_stated(column) or meanings.fields[column].is_sure
            # A column “Time” may hold the hour, and one that is empty says nothing.
            if field == "time_point" and not any(
                read_time_point(self._label(column, row[column])) or (is_sure and tidy(row[column]))
                for _, row in self._table.rows()
            ):
                del meanings.used[field]
            else:
                self.at[field] = column

    def _read_dates(self, stated: str) -> None:
        table = self._table
        if "date_of_birth" not in self.at and not self.at.keys() >= set(_DATES[1:]):
            for field in self.at.keys() & _DATES:  # One date alone tells nothing.
                del self.at[field], self._meanings.used[field]
        names = {field: table.name(self.at[field]) for field in _DATES if field in self.at}
        cells = {
            name: [(number, row[self.at[field]]) for number, row in table.rows()]
            for field, name in names.items()
        }
        orders, doubts = find_date_orders(cells, stated)
        for doubt in doubts:
            table.doubt(doubt)
        for field, name in names.items():
            latest = self._today.year + (-AGES.start if field == "date_of_birth" else 5)
            self._readers[field] = partial(read_date, order=orders[name], latest_year=latest)

    def _label(self, column: int, cell: str) -> str:
        number = read_number(cell)
        code = tidy(cell) if number is None else f"{number:.15g}"
        return self._meanings.codes.get(column, {}).get(code, tidy(cell))

    def _reading(self, field: str) -> Callable[[str], Any]:
        read = self._readers[field]
        is_absent = is_missing if field in ("age", "days_after_treatment") else is_gap

        def reading(cell: str) -> Any:
            text = self._label(self.at[field], cell)
            is_withheld = text == SUPPRESSED or is_missing(cell, self._missing) or is_absent(text)
            return None if is_withheld else read(text)

        return reading

    def read(self, number: int, cells: list[str], problems: Problems) -> CaseMix:
        said = {}
        for field, column in self.at.items():
            try:
                said[field] = self._readers[field](cells[column])
            except InputError as error:
                problems.add(number, self._table.name(column), error)
        age = said.get("age") or said.get("age_band")
        treated, filled_in = said.get("treatment_date"), said.get("date")
        if born := said.get("date_of_birth"):
            age = age_on(treated or filled_in or self._today, born)
            if age not in AGES:
                fault = InputError("This gives an age of %(age)s. Correct the dates.", age=age)
                problems.add(number, self._table.name(self.at["date_of_birth"]), fault)

        days = (filled_in - treated).days if treated and filled_in else None
        days = days if self._goes_by_dates else said.get("days_after_treatment")
        is_before = None if "time_point" in self.at else True
        if said.get("time_point") not in (None, UNCLEAR):
            is_before = said["time_point"] in BEFORE_TREATMENT
        elif days is not None:
            is_before = days <= 0
        procedure, is_revision = said.get("procedure") or "", said.get("revision_flag")
        return CaseMix(
            age, said.get("sex") or "", "revision" if is_revision else procedure, is_before
        )

    def _age(self, cell: str) -> int | None:
        number = read_number(cell)
        if number is not None and int(number) in AGES:
            return int(number)
        if (age := age_in_band(cell)) or is_gap(cell):
            return age
        raise InputError(
            "“%(value)s” is not an age. Give it in years, from 10 to 120.", value=quote(cell)
        )

    def _sex(self, cell: str) -> str:
        if self._is_nhs and (code := read_number(cell)) is not None:
            return SEXES.get(code, "")
        if (sex := look_up("sex", cell)) is None:
            raise InputError(
                "“%(value)s” is not a sex. Write female, male or other, or give the codes, as in "
                '--column "%(column)s=sex (1 male, 2 female)".',
                value=quote(cell),
                column=self._table.letter(self.at["sex"]),
            )
        return sex


def _revision_flag(cell: str) -> bool:
    kind = look_up("yes_no", cell) or (read_site(cell) or Site()).procedure
    if kind not in ("yes", "no", "revision", "primary"):
        raise InputError("“%(value)s” is no revision flag. Write 1 or 0.", value=quote(cell))
    return kind in ("yes", "revision")
