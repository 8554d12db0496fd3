"""An import from start to finish. It is all or nothing, and a dry run only omits the saving."""

from bisect import insort
from collections import ChainMap
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from dataclasses import replace
from itertools import islice
from operator import attrgetter

from django.db import IntegrityError, transaction

from questionnaires.access.audit import Actor, Subject, Verb, record
from questionnaires.clinic.checks import check_born_first, check_patient
from questionnaires.clinic.identity import look_up
from questionnaires.followup.locks import lock_clinic
from questionnaires.models import Clinic, Patient
from questionnaires.models.instrument import find_spec
from questionnaires.models.upload import Upload
from questionnaires.phrases import InputError, gettext_noop
from questionnaires.rows import refresh_statistics
from questionnaires.spelling import identifier_key
from questionnaires.tables.problems import Problems
from questionnaires.tables.progress import with_progress
from questionnaires.tables.reader import SHORT_ROW
from questionnaires.wording.warnings import main_codes
from scoring.files.companion_reader import reader_for
from scoring.files.meanings import Meanings
from scoring.files.options import ReadOptions
from scoring.files.survey_tools import NHS
from scoring.importing.clinic_source import ClinicSource
from scoring.importing.held import HeldPatient, load_held
from scoring.importing.merging import Merger
from scoring.importing.nhs_source import NhsSource
from scoring.importing.people import sorting_key
from scoring.importing.records import Record, by_patient
from scoring.importing.saving import save_held
from scoring.importing.summary import PREVIEW_RECORDS, Summary

BATCH_PATIENTS = 500
MANY_ROWS = 1000


