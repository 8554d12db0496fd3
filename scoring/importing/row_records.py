"""The records of one row: one for a list, or one for each joint and side that it has forms for."""

from collections.abc import Iterator

from questionnaires.field_checks import not_one_of
from questionnaires.models import Response
from questionnaires.phrases import InputError, gettext_noop
from questionnaires.tables.cells import is_blank, quote, words
from questionnaires.tables.problems import Problems
from scoring.files.answers import Answers, has_answers
from scoring.files.sites import BOTH, Site
from scoring.importing import contact_columns
from scoring.importing.detail_columns import EPISODE_FIELDS, PATIENT_FIELDS, DetailColumns
from scoring.importing.form_sets import FormSet
from scoring.importing.records import Form, Record
from scoring.importing.row_details import Details, RowDetails
from scoring.importing.row_site import SITE_FIELDS, settle_site
from scoring.importing.sharing import NO_ANSWERS
from scoring.importing.summary import Summary
from scoring.importing.tool_marks import ToolMarks
from scoring.importing.values import REGISTRY_FIELDS, UNKNOWN

OTHER_SIDE = gettext_noop(
    "The row has answers about the side that it does not name. They get an episode of their own, "
    "without the row’s operation."
)
BOTH_SIDES = gettext_noop(
    "The row has answers about both sides, and its operation is taken to be on both. "
    "If it is not, add a column “side”."
)
UNFINISHED = gettext_noop("The survey tool marks the form as unfinished. It is imported as it is.")
NO_OCCASION = gettext_noop("The form has neither a date nor a time point.")
SOME_TIME_AFTER = gettext_noop(
    "The form has no date, and the file does not say how long after treatment it is from. "
    "It counts as a later form, under no time point."
)
_OF_TREATMENT = {"treatment_date", "surgeon", "cancelled", "status"}
_PATIENT = (*PATIENT_FIELDS, *contact_columns.FIELDS)
_EPISODE = (*EPISODE_FIELDS, *REGISTRY_FIELDS)


