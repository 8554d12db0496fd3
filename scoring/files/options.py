"""What a user can say about how a file is to be read, on a page or on the command line."""

from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import IO, Any

from questionnaires.catalogue import OXFORD, SHIPPED, InstrumentSpec, plain_code, unknown_instrument
from questionnaires.catalogue.definition_file import MAX_BYTES, read_definition
from questionnaires.phrases import InputError, gettext_noop
from questionnaires.tables.dates import DAY_FIRST, MONTH_FIRST
from questionnaires.tables.limits import COMMAND_LIMITS, Limits
from questionnaires.tables.reader import Table, open_table
from scoring.files.answers import FILE_SCALES
from scoring.files.companion_headings import read_companion_heading
from scoring.files.field_headings import field_of
from scoring.files.group_headings import group_of
from scoring.files.headings import is_known
from scoring.files.site_data import known_specs

ANY_INSTRUMENT = f"{', '.join(SHIPPED)}, or the code of one of the site's own"
ORDERS = list(dict.fromkeys(name for spec in OXFORD.values() for name in spec.orders))


@dataclass(frozen=True)
class ReadOptions:
    """Whatever is left empty is worked out from the file."""

    instrument: str = ""
    scale: str = ""
    order: str = ""
    date_order: str = ""
    sheet: str = ""
    encoding: str = ""
    columns: tuple[tuple[str, str], ...] = ()
    """Pairs of a column (its heading or its letter) and what it holds."""
    items: tuple[str, ...] = ()
    """For each form of a row, its question columns in order, such as `B:M` or `6m=N:Y`."""
    missing: tuple[str, ...] = ()
    """Further codes for a value that is missing."""
    joint: str = ""
    """For an import of a questionnaire that suits any."""
    value_set: str = ""

    @cached_property
    def companion(self) -> InstrumentSpec | None:
        """The chosen questionnaire, unless it is one of Oxford's."""
        code = plain_code(self.instrument)
        if not code or code in OXFORD:
            return None
        if code not in SHIPPED and "." in code:
            return _defined_in(Path(self.instrument))
        known = SHIPPED if code in SHIPPED else known_specs()
        if code not in known:
            raise unknown_instrument(self.instrument, known)
        return known[code]

    def knows(self, heading: str) -> bool:
        spec = self.companion
        return is_known(heading) or bool(spec and read_companion_heading(spec, heading))

    @classmethod
    def from_values(cls, values: Mapping[str, Any]) -> "ReadOptions":
        return cls(**{one.name: values[one.name] for one in fields(cls) if values.get(one.name)})


def open_file(
    source: str | Path | IO[bytes],
    options: ReadOptions,
    *,
    limits: Limits = COMMAND_LIMITS,
    progress: bool = False,
    has_forms: bool = True,
) -> AbstractContextManager[Table]:
    """Pass `has_forms=False` where a list of patients is wanted, as by `import_patients` and its
    page: then only the headings of details count in choosing a workbook's sheet."""
    explained = {column.casefold(): meaning for column, meaning in options.columns}
    reads_groups = has_forms and not any("=" in columns for columns in options.items)
    return open_table(
        source,
        knows=lambda heading: options.knows(heading) or heading.strip().casefold() in explained,
        knows_detail=lambda heading: field_of(explained.get(heading.strip().casefold(), heading)),
        knows_group=lambda text: group_of(text, options.instrument) if reads_groups else "",
        has_forms=has_forms,
        sheet=options.sheet,
        encoding=options.encoding,
        limits=limits,
        progress=progress,
    )


def add_file_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="CSV, TSV, xlsx, xls, ods or a zip of one; - is standard input"
    )
    parser.add_argument(
        "--column",
        dest="columns",
        action="append",
        type=_column_meaning,
        metavar="COLUMN=MEANING",
        help='What a column holds, as in "Pain today=q1" or F=ignore. COLUMN is a heading, '
        "with * for any text, or a letter. May be repeated.",
    )
    parser.add_argument(
        "--missing",
        action="append",
        metavar="CODE",
        help="A further code for a missing value, such as 88 or -1. May be repeated.",
    )
    parser.add_argument("--sheet", help="The sheet to read, where a workbook has several tables")
    parser.add_argument("--encoding", help="The encoding of a text file, such as cp1250")


def add_date_order_argument(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--date-order",
        type=str.lower,
        choices=[DAY_FIRST, MONTH_FIRST],
        help="Whether 01/02/2024 has the day or the month first",
    )


def add_form_arguments(parser: ArgumentParser, instruments: str = ", ".join(OXFORD)) -> None:
    parser.add_argument("--instrument", help=f"{instruments}; needed unless the file names it")
    parser.add_argument(
        "--scale",
        type=str.lower,
        choices=list(FILE_SCALES),
        help="How answers are coded: current is 0-4 with 4 best, legacy is 1-5 with 1 best; "
        "their reverses have 0 and 5 best",
    )
    parser.add_argument(
        "--order",
        type=str.lower,
        metavar="NAME",
        help=f"The order of numbered questions: {', '.join(ORDERS)} (default: standard)",
    )
    parser.add_argument(
        "--items",
        action="append",
        metavar="COLUMNS",
        help='The question columns in order, by letter or heading: B:M, "Q2:Q13" or B:G,J:O. '
        "For several forms in a row, repeat it with a time point: pre=B:M and 6m=N:Y.",
    )


def _defined_in(path: Path) -> InstrumentSpec:
    try:
        with path.open("rb") as file:
            return read_definition(file.read(MAX_BYTES + 1))
    except OSError:
        raise InputError(
            gettext_noop("“%(name)s” is not a readable file with a questionnaire’s definition."),
            name=path,
        ) from None


def _column_meaning(text: str) -> tuple[str, str]:
    column, _, meaning = text.rpartition("=")
    if not column.strip():
        raise ArgumentTypeError('write it as COLUMN=MEANING, such as "Pain today=q1"')
    return column.strip(), meaning.strip()
