"""Fitting a patient's records into what the clinic already holds. Nothing is written here.

An import adds, and fills in empty fields. An update also takes over what the file has changed.
"""

from collections.abc import Callable

from questionnaires.clinic.changes import as_text
from questionnaires.clinic.surgeons import SurgeonList
from questionnaires.followup.addresses import ADDRESS_FIELDS, has_replied_through
from questionnaires.models import Clinic, Episode, Patient
from questionnaires.models.listed import ListedEpisode, ListedPatient
from questionnaires.phrases import InputError, gettext_noop
from questionnaires.spelling import identifier_key
from questionnaires.tables.problems import Problems
from scoring.importing.fields import FieldMerger
from scoring.importing.filing import FormFiler
from scoring.importing.held import Held, HeldEpisode, HeldPatient, Place
from scoring.importing.left_out import (
    REMOVED,
    LeftOutError,
    check_change,
    check_new_date,
    check_only_primary,
)
from scoring.importing.matching import changed_case, find_case, known_case, lacks_joint, only_site
from scoring.importing.people import Lookalikes, is_someone_else
from scoring.importing.records import Record
from scoring.importing.summary import Summary

MAX_ROWS_PER_PATIENT = 500

DATE_GONE = gettext_noop(
    "The file no longer gives a treatment date. The one on record stays; "
    "edit the episode if the operation is put off."
)
OLD_ADDRESS = gettext_noop(
    "A form or a decline may be someone else’s. After the import, say whose it is on the "
    "worklist, under “Came through an old address”."
)
SOMEONE_ELSE = gettext_noop(
    "This ID leads to the patient %(patient)s, who has another name or date of birth. The row is "
    "left out. Correct the ID in the file, or correct that patient’s record."
)


