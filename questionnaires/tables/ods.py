"""What calamine does not tell about an ods file: its extent before loading, and leading zeros."""

from collections import defaultdict
from xml.parsers import expat
from zipfile import ZipFile

from questionnaires.tables.limits import Limits
from questionnaires.tables.xlsx import ZeroPadding


def survey_ods(archive: ZipFile, limits: Limits) -> dict[str, ZeroPadding]:
    """Refuse a sheet that would not fit in memory, and find each sheet's padded numbers."""
    survey, parser = _Survey(limits), expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.CharacterDataHandler = survey.start, survey.text
    with archive.open("content.xml") as xml:
        parser.ParseFile(xml)
    return survey.padding


class _Survey:
    """Rows and cells may be repeated, so each has a first and a last position."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.padding: dict[str, ZeroPadding] = defaultdict(lambda: defaultdict(list))
        self.sheet, self.width = "", 0
        self.rows = self.columns = range(0)
        self.is_number = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in ("table:table-cell", "table:covered-table-cell"):
            self.columns = _after(self.columns, attributes.get("table:number-columns-repeated"))
            self.is_number = attributes.get("office:value-type") == "float"
            if "office:value-type" in attributes:
                self.width = max(self.width, self.columns.stop)
                self.limits.check_sheet(self.rows.stop, self.width)
        elif tag == "table:table-row":
            self.rows = _after(self.rows, attributes.get("table:number-rows-repeated"))
            self.columns = range(0)
        elif tag == "table:table":
            self.sheet, self.width, self.rows = attributes.get("table:name", ""), 0, range(0)

    def text(self, shown: str) -> None:
        if self.is_number and len(shown) > 1 and shown[0] == "0" and shown.isdigit():
            for row in self.rows:
                self.padding[self.sheet][row + 1] += [(at, len(shown)) for at in self.columns]


def _after(previous: range, repeated: str | None) -> range:
    count = int(repeated[:12]) if repeated and repeated.isdecimal() else 1
    return range(previous.stop, previous.stop + count)
