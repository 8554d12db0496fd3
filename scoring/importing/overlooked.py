"""Doubts about the columns that an import does not use, but that may bear on its result."""

from questionnaires.phrases import gettext_noop
from questionnaires.tables.cells import read_number, words
from questionnaires.tables.problems import AmbiguityError
from scoring.files.column_names import span
from scoring.files.field_headings import SECTIONS
from scoring.files.meanings import IGNORE
from scoring.files.sites import read_site
from scoring.files.total_columns import total_columns
from scoring.files.vocabulary import is_hedged, key, look_up, parts_among
from scoring.importing.detail_columns import WEIGHTY, DetailColumns

_BARE_IDS = ("id", "identifier", "patient", "recordid")
# A word in a heading, the field that it suggests, and the fields that make that unlikely if found.
_ALARMING = (
    ("death", "has_died", {"has_died", "date_of_death"}),
    ("alive", "alive", {"has_died", "date_of_death", "alive"}),
    ("withdrawn", "withdrawn", {"withdrawn"}),
    ("left_study", "withdrawn", {"withdrawn"}),
    ("cancelled", "cancelled", {"cancelled"}),
)


def doubt_unused(columns: DetailColumns, contacts: list[int]) -> None:
    """Staff also note a death in place of a number, so the `contacts` columns are looked at."""
    meanings, table = columns.meanings, columns.meanings.table
    known = {*meanings.tool.columns(*meanings.tool.roles), *total_columns(meanings)}
    for column in sorted([*meanings.unused(), *contacts]):
        is_empty = columns.values.samples.get(column) == []
        if is_empty or column in known or meanings.is_stated(column):
            continue
        where, name = span(table, [column]), table.name(column)
        if column not in contacts and (field := _Suspect(columns, column).field()):
            taken = columns.of_row.get(field)
            doubt = AmbiguityError(
                gettext_noop(
                    "Column %(column)s is not used, though it may hold %(meaning)s. "
                    "Say what it holds, or ignore it."
                )
                if taken is None
                else gettext_noop(
                    "Column %(taken)s is taken for %(meaning)s, though column %(column)s may "
                    "hold that. Say what the latter holds, or ignore it."
                ),
                option="columns",
                usage=f"--column {where}={field} or --column {where}={IGNORE}",
                column=name,
                meaning=field,
                taken="" if taken is None else table.name(taken),
            )
            table.doubt(doubt)
        elif alarm := columns.values.alarms.get(column):
            doubt = AmbiguityError(
                gettext_noop(
                    "Column %(column)s is not used, though row %(row)s says “%(value)s” there. "
                    "Put a death, a withdrawal or a cancellation in a column “status”, or ignore "
                    "this one."
                )
                if column not in contacts
                else gettext_noop(
                    "Row %(row)s says “%(value)s” among the contact details in column %(column)s. "
                    "Put a death, a withdrawal or a cancellation in a column “status”."
                ),
                option="columns",
                usage=f"--column {where}=status or --column {where}={IGNORE}",
                column=name,
                row=alarm[0],
                value=alarm[1],
            )
            table.doubt(doubt)


