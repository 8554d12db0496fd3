"""Which columns hold the details of a clinic's file, for the whole row or for one of its forms."""

import re
from collections.abc import Callable
from datetime import date

from questionnaires.phrases import InputError, gettext_noop
from questionnaires.tables.cells import read_number, words
from questionnaires.tables.dates import DAY_FIRST, MONTH_FIRST
from questionnaires.tables.problems import AmbiguityError
from scoring.files.field_headings import FieldHeading
from scoring.files.meanings import Meanings
from scoring.files.options import ReadOptions
from scoring.files.survey_tools import REDCAP
from scoring.files.time_words import read_time_point
from scoring.importing import values
from scoring.importing.column_values import ColumnValues, field_by_values
from scoring.importing.form_sets import FormSet
from scoring.importing.values import REGISTRY_FIELDS

PATIENT_FIELDS = (
    "family_name",
    "given_name",
    "date_of_birth",
    "sex",
    "language",
    "email",
    "consent",
    "has_died",
    "date_of_death",
)
EPISODE_FIELDS = ("joint", "side", "procedure", "surgeon", "treatment_date")
FORM_FIELDS = ("date", "time_point")
EXPORT_FIELDS = ("episode", "anonymous", "wording_edition", "wording")
MARKS = ("cancelled", "withdrawn", "status", "alive", "revision_flag")
WEIGHTY = {
    *("patient_id", "side", "treatment_date", "date"),
    *("has_died", "date_of_death", "alive", "cancelled", "withdrawn"),
}
"""For these, a column that mostly fits is taken and its other cells are refused."""

_SAME_TIME = {"baseline": "pre", "0w": "pre", "0m": "pre"}
_MADE_UP_TOKEN = re.compile(r"(?=.*[a-z])(?=.*[A-Z])[\w~]{15,}")

ORIGIN = ("mode", "answered_by")


