"""One sheet of an xlsx, xls or ods workbook, with every cell as text."""

from collections.abc import Iterator
from datetime import datetime, time
from itertools import islice
from typing import IO, Any
from zipfile import ZipFile, is_zipfile

from questionnaires.phrases import gettext_noop
from questionnaires.tables.damage import empty_file, refusing_damage
from questionnaires.tables.header import SAMPLE_ROWS, Knows, Row, find_header
from questionnaires.tables.limits import Limits
from questionnaires.tables.ods import survey_ods
from questionnaires.tables.problems import AmbiguityError
from questionnaires.tables.xlsx import ZeroPadding, survey_xlsx


class Sheet:
    def __init__(self, file: IO[bytes], name: str | None, knows: Knows, limits: Limits) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        with refusing_damage():
            padding = _survey(file, limits)
            file.seek(0)
            book = CalamineWorkbook.from_filelike(file)
        sheets = [one for one in book.sheets_metadata if one.typ == SheetTypeEnum.WorkSheet]
        self.names = [one.name for one in sheets if one.visible == SheetVisibleEnum.Visible]

        # Only the best sheet so far stays in memory.
        fits: dict[str, int] = {}
        for candidate in [self._named(name)] if name else self.names:
            with refusing_damage():
                sheet = book.get_sheet_by_name(candidate)
            if sheet.end is None:
                continue
            limits.check_sheet(sheet.end[0] + 1, sheet.end[1] + 1)
            fit = find_header(islice(_rows(sheet, {}), SAMPLE_ROWS), knows)[2]
            if fit > max(fits.values(), default=-1):
                self.name, self._sheet = candidate, sheet
            fits[candidate] = fit
        if not fits:
            raise empty_file()
        rivals = [
            one for one, fit in fits.items() if 2 * fit > fits[self.name] or not fits[self.name]
        ]
        if len(rivals) > 1:
            raise self._which_sheet(
                gettext_noop("Several sheets hold a table: %(sheets)s. Say which one to read."),
                rivals,
            )
        self._padding = padding.get(self.name, {})

    def least_rows(self) -> int:
        return self._sheet.height

    def rows(self) -> Iterator[Row]:
        return _rows(self._sheet, self._padding)

    def _named(self, name: str) -> str:
        for candidate in self.names:
            if candidate.strip().casefold() == name.strip().casefold():
                return candidate
        raise self._which_sheet(
            gettext_noop("There is no sheet of that name. The sheets are: %(sheets)s."), self.names
        )

    def _which_sheet(self, template: str, sheets: list[str]) -> AmbiguityError:
        error = AmbiguityError(
            template, option="sheet", usage="--sheet NAME", sheets=", ".join(sheets)
        )
        error.choices = self.names
        return error


def _survey(file: IO[bytes], limits: Limits) -> dict[str, ZeroPadding]:
    """An xls file is no zip, and is too small in rows and columns to need this."""
    if not is_zipfile(file):
        return {}
    with ZipFile(file) as archive:
        is_ods = "content.xml" in archive.namelist()
        return (survey_ods if is_ods else survey_xlsx)(archive, limits)


def _rows(sheet: Any, padding: ZeroPadding) -> Iterator[Row]:
    # calamine gives the empty rows above the first cell, but not the empty columns to its left.
    margin = [""] * sheet.start[1]
    rows = sheet.iter_rows()
    with refusing_damage():
        for number, values in enumerate(rows, 1):
            cells = margin + [value if type(value) is str else _text(value) for value in values]
            for column, digits in padding.get(number, ()):
                if column < len(cells) and cells[column].isdigit():
                    cells[column] = cells[column].zfill(digits)
            yield number, cells


def _text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):
        # A spreadsheet shows 15 digits; the rest is the noise of binary fractions.
        return str(int(value)) if value.is_integer() else f"{value:.15g}"
    if isinstance(value, datetime) and value.time() == time():
        return str(value.date())
    return str(value)