class RowRecords:
    def __init__(
        self,
        columns: DetailColumns,
        details: RowDetails,
        marks: ToolMarks,
        is_exact: bool,
        problems: Problems,
        summary: Summary,
    ) -> None:
        self._columns, self._details, self._marks = columns, details, marks
        self._is_exact, self._problems, self._summary = is_exact, problems, summary
        joints = {one.joint for one in columns.sets}
        self._only_joint = joints.pop() if len(joints) == 1 else ""
        self._has_sides = any(one.side for one in columns.sets)
        self._tells_deaths = bool(columns.of_row.keys() & {"has_died", "date_of_death"})

    def of_list(
        self, number: int, cells: list[str], identifier: str, found: Details, joint: str
    ) -> Iterator[Record]:
        """`joint` is for an episode that names none."""
        of_row = self._columns.of_row
        if not found and " " in identifier and len(of_row) > 2:
            error = InputError(
                gettext_noop("This looks like a note, not a patient. Delete the row.")
            )
            self._problems.add(number, "", error)
            return
        scope, arm = self._marks.arm(cells)
        site = self._site(number, found | {"arm": arm}, of_row, "")
        if site is None:
            return
        record = _record(number, identifier, found, site, scope)
        # In these columns an empty cell says no, so that a later yes is seen as a change.
        if self._tells_deaths:
            record.patient.setdefault("has_died", False)
        if record.episode and ("cancelled" in of_row or found.get("status") == "planned"):
            record.episode.setdefault("is_cancelled", False)
        if record.episode and joint:
            record.episode.setdefault("joint", joint)
        # In REDCap the joint may be in another row.
        yield from [record] if scope else with_joints([record], self._name("joint"), self._problems)

    def with_forms(
        self,
        number: int,
        cells: list[str],
        identifier: str,
        found: Details,
        answers: list[Answers | None],
    ) -> Iterator[Record]:
        columns, records = self._columns, dict[tuple[str, str], Record]()
        scope, arm = self._marks.arm(cells)
        found, is_empty = found | {"arm": arm}, True
        for place, (one, given) in enumerate(zip(columns.sets, answers, strict=True)):
            own = self._details.read(number, cells, self._problems, place)
            if given is None or not (has_answers(given) or (self._is_exact and not one.time)):
                continue
            is_empty, at = False, columns.of_row | columns.of_set[place]
            if own is None or not (site := self._site(number, found | own, at, one.joint)):
                continue
            details = found | own
            if one.side and site.side not in ("", BOTH, one.side):
                self._summary.note(number, OTHER_SIDE)
                details = {k: v for k, v in found.items() if k not in _OF_TREATMENT} | own
                site = Site(
                    one.joint, "", own["procedure"].site.procedure if "procedure" in own else ""
                )
            elif (
                one.side
                and not site.side
                and any(side != one.side for _, side in records)
                and "treatment_date" in found.keys() - own.keys()
            ):
                self._summary.note(number, BOTH_SIDES)
            site = site._replace(side=one.side or site.side)
            if site[:2] not in records:
                records[site[:2]] = _record(number, identifier, details, site, scope)
            records[site[:2]].forms.append(self._form(number, cells, one, given, details, at))
        yield from records.values()
        if is_empty and self._is_exact:
            self._summary.note(number, NO_ANSWERS)
        elif is_empty:
            yield from self._without_forms(number, identifier, found, scope)

    def _without_forms(
        self, number: int, identifier: str, found: Details, scope: str
    ) -> Iterator[Record]:
        """Its details are for the patient's other rows."""
        if site := self._site(number, found, self._columns.of_row, "", may_be_both=True):
            for side in ("left", "right") if site.side == BOTH else (site.side,):
                record = _record(number, identifier, found, site._replace(side=side), scope)
                if record.episode and self._only_joint:
                    record.episode.setdefault("joint", self._only_joint)
                yield record

    def _site(
        self, number: int, found: Details, at: dict[str, int], joint: str, may_be_both: bool = False
    ) -> Site | None:
        said = tuple(map(found.get, SITE_FIELDS))
        try:
            site, notes = settle_site(
                said, found.get("revision_flag"), joint, may_be_both or self._has_sides
            )
        except InputError as error:
            self._problems.add(number, self._name(error.field, at), error)
            return None
        for note in notes:
            self._summary.note(number, note)
        return site

    def _form(
        self,
        number: int,
        cells: list[str],
        one: FormSet,
        answers: Answers,
        found: Details,
        at: dict[str, int],
    ) -> Form:
        stated = found.get("time_point", "")
        form = Form(
            one.layout.spec.code,
            answers,
            time_point=one.time_point or ("" if stated == UNKNOWN else stated),
            completed_on=found.get("date") or found.get("stamp"),
            language=found.get("language", ""),
            edition=found.get("wording_edition"),
            is_sample=found["wording"] == "sample" if "wording" in found else None,
            is_stamped="stamp" in found,
            answered_by=self._origin("answered_by", Response.AnsweredBy.values, number, cells, one),
            mode=self._origin("mode", Response.Source.values, number, cells, one),
        )
        template = ""
        if stated not in ("", UNKNOWN, form.time_point):
            template = gettext_noop(
                "“%(value)s” is not the time point that the question headings name. "
                "Correct it, or ignore the column."
            )
        elif not (form.time_point or form.completed_on):
            if stated == UNKNOWN:
                template = gettext_noop(
                    "“%(value)s” names no time point, and the form has no date. Write it like "
                    "pre, 6w or 12m, add the form’s date, or ignore the column."
                )
            elif not one.time:
                self._summary.note(number, NO_OCCASION)
            elif not self._is_exact:
                self._summary.note(number, SOME_TIME_AFTER)
        if template:
            error = InputError(template, value=quote(cells[at["time_point"]]))
            self._problems.add(number, self._name("time_point", at), error)
        if self._marks.is_unfinished(cells, one.layout):
            self._summary.note(number, UNFINISHED)
        return form

    def _origin(
        self, field: str, known: list[str], number: int, cells: list[str], one: FormSet
    ) -> str:
        column = self._columns.origin[field].get(one.time)
        if column is None or is_blank(cells[column]):
            return ""
        meanings = self._columns.meanings
        said = words(meanings.codes.get(column, {}).get(cells[column], cells[column]))
        if said not in known:
            self._problems.add(number, meanings.table.name(column), not_one_of(said, known))
        return said

    def _name(self, field: str, at: dict[str, int] | None = None) -> str:
        column = (at or self._columns.of_row).get(field)
        return "" if column is None else self._columns.meanings.table.name(column)


def with_joints(records: list[Record], column: str, problems: Problems) -> list[Record]:
    """All but those whose episode has no joint, which are faults."""
    for one in records:
        if one.episode and "joint" not in one.episode:
            error = InputError(
                gettext_noop(
                    "An episode needs its joint. Put knee, hip or shoulder in a column “joint”."
                )
            )
            problems.add(one.row, column, error)
    return [one for one in records if not one.episode or "joint" in one.episode]


def _record(number: int, identifier: str, found: Details, site: Site, scope: str) -> Record:
    patient = {name: found[name] for name in _PATIENT if name in found}
    status = found.get("status")
    if "name" in found and "family_name" not in found:
        # Only a comma says where a family name ends.
        family, _, given = found["name"].partition(",")
        patient = {"family_name": family.strip(), "given_name": given.strip()} | patient
    if "date_of_death" in patient or status == "died" or found.get("alive") is False:
        patient["has_died"] = True
    if found.get("withdrawn") or status == "withdrawn":
        patient["consent"] = "withdrawn"
    if found.get("anonymous"):
        patient["is_anonymous"] = True
    given = found | site._asdict()
    episode = {name: given[name] for name in _EPISODE if given.get(name)}
    if found.get("cancelled") or status == "cancelled":
        episode["is_cancelled"] = True
    return Record(number, identifier, patient, episode, [], found.get("episode", ""), scope)