class Merger:
    def __init__(
        self,
        clinic: Clinic,
        *,
        is_exact: bool,
        is_list: bool,
        update: bool,
        column: Callable[[str], str],
        problems: Problems,
        summary: Summary,
    ) -> None:
        """`column` names the column that holds a field."""
        self.clinic, self.column = clinic, column
        self.problems, self.summary = problems, summary
        self.fields = FieldMerger(
            is_list=is_list, update=update, column=column, problems=problems, summary=summary
        )
        self.forms = FormFiler(
            clinic, is_exact=is_exact, column=column, problems=problems, summary=summary
        )
        self.surgeons, self._lookalikes = SurgeonList(clinic), Lookalikes(clinic)
        self._surgeons_found: dict[str, str] = {}
        self._today = clinic.today()
        padded = clinic.patients.filter(identifier__startswith="0")
        self._unpadded = {one.lstrip("0") for one in padded.values_list("identifier", flat=True)}

    def merge(self, held: HeldPatient | None, records: list[Record]) -> HeldPatient:
        held = held or self._new_patient(records)
        if len(records) > MAX_ROWS_PER_PATIENT:
            error = InputError(
                gettext_noop("More than %(limit)s rows have this patient ID. Check the column."),
                limit=MAX_ROWS_PER_PATIENT,
            )
            self.problems.add(records[0].row, self.column("patient_id"), error)
            return held
        # Rows that say most come first, so that the others can join their episodes.
        records = sorted(self._own(held, records), key=_vagueness)
        self._merge_patient(held, records)
        with_episodes = [record for record in records if record.episode or lacks_joint(record)]
        if held.patient.pk:  # Unchanged rows claim their episodes before any is taken for moved.
            with_episodes.sort(key=lambda record: known_case(held, record) is None)
        for record in sorted(with_episodes, key=lacks_joint):
            try:
                if lacks_joint(record):
                    record.episode |= only_site(held, record)
                case = self._merge_episode(held, record, records)
            except LeftOutError as error:
                self.summary.leave_out(record.row, self.column(error.field), error)
            except InputError as error:
                self.problems.add(record.row, "", error)
            else:
                for form in record.forms:
                    self.forms.add(case, form, record.row)
        self._count("patients", held.patient.pk, held)
        for case in held.cases:
            if case.first_row:
                self.forms.file(case, held)
                self._count("episodes", case.episode.pk, case)
        return held

    def _own(self, held: HeldPatient, records: list[Record]) -> list[Record]:
        own = []
        for record in records:
            if is_someone_else(held, record, update=self.fields.update):
                error = InputError(SOMEONE_ELSE, patient=held.patient.identifier)
                self.summary.leave_out(record.row, self.column("patient_id"), error)
            else:
                own.append(record)
        return own

    def _merge_patient(self, held: HeldPatient, records: list[Record]) -> None:
        by_key: dict[str, list[Record]] = {}
        for record in records:
            by_key.setdefault(identifier_key(record.identifier), []).append(record)
        for key, rows in by_key.items():
            if key not in held.listings:
                held.listings[key] = ListedPatient(key=key)
            self.fields.patient(held, rows, held.listings[key])
        for channel, name in ADDRESS_FIELDS.items():
            if name in held.changed and has_replied_through(held.patient, channel):
                row = next((one for one in records if name in one.patient), records[0]).row
                self.summary.note(row, OLD_ADDRESS)
        for name, doubt in self._lookalikes.of(held):
            row = next((one for one in records if name in one.patient), records[0]).row
            self.summary.note(row, doubt.template, **doubt.values)

    def _merge_episode(
        self, held: HeldPatient, record: Record, siblings: list[Record]
    ) -> HeldEpisode:
        self._find_surgeon(record)
        case = None
        if held.cases or held.removed:
            case = known_case(held, record)
            if case is None and self.fields.is_list:
                case = changed_case(held, record, self._today)
            case = case or find_case(held, record, siblings)
        if case in held.removed:
            raise LeftOutError(REMOVED)
        if case is None:
            case = self._new_case(held, record)
        else:
            self._join(held, case, record)
        case.first_row, case.key = case.first_row or record.row, record.episode_key
        return case

    def _join(self, held: HeldPatient, case: HeldEpisode, record: Record) -> None:
        given, listing = record.episode, _listing_for(case, record)
        said = dict(listing.said)
        if "surgeon" in said:
            said["surgeon"] = self.surgeons.now_called(said["surgeon"])
        verdicts = self.fields.verdicts(case, given, said)
        taken = {name: given[name] for name in verdicts if self.fields.takes(verdicts[name])}
        if self.fields.is_list and case.episode.pk:
            if "treatment_date" in given:
                check_new_date(case, record, said, self._today)
            elif self.column("treatment_date") and _has_lost_date(case, record, said):
                self.summary.note(record.row, DATE_GONE)
        check_change(held, case, taken)
        if "surgeon" in taken:
            self._list_surgeon(record)
        if not case.listings:
            # Even while a change waits, the next import must know the episode.
            first = [case.place, *case.earlier_places][-1]._asdict()
            listing.said = {name: text for name, text in first.items() if text and name in given}
            case.listings.append(listing)
        self.fields.episode(case, record, listing, verdicts)

    def _find_surgeon(self, record: Record) -> None:
        if text := record.episode.get("surgeon"):
            if text not in self._surgeons_found and (name := self.surgeons.find(text)):
                self._surgeons_found[text] = name
            name = record.episode["surgeon"] = self._surgeons_found.get(text, text)
            if name != text:
                note = gettext_noop("The surgeon “%(value)s” is taken to be %(name)s.")
                self.summary.note(record.row, note, value=text, name=name)

    def _list_surgeon(self, record: Record) -> None:
        name = record.episode["surgeon"]
        if not self.surgeons.find(name):
            if alike := self.surgeons.alike(name):
                text = gettext_noop(
                    "“%(name)s” would be a new surgeon beside %(alike)s. Check the spelling."
                )
                self.summary.note(record.row, text, name=name, alike=", ".join(alike))
            self.surgeons.settle(name)

    def _new_patient(self, records: list[Record]) -> HeldPatient:
        first = records[0]
        if first.identifier in self._unpadded:
            self.summary.note(
                first.row,
                gettext_noop(
                    "A new patient’s ID is a known patient’s without its leading zeros. "
                    "Check that the spreadsheet has not dropped them."
                ),
            )
        languages = (r.patient["language"] for r in records if "language" in r.patient)
        language = next(languages, self.clinic.language)
        return HeldPatient(
            Patient(clinic=self.clinic, identifier=first.identifier, language=language)
        )

    def _new_case(self, held: HeldPatient, record: Record) -> HeldEpisode:
        episode = Episode(patient=held.patient, clinic=self.clinic, **record.episode)
        check_only_primary(episode, held.cases)
        if (
            self.fields.is_list
            and not episode.procedure
            and any(
                case.place[:2] == (episode.joint, episode.side) and not case.episode.is_cancelled
                for case in held.cases
            )
        ):
            text = gettext_noop(
                "The row names no procedure and becomes a further episode of this joint. "
                "Check that it is not the same operation."
            )
            self.summary.note(record.row, text)
        if not episode.side and not held.patient.is_anonymous:
            self.summary.note(
                record.row, gettext_noop("The episode has no side, so it is not followed up.")
            )
        if episode.surgeon:
            self._list_surgeon(record)
        said = {name: as_text(value) for name, value in record.episode.items()}
        listings = [] if held.patient.is_anonymous else [ListedEpisode(said=said)]
        held.cases.append(HeldEpisode(episode, listings=listings, given=dict(record.episode)))
        return held.cases[-1]

    def _count(self, name: str, pk: int | None, held: Held) -> None:
        (self.summary.present if pk else self.summary.added)[name] += 1
        counted = self.summary.changed if held.changed else self.summary.completed
        counted[name] += bool(pk and held.filled)


def _listing_for(case: HeldEpisode, record: Record) -> ListedEpisode:
    """An episode has several once staff have merged two that came from files."""
    place = Place.of(record.episode)
    same = (listing for listing in case.listings if Place.of(listing.said) == place)
    here = (listing for listing in case.listings if Place.of(listing.said) == case.place)
    return (
        next(same, None) or next(here, None) or next(iter(case.listings), None) or ListedEpisode()
    )


def _has_lost_date(case: HeldEpisode, record: Record, said: dict[str, str]) -> bool:
    had_date = case.episode.treatment_date and said.get("treatment_date")
    return bool(had_date) and not (case.first_row or record.episode.get("is_cancelled"))


def _vagueness(record: Record) -> tuple[bool, bool, bool]:
    given = record.episode
    return "side" not in given, "treatment_date" not in given, bool(given.get("is_cancelled"))