class _Suspect:
    def __init__(self, columns: DetailColumns, column: int) -> None:
        meanings = columns.meanings
        self._columns, self._column = columns, column
        self._text = words(f"{meanings.heading(column)} {meanings.table.descriptions[column]}")
        self._parts = parts_among(self._text, SECTIONS)
        self._heading = meanings.fields.get(column)
        self._named = self._heading.field if self._heading else ""
        self._found = {*columns.of_row, *(field for one in columns.of_set for field in one)}

    def field(self) -> str | None:
        """What the column may hold, if that is something which the import lacks or has a rival."""
        if self._may_be_id():
            return "patient_id"
        for part, field, settling in _ALARMING:
            if part in self._parts and not self._found & settling:
                return "date_of_death" if {"death", "date"} <= self._parts else field
        if self._named in (WEIGHTY - {"patient_id", "date"}) | {"status"}:
            return self._named
        return self._of_form() or self._of_operation()

    def _may_be_id(self) -> bool:
        columns = self._columns
        taken = columns.of_row["patient_id"]
        is_bare = key(columns.meanings.heading(taken)) in _BARE_IDS
        if not (is_bare or taken in columns.meanings.tool.columns("id", "record")):
            return False
        if self._named == "patient_id" or {"patient", "number"} <= self._parts:
            return True
        counts_rows = columns.values.samples.get(taken, [])[:3] in (["1", "2"], ["1", "2", "3"])
        is_code = "number" in self._parts or not {"ref", "code"}.isdisjoint(self._text.split())
        return counts_rows and is_code and len(self._sample()) > 1

    def _of_operation(self) -> str | None:
        sites = [read_site(cell) for cell in self._sample()]
        kinds = {site.procedure for site in sites if site} - {""}
        if "side" not in self._found and not any(one.side for one in self._columns.sets):
            says_side = self._parts & {"side", "left", "right"} and "effect" not in self._text
            if says_side or 2 * sum(bool(site and site.side) for site in sites) > len(sites):
                return "side"
        # Beside forms, a date may be that of many things.
        is_list = not self._columns.sets and self._found & {"joint", "side", "procedure"}
        may_be_its_date = self._parts & {"treatment", "admission"} or (
            is_list and not self._parts & {"form", "stamp"}
        )
        if may_be_its_date and "treatment_date" not in self._found and self._is_date():
            return "treatment_date"
        if "revision_flag" not in self._found:
            says_revision = "revision" in parts_among(self._text, ("operation",))
            if (says_revision or "revision" in kinds) and self._share("revision_flag") == 1:
                return "revision_flag"
        if "procedure" not in self._found and kinds and all(sites) and not is_hedged(self._text):
            return "procedure"
        says_consent = any(look_up("columns", word) == "consent" for word in self._text.split())
        refuses = any(look_up("consent", cell) == "withdrawn" for cell in self._sample())
        return "consent" if says_consent and refuses and "consent" not in self._found else None

    def _of_form(self) -> str | None:
        columns = self._columns
        undated = [
            one
            for one, own in zip(columns.sets, columns.of_set, strict=True)
            if not {"date", "stamp"} & {*own, *columns.of_row}
        ]
        is_timed = not columns.has_one_time or columns.sets[0].time or "time_point" in self._found
        says_time = self._share("time_point") > 0.5 or (self._named == "time_point" and undated)
        if says_time and not is_timed:
            return "time_point"
        is_rival = self._named == "date" and self._heading and self._heading.joint
        if is_rival and columns.has_one_time:
            return "date"
        is_placed = "time_point" in self._found or all(one.time for one in undated)
        says_form = self._named in ("date", "stamp") or "form" in self._parts
        if (
            undated
            and self._is_date()
            and (says_form or not is_placed)
            and "treatment" not in self._parts
        ):
            return "date" if columns.has_one_time else f"{undated[0].time}_date".lstrip("_")
        return None

    def _is_date(self) -> bool:
        if self._heading:
            is_of_a_set = self._heading.time and not self._columns.sets
            return self._named in ("date", "stamp") and not is_of_a_set
        if self._parts & {"birth", "other_occasion"}:
            return False
        # A number such as a postcode would pass for a spreadsheet's date.
        is_written = "date" in self._parts or not any(map(read_number, self._sample()))
        is_named = {"date", "treatment"} <= self._parts
        return is_named or (is_written and self._share("treatment_date") > 0.5)

    def _sample(self) -> list[str]:
        labels = self._columns.meanings.codes.get(self._column, {})
        return [labels.get(one, one) for one in self._columns.values.samples.get(self._column, ())]

    def _share(self, field: str) -> float:
        return self._columns.share(field, self._column)