class DetailColumns:
    def __init__(
        self,
        meanings: Meanings,
        options: ReadOptions,
        sets: list[FormSet],
        *,
        is_exact: bool,
        today: date,
    ) -> None:
        self.meanings, self.sets, self._is_exact = meanings, sets, is_exact
        self._tool, self._missing = meanings.tool, options.missing
        self._readers = [values.readers(today, order) for order in (DAY_FIRST, MONTH_FIRST)]
        self._joints = {one.joint for one in sets}
        self.has_one_time = len({one.time for one in sets}) == 1
        unsettled = [at for at in meanings.unused() if self._needs_a_look(at)]
        self.values = ColumnValues(meanings, unsettled, options.missing)

        fields = ["patient_id", "name", *PATIENT_FIELDS, *EPISODE_FIELDS, *MARKS]
        fields += FORM_FIELDS if self.has_one_time else ()
        fields += EXPORT_FIELDS + REGISTRY_FIELDS if is_exact else ()
        found = {field: self._take(field, field, self._is_for_row) for field in fields}
        self.of_row = {field: column for field, column in found.items() if column is not None}
        self._take_from_tool()
        self._take_by_values()
        self.of_set = [self._own_columns(one) for one in sets]
        """For each set of questions, the columns that count in place of the row's."""
        self.origin = {name: self._of_forms(name) if is_exact else {} for name in ORIGIN}
        """In our own export, the columns that say how and by whom, by their forms' time."""

    def codes(self, field: str, column: int) -> dict[str, str]:
        return self.meanings.codes.get(column) or self._tool.codes.get(field, {})

    def is_sure(self, column: int) -> bool:
        heading = self.meanings.fields.get(column)
        return self.meanings.is_stated(column) or bool(heading and heading.is_sure)

    def share(self, field: str, column: int) -> float:
        """How many of the column's values could be that field's."""
        sample, codes = self.values.samples.get(column, ()), self.codes(field, column)
        readers = [values.decoding(field, one[field], codes, ()) for one in self._readers]
        fitting = max(sum(_fits(read, cell) for cell in sample) for read in readers)
        return fitting / len(sample) if sample else 0

    def _of_forms(self, field: str) -> dict[str, int]:
        found = {}
        for column in self.meanings.unused():
            label, name, rest = words(self.meanings.heading(column)).partition(words(field))
            if name and not rest and (time := label and read_time_point(label)) is not None:
                found[time] = self.meanings.used[f"{time}_{field}".lstrip("_")] = column
        return found

    def _needs_a_look(self, column: int) -> bool:
        if self.is_sure(column):
            return bool(self._tool.name) and not self.meanings.is_stated(column)
        return not self._is_exact

    def _is_for_row(self, heading: FieldHeading) -> bool:
        return not (heading.side or heading.time) and (
            not heading.joint or self._joints <= {heading.joint}
        )

    def _take(self, key: str, field: str, fits: Callable[[FieldHeading], bool]) -> int | None:
        meanings = self.meanings
        candidates = [
            at
            for at, heading in meanings.fields.items()
            if heading.field == field and fits(heading) and self._is_usable(heading, at)
        ]
        if not any(map(self.is_sure, candidates)):
            if field == "date":  # Of two likely ones neither is taken, and both draw a doubt.
                candidates = [at for at in candidates if meanings.fields[at].joint] or candidates
                candidates = candidates if len(candidates) == 1 else []
            elif field not in WEIGHTY:
                candidates = candidates[:1]
        return meanings.choose(key, candidates)

    def _is_usable(self, heading: FieldHeading, column: int) -> bool:
        field, sample = heading.field, self.values.samples.get(column)
        if self.is_sure(column):
            # A tool's codes for these do not bear on the result, and need not stop the import.
            is_coded = sample and all(read_number(cell) is not None for cell in sample)
            return not (field in ("sex", "language") and is_coded and not self.share(field, column))
        if self._is_exact:  # For SPSS, `6m_date` is written `m6_date`.
            return bool(heading.time)
        if column in self.meanings.questions:
            return False
        if not sample:  # In these an empty cell says no.
            return field in ("has_died", "date_of_death", "cancelled")
        if field == "side" and all(read_number(cell) is not None for cell in sample):
            return True  # The refusal says how to give the codes.
        share = self.share(field, column)
        if field in ("status", "procedure"):
            return share > 0
        return share >= (0.5 if field in WEIGHTY or field in ("time_point", "stamp") else 1)

    def _take_from_tool(self) -> None:
        if "patient_id" not in self.of_row:
            self._use("patient_id", self._fallback_id())
        if self.has_one_time and "time_point" not in self.of_row:
            events = self._of_tool("event")
            telling = [at for at in events if self.share("time_point", at)]
            # Castor's names are the study's own, whereas REDCap's events are its time points.
            for column in (telling or events * (self._tool.name == REDCAP))[:1]:
                self._use("time_point", column)

    def _take_by_values(self) -> None:
        for column in self.meanings.unused():
            sample = self.values.samples.get(column)
            if sample and column not in self.meanings.fields:
                field = field_by_values(self.meanings.heading(column), sample)
                is_wanted = field != "time_point" or (self.has_one_time and not self.sets[0].time)
                if field and is_wanted and field not in self.of_row:
                    self._use(field, column)

    def _fallback_id(self) -> int:
        table, tool = self.meanings.table, self._tool
        for column in self._of_tool("id") + self._of_tool("record"):
            if not all(map(_MADE_UP_TOKEN.fullmatch, self.values.samples.get(column, ()))):
                return column
        counters = tool.columns("counter")
        raise AmbiguityError(
            gettext_noop(
                "No column holds the patient ID: column %(column)s only counts the responses in "
                "%(tool)s. Add one, or say which it is."
            )
            if counters
            else gettext_noop("No column holds the patient ID. Add one, or say which it is."),
            option="columns",
            usage='--column "HEADING=patient_id"',
            column=table.name(counters[0]) if counters else "",
            tool=tool.name,
        )

    def _use(self, field: str, column: int) -> None:
        self.of_row[field] = self.meanings.used[field] = column

    def _of_tool(self, role: str) -> list[int]:
        return [at for at in self._tool.columns(role) if not self.meanings.is_stated(at)]

    def _own_columns(self, one: FormSet) -> dict[str, int]:
        own = {}
        for field in (*FORM_FIELDS, *EPISODE_FIELDS[1:]):
            if (column := self._own_column(one, field)) is not None:
                own[field] = column
        if not ("date" in own or "date" in self.of_row or self._is_exact):
            for column in self._stamps(one)[:1]:
                own["stamp"] = self.meanings.used[self._key(one, "date")] = column
        return own

    def _own_column(self, one: FormSet, field: str) -> int | None:
        """A heading with the set's very time point comes before one with a word for it."""
        for times in ({one.time}, self._times_like(one)):

            def fits(heading: FieldHeading, times: set[str] = times) -> bool:
                return (
                    not self._is_for_row(heading)
                    and heading.joint in ("", one.joint)
                    and heading.side in ("", one.side)
                    and (heading.time in times or (field not in FORM_FIELDS and not heading.time))
                )

            if (column := self._take(self._key(one, field), field, fits)) is not None:
                return column
        return None

    def _times_like(self, one: FormSet) -> set[str]:
        if _SAME_TIME.get(one.time, one.time) == "pre":
            times = {"pre", *_SAME_TIME}
        else:
            later = {other.time for other in self.sets} - {"", "pre", *_SAME_TIME}
            times = {"post", one.time_point} if later == {one.time} else set()
        times -= {"", *(other.time for other in self.sets)}
        return times | {""} if self.has_one_time else times

    def _key(self, one: FormSet, field: str) -> str:
        joint = one.joint if len(self._joints) > 1 else ""
        time = one.time if field in FORM_FIELDS else ""
        return "_".join(filter(None, (joint, one.side, time, field)))

    def _stamps(self, one: FormSet) -> list[int]:
        times = {one.time, *self._times_like(one)}
        named = [
            at
            for at, heading in self.meanings.fields.items()
            if heading.field == "stamp"
            and heading.joint in ("", one.joint)
            and heading.side in ("", one.side)
            and heading.time in times
            and self._is_usable(heading, at)
        ]
        own = [at for at in self._of_tool("stamp") if self.share("stamp", at) >= 0.5]
        if self._tool.name == REDCAP and (len(own) > 1 or self._tool.columns("finished")):
            # Each instrument's columns lie between its own stamp and its own mark of completion.
            start = min(one.layout.columns)
            earlier = max((at for at in self._tool.columns("finished") if at < start), default=-1)
            inside = sorted((at for at in own if earlier < at < start), reverse=True)
            return inside or [at for at in named if self.meanings.fields[at].joint]
        return own * self.has_one_time + named


def _fits(read: values.Reader, cell: str) -> bool:
    try:
        value = read(cell)
    except InputError:
        return False
    return any(value.site) if isinstance(value, values.Said) else value != values.UNKNOWN
