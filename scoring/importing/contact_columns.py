"""A row's telephone numbers, postal address and relative.

What cannot be read draws a note and is left out: it never costs the row or stops the file.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from questionnaires.clinic.contacts import STREET_LINES, clean_contacts
from questionnaires.field_checks import check_fields, not_one_of
from questionnaires.models import Patient
from questionnaires.phones import is_mobile, read_numbers
from questionnaires.phrases import InputError, Phrase, gettext_noop
from questionnaires.tables.cells import is_error, tidy
from scoring.files.gaps import is_missing
from scoring.files.vocabulary import look_up
from scoring.importing.detail_columns import DetailColumns
from scoring.importing.summary import Summary

FIELDS = ("mobile", "landline", "address", "preferred_channel", "relative_name", "relative_phone")
"""As a record has them. An address is one value, so that two are never mixed."""

LEFT_OUT = gettext_noop("Column %(column)s is left out of the row. %(problem)s")
NO_ADDRESS = gettext_noop("The address is left out, because of column %(column)s. %(problem)s")
IS_LANDLINE = gettext_noop(
    "The number in column %(column)s is no mobile, and counts as a landline."
)
SURPLUS = gettext_noop(
    "A number in column %(column)s is left out: a patient has one mobile and one other number."
)
ROWS_NAMED = 500
_OF_ADDRESS = ("house_number", "postcode", "town", "country")
_NUMBER_FIRST = ("GB", "IE", "FR", "LU", "US", "CA", "AU", "NZ")
_FIVE_DIGITS = ("DE", "FR", "IT", "ES", "FI", "US")


class ContactColumns:
    def __init__(self, columns: DetailColumns, country: str, missing: Sequence[str]) -> None:
        meanings = columns.meanings
        self._table, self._country, self._missing = meanings.table, country, missing
        self._codes = meanings.codes
        self._columns: dict[str, list[int]] = defaultdict(list)
        for at in meanings.unused():
            kind = look_up("contact", meanings.heading(at))
            # “Mobile” or “Phone” may as well head a column of ticks or points.
            sample = columns.values.samples.get(at)
            is_ticks = sample and all(len(one) < 2 or look_up("yes_no", one) for one in sample)
            if kind and (meanings.is_stated(at) or kind == "house_number" or not is_ticks):
                self._columns[kind].append(at)
        if "street" not in self._columns:  # A town alone is no address, and may be the hospital's.
            for kind in _OF_ADDRESS:
                self._columns.pop(kind, None)
        for kind, taken in self._columns.items():
            for place, at in enumerate(taken, 1):
                meanings.used[f"{place}_{kind}" if place > 1 else kind] = at
        self.taken = [at for taken in self._columns.values() for at in taken]

    def read(self, number: int, cells: list[str], summary: Summary) -> dict[str, Any]:
        if not self.taken:
            return {}
        self._row, self._cells, self._summary = number, cells, summary
        found = self._numbers() | self._address()
        for kind in ("preferred_channel", "relative_name", "relative_phone"):
            for at, text in self._said(kind)[:1]:
                with self._noting(LEFT_OUT, {"": at}):
                    found[kind] = self._value(kind, tidy(text))
        return found

    def _said(self, kind: str) -> list[tuple[int, str]]:
        cells = ((at, self._cells[at]) for at in self._columns.get(kind, ()))
        return [
            (at, self._codes.get(at, {}).get(cell, cell))
            for at, cell in cells
            if not is_missing(cell, self._missing)
        ]

    def _value(self, kind: str, text: str) -> str:
        if kind == "relative_phone":
            return read_numbers(text, self._country)[0]
        if kind == "relative_name":
            check_fields(Patient, {kind: text})
            return text
        if (channel := look_up("channel", text)) is None:
            raise not_one_of(text, Patient.Channel.values)
        return channel

    def _numbers(self) -> dict[str, Any]:
        given: list[tuple[str, int, str]] = []
        for kind in ("mobile", "landline", "phone"):
            for at, text in self._said(kind):
                with self._noting(LEFT_OUT, {"": at}):
                    given += [(kind, at, each) for each in read_numbers(text, self._country)]
        mobiles = [each for kind, _, each in given if kind != "landline" and is_mobile(each)]
        others = [each for _, _, each in given if each not in mobiles] + mobiles[1:]
        found = dict(zip(["mobile"], mobiles, strict=False))
        found |= zip(["landline"], (one for one in others if one not in mobiles[:1]), strict=False)
        for kind, at, each in given:
            if each not in found.values():
                self._note(SURPLUS, at)
            elif kind == "mobile" and not mobiles:
                self._note(IS_LANDLINE, at)
        return found

    def _address(self) -> dict[str, Any]:
        said = {kind: self._said(kind) for kind in ("street", *_OF_ADDRESS)}
        if not said["street"]:
            return {}
        places = {kind: cells[0][0] for kind, cells in said.items() if cells}
        with self._noting(NO_ADDRESS, places | {"": places["street"]}):
            for kind, cells in said.items():
                if any(is_error(text) or "@" in text for _, text in cells):
                    raise InputError(gettext_noop("This is no part of an address."), field=kind)
            parts = {kind: _whole(said[kind][0][1]) if said[kind] else "" for kind in _OF_ADDRESS}
            parts = clean_contacts(parts, self._country)
            country = parts["country"] or self._country
            if country in _FIVE_DIGITS and re.fullmatch("[0-9]{4}", parts["postcode"]):
                parts["postcode"] = f"0{parts['postcode']}"  # A spreadsheet has dropped the zero.
            del parts["house_number"]
            house = " ".join(_whole(text) for _, text in said["house_number"])
            lines = [tidy(line) for _, text in said["street"] for line in text.splitlines()]
            lines = list(dict.fromkeys(filter(None, lines))) or [""]
            lines[0] = f"{house} {lines[0]}" if country in _NUMBER_FIRST else f"{lines[0]} {house}"
            lines[STREET_LINES - 1 :] = [", ".join(lines[STREET_LINES - 1 :])]
            parts |= clean_contacts({"street": "\n".join(lines)}, self._country)
            check_fields(Patient, parts)
            return {"address": Patient.Address(**parts)}
        return {}

    @contextmanager
    def _noting(self, template: str, columns: dict[str, int]) -> Iterator[None]:
        """`columns` goes by the field that an error names."""
        try:
            yield
        except InputError as error:
            self._note(template, columns.get(error.field, columns[""]), problem=error.phrase)

    def _note(self, template: str, column: int, **values: object) -> None:
        phrase = Phrase(template, values | {"column": self._table.name(column)})
        self._summary.note_up_to(ROWS_NAMED, self._row, phrase)


def _whole(cell: str) -> str:
    """Programs that take a postcode for a number write 8001 as 8001.0."""
    return re.sub(r"^([0-9]+)[.,]0+$", r"\1", tidy(cell))
