"""NHS England's record files: one row for each operation, with its forms before and after."""

import sys
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from questionnaires.phrases import InputError, gettext_noop
from questionnaires.tables.cells import is_blank, quote, read_number, tidy, words
from questionnaires.tables.problems import AmbiguityError, Problems
from scoring.files.answers import Answers, has_answers
from scoring.files.companion_cells import CompanionCells
from scoring.files.companion_columns import nhs_sets
from scoring.files.form_reader import FormReader
from scoring.files.nhs_questions import ASKED
from scoring.files.options import ReadOptions, open_file

SUPPRESSED = "*"
SEXES: dict[float | None, str] = {1: "male", 2: "female"}
HEADINGS = {
    "provider": "Provider Code",
    "procedure": "Revision Flag",
    "record_year": "Year",
    "age_band": "Age Band",
    "sex": "Gender",
}
_LONGEST = {"provider": 40, "record_year": 10, "age_band": 20}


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
    companions: Mapping[tuple[str, str], Answers]
    """If asked for, the other forms that have an answer, by questionnaire and `pre` or `post`."""


def read_nhs_file(
    source: str | Path | IO[bytes], *, progress: bool = False, companions: bool = False
) -> Iterator[NhsRecord]:
    """For commands that take no options. Faults in cells are raised after the last record."""
    options, problems = ReadOptions(), Problems()
    with open_file(source, options, progress=progress) as table:
        try:
            reader = FormReader(table, options)
        except AmbiguityError as error:
            if any("replacement" in heading.lower() for heading in table.header):
                raise InputError(error.phrase.template, field="", **error.phrase.values) from None
            raise _not_nhs() from None
        at = nhs_columns(reader, predictions=True)
        yield from nhs_records(reader, at, problems, nhs_companions(reader) if companions else {})
    problems.check()
    for doubt in table.doubts:
        print(f"Warning: {doubt.phrase}", file=sys.stderr)


def nhs_columns(reader: FormReader, *, predictions: bool = False) -> dict[str, int]:
    """The columns beside the answers, by field."""
    if not reader.is_nhs or sorted(layout.label for layout in reader.layouts) != ["post", "pre"]:
        raise _not_nhs()
    spec, headings = reader.layouts[0].spec, dict(HEADINGS)
    if predictions:
        headings["predicted"] = f"{spec.joint} Replacement {spec.code} Post-Op Q Predicted"
    present = {words(heading): column for column, heading in enumerate(reader.table.header)}
    at = {field: present[words(name)] for field, name in headings.items() if words(name) in present}
    if absent := [field for field in ("provider", "procedure") if field not in at]:
        raise InputError(
            gettext_noop("The NHS record file lacks its column “%(column)s”. Put it back."),
            column=HEADINGS[absent[0]],
        )
    return at


def nhs_companions(reader: FormReader) -> dict[tuple[str, str], CompanionCells]:
    """What reads each of the other forms for which the file has columns."""
    return {
        (spec.code, layout.label): CompanionCells(layout, reader.table, reader.options.missing)
        for spec in dict.fromkeys(spec for specs in ASKED.values() for spec in specs)
        for layout in nhs_sets(spec, reader.meanings)
    }


def nhs_records(
    reader: FormReader,
    at: dict[str, int],
    problems: Problems,
    companions: Mapping[tuple[str, str], CompanionCells],
) -> Iterator[NhsRecord]:
    spec, labels = reader.layouts[0].spec, [layout.label for layout in reader.layouts]
    for number, cells, forms in reader.rows(problems):
        values = defaultdict(str, {field: _value(cells[column]) for field, column in at.items()})
        flag, predicted = read_number(values["procedure"]), read_number(values["predicted"])
        wrong = [field for field, longest in _LONGEST.items() if len(values[field]) > longest]
        if flag not in (0, 1):
            wrong.append("procedure")
        if values["predicted"] and predicted is None:
            wrong.append("predicted")
        for field in wrong:
            error = InputError(
                gettext_noop("NHS records have no such value as “%(value)s” here. Correct it."),
                value=quote(cells[at[field]]),
            )
            problems.add(number, reader.table.name(at[field]), error)
        pre, post = (forms[labels.index(label)] for label in ("pre", "post"))
        others = {
            key: answers
            for key, one in companions.items()
            if (answers := one.read(number, cells, problems)) and has_answers(answers)
        }
        if pre and post and not wrong:
            yield NhsRecord(
                row=number,
                provider=values["provider"].upper(),
                year=values["record_year"],
                joint=spec.joint,
                instrument=spec.code,
                is_revision=flag == 1,
                age_band=values["age_band"],
                sex=SEXES.get(read_number(values["sex"]), ""),
                pre=pre,
                post=post,
                predicted=predicted,
                companions=others,
            )


def _value(cell: str) -> str:
    text = tidy(cell)
    return "" if text == SUPPRESSED or is_blank(text) else text


def _not_nhs() -> InputError:
    return InputError(
        gettext_noop(
            "This is not an NHS record file. One has a row for each operation and columns such as "
            "“Knee Replacement Pre-Op Q Pain”, for before and after."
        )
    )
