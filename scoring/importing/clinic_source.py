"""Turning the rows of a clinic's own file into records."""

from collections.abc import Iterable, Iterator

from questionnaires.models import Clinic
from questionnaires.phrases import Phrase, gettext_noop
from questionnaires.tables.problems import Problems
from scoring.files.answers import has_answers
from scoring.files.column_names import span
from scoring.files.companion_reader import CompanionReader, Reader, own_columns
from scoring.files.form_reader import FormRow
from scoring.files.meanings import Meanings
from scoring.files.options import ReadOptions
from scoring.importing.contact_columns import ContactColumns
from scoring.importing.detail_columns import DetailColumns
from scoring.importing.double_ticks import DoubleTicks
from scoring.importing.form_sets import form_set
from scoring.importing.merging import MAX_ROWS_PER_PATIENT
from scoring.importing.overlooked import doubt_unused
from scoring.importing.records import Record
from scoring.importing.row_details import RowDetails
from scoring.importing.row_ids import RowIds
from scoring.importing.row_records import RowRecords, with_joints
from scoring.importing.scores_in_list import ScoresInList
from scoring.importing.sharing import NO_ANSWERS, share_among_forms, share_in_list
from scoring.importing.summary import Summary
from scoring.importing.tool_marks import ToolMarks

UNREAL = gettext_noop("The survey tool marks the row as a preview, a test or spam. It is left out.")
LEFT_OUT = gettext_noop(
    "The answers in columns %(columns)s are left out. To add them, import the file again and "
    "choose the questionnaire %(codes)s."
)


class ClinicSource:
    """A clinic's own list of patients or of forms, a survey tool's export, or ours."""

    def __init__(
        self, clinic: Clinic, meanings: Meanings, options: ReadOptions, reader: Reader | None
    ) -> None:
        self.meanings, self.table, self.reader = meanings, meanings.table, reader
        # In our export every row is a form, and two rows that look alike are two forms.
        is_ours = meanings.earlier_scores or (
            isinstance(reader, CompanionReader) and {"episode", "anonymous"} <= {*self.table.header}
        )
        self.is_exact = bool(is_ours) and any(
            heading.lower().endswith("wording_edition") for heading in self.table.header
        )
        sets = [form_set(one, meanings, options.joint) for one in reader.layouts] if reader else []
        self._ticks = DoubleTicks(meanings, [one.layout for one in sets])
        today = clinic.today()
        self._columns = DetailColumns(meanings, options, sets, is_exact=self.is_exact, today=today)
        self._details = RowDetails(self._columns, options, today)
        self._contacts = ContactColumns(self._columns, clinic.country, options.missing)
        self._marks = ToolMarks(meanings)
        self._scores = None if reader else ScoresInList(meanings)
        self._others: dict[tuple[int, ...], list[str]] = {}
        """The questionnaires that some unread columns may hold."""
        if reader:
            for spec, columns in own_columns(meanings).items():
                self._others.setdefault(tuple(columns), []).append(spec.code)
        if not self.is_exact:
            doubt_unused(self._columns, self._contacts.taken)

    def report(self) -> list[Phrase]:
        lines = self.reader.report() if self.reader else self.table.report()
        if self.meanings.tool.is_survey_tool:
            template = gettext_noop("Layout: as %(tool)s exports it.")
            lines.append(Phrase(template, {"tool": self.meanings.tool.name}))
        if any(one.time == "post" and one.time_point for one in self._columns.sets):
            lines.append(Phrase(gettext_noop("NHS’s second questionnaire is filed at 6 months.")))
        lines += self._scores.report() if self._scores else []
        return lines + self._details.report() + self.meanings.report()

    def records(self, problems: Problems, summary: Summary) -> Iterator[Record]:
        rows: Iterator[FormRow] = (
            self.reader.rows(problems)
            if self.reader
            else ((number, cells, []) for number, cells in self.table.rows())
        )
        ids = RowIds(self._columns, self.is_exact, problems, summary)
        maker = RowRecords(
            self._columns, self._details, self._marks, self.is_exact, problems, summary
        )
        # A tool keeps a row for everyone who opened the form.
        has_visitors = self.reader and self.meanings.tool.is_survey_tool
        joint = self._scores.joint if self._scores else ""
        for number, cells, answers in rows:
            if self._marks.is_unreal(cells):
                summary.note(number, UNREAL)
                continue
            if has_visitors and ids.is_missing(cells) and not any(map(has_answers, answers)):
                summary.note(number, NO_ANSWERS)
                continue
            found = self._details.read(number, cells, problems)
            identifier = ids.of(number, cells, found)
            if found is None or identifier is None:
                continue
            found |= self._contacts.read(number, cells, summary)
            if self.reader:
                self._note_others(number, cells, summary)
                answers = self._ticks.restored(cells, answers)
                yield from maker.with_forms(number, cells, identifier, found, answers)
            else:
                yield from maker.of_list(number, cells, identifier, found, joint)
        ids.finish()

    def _note_others(self, number: int, cells: list[str], summary: Summary) -> None:
        for columns, codes in self._others.items():
            if any(cells[at].strip() for at in columns):
                where = span(self.table, list(columns))
                summary.note(number, LEFT_OUT, columns=where, codes=" / ".join(codes))

    def completed(
        self, patients: Iterable[list[Record]], problems: Problems, summary: Summary
    ) -> Iterator[list[Record]]:
        """Each patient's records, with what the other rows say of them."""
        for records in patients:
            if self.is_exact or len(records) > MAX_ROWS_PER_PATIENT:
                yield records
            elif self.reader:
                yield share_among_forms(records, problems, summary)
            elif self._marks.is_redcap:
                yield with_joints(share_in_list(records, problems, summary), "", problems)
            else:
                yield records