class Importer:
    def __init__(self, *, clinic: Clinic, kind: str, meanings: Meanings, options: ReadOptions):
        self.clinic, self.kind, self.meanings = clinic, kind, meanings
        has_forms = kind == Upload.Kind.RESPONSES
        if has_forms and options.companion:
            find_spec(options.instrument)  # A definition's file is not enough to store its forms.
        reader = reader_for(meanings.table, options, meanings) if has_forms else None
        self.source = (
            NhsSource(reader)
            if reader and reader.is_nhs and _is_anonymous(meanings)
            else ClinicSource(clinic, meanings, options, reader)
        )
        self.summary = Summary()

    def run(self, *, actor: Actor, dry_run: bool, update: bool = False) -> Summary:
        """`update` also takes over what a list of patients has changed since its last import."""
        problems, summary = Problems(), self.summary
        # The whole file is read first, so that other writers wait for as short a time as possible.
        records = self.source.records(problems, summary)
        with by_patient(records, sorting_key(self.clinic)) as patients:
            if short_row := self.meanings.table.short_row:
                summary.note(short_row, SHORT_ROW)
            saving = not (dry_run or problems.found)
            try:
                with transaction.atomic() if saving else nullcontext():
                    self._merge(actor, patients, problems, saving, update)
                    problems.check()
                    if saving:
                        is_patients = self.kind == Upload.Kind.PATIENTS
                        subject = Subject.PATIENT_LIST if is_patients else Subject.RESPONSE
                        record(
                            actor, Verb.IMPORTED, subject, clinic=self.clinic, added=summary.added
                        )
            except IntegrityError:
                raise InputError(
                    gettext_noop("Someone added one of these patients meanwhile. Try again.")
                ) from None
        if saving and summary.added.total() >= MANY_ROWS:
            refresh_statistics()
        summary.changes.sort(key=lambda change: change.row)
        summary.left_out.sort(key=lambda problem: problem.row)
        return summary

    def _merge(
        self,
        actor: Actor,
        patients: Iterable[list[Record]],
        problems: Problems,
        saving: bool,
        update: bool,
    ) -> None:
        if saving:  # Imports into one clinic take turns.
            lock_clinic(self.clinic.pk)
        merger = Merger(
            self.clinic,
            is_exact=self.source.is_exact,
            is_list=self.kind == Upload.Kind.PATIENTS,
            update=update,
            column=self._column,
            problems=problems,
            summary=self.summary,
        )
        patients = self._previewed(self.source.completed(patients, problems, self.summary))
        show = self.meanings.table.shows_progress
        waiting = iter(with_progress(patients, "Importing", show=show, unit="patients"))
        while batch := list(islice(waiting, BATCH_PATIENTS)):
            people = self._people([one for group in batch for one in group], problems, saving)
            stored = [who for who in people if isinstance(who, Patient)]
            known = load_held(self.clinic, stored, lock=saving)
            held_patients = [
                merger.merge(known[who.pk] if isinstance(who, Patient) else None, records)
                for who, records in people.items()
            ]
            for held, records in zip(held_patients, people.values(), strict=True):
                self._check_born_first(held, records, problems)
                self._check_death(held, records, problems)
                self._note_uses(held)
            if saving and not problems.found:
                merger.surgeons.save()
                save_held(actor, held_patients)

    def _people(
        self, records: list[Record], problems: Problems, lock: bool
    ) -> dict[Patient | str, list[Record]]:
        """The records of each patient on record, and those of each new ID."""
        register = look_up(self.clinic, {one.identifier for one in records}, lock=lock)
        # An export may hold two patients whose IDs differ only in case.
        new_key = str if self.source.is_exact else identifier_key
        people: dict[Patient | str, list[Record]] = {}
        for one in records:
            try:
                who = register.find(one.identifier) or new_key(one.identifier)
            except InputError as error:
                problems.add(one.row, self._column("patient_id"), error)
            else:
                people.setdefault(who, []).append(one)
        return people

    def _note_uses(self, held: HeldPatient) -> None:
        """Past forms alone, with no schedule, ask nobody for anything."""
        if held.patient.can_be_asked:
            episodes = [case.episode for case in held.cases]
            if self.kind != Upload.Kind.PATIENTS:
                episodes = [episode for episode in episodes if episode.schedule_id]
            self.summary.uses.update((code, held.patient.language) for code in main_codes(episodes))

    def _check_death(self, held: HeldPatient, records: list[Record], problems: Problems) -> None:
        names = ("date_of_death", "date_of_birth")
        brought = [name for name in names if name in held.filled]
        if brought and held.patient.date_of_death:
            try:
                check_patient({n: getattr(held.patient, n) for n in names}, self.clinic.today())
            except InputError as error:
                row = next(one.row for one in records if brought[0] in one.patient)
                problems.add(row, self._column(brought[0]), error)

    def _check_born_first(
        self, held: HeldPatient, records: list[Record], problems: Problems
    ) -> None:
        """The two dates may come from different rows, or one of them from the database."""
        born = held.patient.date_of_birth
        for case in held.cases:
            treated = case.episode.treatment_date
            if not case.episode.pk or "treatment_date" in case.filled:
                field, rows = (
                    "treatment_date",
                    (r for r in records if treated in r.episode.values()),
                )
            elif "date_of_birth" in held.filled:
                field, rows = "date_of_birth", (r for r in records if born in r.patient.values())
            else:
                continue
            try:
                check_born_first(born, treated, field=field)
            except InputError as error:
                problems.add(next(rows).row, self._column(field), error)

    def _previewed(self, patients: Iterable[list[Record]]) -> Iterator[list[Record]]:
        """Keeps the file's first rows, each with all that is said of its patient."""
        preview = self.summary.preview
        for records in patients:
            for one in records:
                is_early = len(preview) < PREVIEW_RECORDS or one.row < preview[-1].row
                if is_early and (one.forms or not any(other.forms for other in records)):
                    details = dict(ChainMap(one.patient, *(other.patient for other in records)))
                    shown = replace(one, patient=details, episode=dict(one.episode))
                    insort(preview, shown, key=attrgetter("row"))
                    del preview[PREVIEW_RECORDS:]
            if records:
                yield records

    def _column(self, field: str) -> str:
        column = self.meanings.used.get(field)
        return "" if column is None else self.meanings.table.name(column)


def _is_anonymous(meanings: Meanings) -> bool:
    """As NHS's published record files are, unlike the extracts from its database."""
    return meanings.tool.name != NHS and meanings.column_of("patient_id") is None
