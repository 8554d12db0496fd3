"""NHS England's record files: one row for each operation, with its forms before and after."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from questionnaires.phrases import InputError, gettext_noop
from questionnaires.tables.cells import is_blank, quote, read_number, tidy, words
from questionnaires.tables.problems import AmbiguityError, Problems
from scoring.exchange.forms import Answers, FormReader
from scoring.exchange.options import ReadOptions, open_file

SUPPRESSED = "*"
SEXES = {1: "male", 2: "female"}
_LONGEST = {"Provider Code": 40, "Year": 10, "Age Band": 20}


@dataclass(frozen=True, slots=True)
class NhsRecord:
    """A suppressed or absent value is empty."""

    row: int
    provider: str
    year: str
    joint: str
    instrument: str
    is_revision: bool
    age_band: str
    sex: str
    pre: Answers
    post: Answers
    predicted: float | None
    """NHS's prediction of the total after the operation."""


def read_nhs_file(source: str | Path | IO[bytes], *, progress: bool = False) -> Iterator[NhsRecord]:
    """Faults in cells are raised after the last record."""
    options, problems = ReadOptions(), Problems()
    with open_file(source, options, progress=progress) as table:
        try:
            reader = FormReader(table, options)
        except AmbiguityError as error:
            if any("replacement" in heading.lower() for heading in table.header):
                raise InputError(error.phrase.template, **error.phrase.values) from None
            raise _not_nhs() from None
        yield from nhs_records(reader, problems, predictions=True)
    problems.check()


def nhs_records(
    reader: FormReader, problems: Problems, *, predictions: bool = False
) -> Iterator[NhsRecord]:
    table, spec = reader.table, reader.layouts[0].spec
    labels = [layout.label for layout in reader.layouts]
    if not reader.is_nhs or sorted(labels) != ["post", "pre"]:
        raise _not_nhs()
    columns = {words(heading): column for column, heading in enumerate(table.header)}
    at = {name: columns.get(words(name), -1) for name in (*_LONGEST, "Revision Flag", "Gender")}
    if absent := [name for name in ("Provider Code", "Revision Flag") if at[name] < 0]:
        raise InputError(
            gettext_noop("The NHS record file lacks its column “%(column)s”. Put it back."),
            column=absent[0],
        )
    at["Predicted"] = columns.get(f"{spec.joint} replacement {spec.code} post op q predicted", -1)

    for number, cells, forms in reader.rows(problems):
        values = {name: _value(cells, column) for name, column in at.items()}
        flag, predicted = read_number(values["Revision Flag"]), read_number(values["Predicted"])
        wrong = [name for name, longest in _LONGEST.items() if len(values[name]) > longest]
        wrong += ["Revision Flag"] * (flag not in (0, 1))
        wrong += ["Predicted"] * bool(predictions and predicted is None and values["Predicted"])
        for name in wrong:
            error = InputError(
                gettext_noop("NHS records have no such value as “%(value)s” here. Correct it."),
                value=quote(cells[at[name]]),
            )
            problems.add(number, table.name(at[name]), error)
        pre, post = (forms[labels.index(label)] for label in ("pre", "post"))
        if pre and post and not wrong:
            yield NhsRecord(
                row=number,
                provider=values["Provider Code"].upper(),
                year=values["Year"],
                joint=spec.joint,
                instrument=spec.code,
                is_revision=flag == 1,
                age_band=values["Age Band"],
                sex=SEXES.get(int(read_number(values["Gender"]) or 0), ""),
                pre=pre,
                post=post,
                predicted=predicted,
            )


def _value(cells: list[str], column: int) -> str:
    text = tidy(cells[column]) if column >= 0 else ""
    return "" if text == SUPPRESSED or is_blank(text) else text


def _not_nhs() -> InputError:
    return InputError(
        gettext_noop(
            "This is not an NHS record file. One has a row for each operation and columns such as "
            "“Knee Replacement Pre-Op Q Pain”, for before and after."
        )
    )
