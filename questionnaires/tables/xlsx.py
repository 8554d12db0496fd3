"""What calamine does not tell about an xlsx file: its extent before loading, and leading zeros."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import reduce
from pathlib import PurePosixPath
from zipfile import ZipFile

from questionnaires.tables.limits import MEGABYTE, Limits

ZeroPadding = dict[int, list[tuple[int, int]]]
"""By row number: the columns whose number is shown with leading zeros, and to how many digits."""

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})([0-9]{1,9})"[^>/]*>')
_STYLED_CELL = re.compile(rb'<c r="([A-Z]{1,3})([0-9]{1,9})" s="([0-9]+)"')
_MAX_INDEX_BYTES = 20 * MEGABYTE


def survey_xlsx(archive: ZipFile, limits: Limits) -> dict[str, ZeroPadding]:
    """Refuse a sheet that would not fit in memory, and find each sheet's padded numbers."""
    digits = _digits_by_style(archive)
    return {
        name: _survey_sheet(archive, path, digits, limits)
        for name, path in _sheet_paths(archive).items()
    }


def _survey_sheet(
    archive: ZipFile, path: str, digits: dict[bytes, int], limits: Limits
) -> ZeroPadding:
    padding: ZeroPadding = defaultdict(list)
    rows = columns = 0
    for block in _blocks(archive, path):
        if cells := _FILLED_CELL.findall(block):
            letters, numbers = zip(*cells, strict=True)
            columns = max(columns, *map(_column_number, set(letters)))
            rows = max(rows, *map(int, set(numbers)))
            limits.check_sheet(rows, columns)
        for letter, number, style in _STYLED_CELL.findall(block) if digits else ():
            if style in digits:
                padding[int(number)].append((_column_number(letter) - 1, digits[style]))
    return padding


def _blocks(archive: ZipFile, path: str) -> Iterator[bytes]:
    """The XML in pieces that do not cut a tag in two."""
    with archive.open(path) as xml:
        rest = b""
        while block := xml.read(MEGABYTE):
            whole, bracket, rest = (rest[-MEGABYTE:] + block).rpartition(b">")
            yield whole + bracket


def _column_number(letters: bytes) -> int:
    return reduce(lambda number, letter: number * 26 + letter - ord("A") + 1, letters, 0)


def _sheet_paths(archive: ZipFile) -> dict[str, str]:
    paths = {PurePosixPath(path).name: path for path in archive.namelist()}
    targets = {
        link.get("Id"): PurePosixPath(link.get("Target", "")).name
        for link in _elements(archive, "xl/_rels/workbook.xml.rels", "{*}Relationship")
    }
    return {
        sheet.get("name", ""): paths[targets[value]]
        for sheet in _elements(archive, "xl/workbook.xml", "{*}sheets/{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id") and targets.get(value) in paths
    }


def _digits_by_style(archive: ZipFile) -> dict[bytes, int]:
    """The styles with a number format such as `000000`."""
    digits = {
        number_format.get("numFmtId"): len(code)
        for number_format in _elements(archive, "xl/styles.xml", "{*}numFmts/{*}numFmt")
        if re.fullmatch("0{2,64}", code := number_format.get("formatCode", ""))
    }
    return {
        b"%d" % index: digits[style["numFmtId"]]
        for index, style in enumerate(_elements(archive, "xl/styles.xml", "{*}cellXfs/{*}xf"))
        if style.get("numFmtId") in digits
    }


def _elements(archive: ZipFile, path: str, pattern: str) -> list[dict[str, str]]:
    from xml.etree import ElementTree

    if path not in archive.namelist():
        return []
    with archive.open(path) as xml:
        root = ElementTree.fromstring(xml.read(_MAX_INDEX_BYTES))
    return [element.attrib for element in root.findall(pattern)]
