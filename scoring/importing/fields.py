"""Taking a row's values into a patient or an episode, field by field. Nothing is written here."""

from collections.abc import Callable, Mapping
from typing import Any

from questionnaires.clinic.changes import as_text
from questionnaires.models.listed import ListedEpisode, ListedPatient
from questionnaires.phrases import InputError, gettext_noop
from questionnaires.tables.problems import Problems
from scoring.importing.held import HeldEpisode, HeldPatient
from scoring.importing.records import Record
from scoring.importing.summary import Change, Outcome, Summary
from scoring.importing.three_way import ALWAYS_TAKEN, EMPTY, Verdict, is_same, judge

DIFFERS = gettext_noop(
    "Column %(column)s differs from what is on record or in an earlier row. "
    "The earlier value stays."
)
NOT_TAKEN = "Column %(column)s differs from what is on record, which stays."
"""Sums up a command's list of changes. The page has their table instead."""
CORRECTED = gettext_noop("Column %(column)s differs from what staff have entered, which stays.")
STILL_ON = gettext_noop(
    "A file of responses does not cancel an operation that is on record. Cancel it on the "
    "patient’s page, or with an update from a list of patients."
)
OTHER_BIRTH = gettext_noop(
    "This patient ID already has another date of birth. "
    "Check that it is the same person, and correct the one that is wrong."
)
_ALSO_FROM = {
    "is_cancelled": ["cancelled"],
    "has_died": ["date_of_death"],
    "address": ["street"],
    "mobile": ["phone"],
    "landline": ["phone", "mobile"],
}
"""The columns that a field may come from, if it has none of its own."""

Given = dict[str, tuple[Any, Record]]
"""By field, a value and the row that gives it."""


class FieldMerger:
    def __init__(
        self,
        *,
        is_list: bool,
        update: bool,
        column: Callable[[str], str],
        problems: Problems,
        summary: Summary,
    ) -> None:
        self.is_list, self.update, self.column = is_list, update, column
        self.problems, self.summary = problems, summary

    def patient(self, held: HeldPatient, records: list[Record], listing: ListedPatient) -> None:
        """`records` all have the ID of `listing`."""
        patient, given = held.patient, self._agreed(records)
        if not patient.pk:
            for name, (value, _record) in given.items():
                setattr(patient, name, value)
                held.filled[name], listing.said[name] = value, as_text(value)
            return
        given.pop("is_anonymous", None)
        death = given.pop("date_of_death", None)
        is_duplicate = not listing.pk and listing.key != patient.identifier_key
        for name, (value, record) in given.items():
            verdict = self._judge(held, patient, listing.said, name, value)
            if verdict is Verdict.CHANGES and is_duplicate:
                verdict = Verdict.STALE  # Staff chose between the two when they merged them.
            is_new_death = death and death[0] > held.history.last_changed("has_died")
            if name == "has_died" and verdict and is_new_death:
                verdict = Verdict.ADDS  # It is later than any death that staff have taken back.
            is_news = verdict in (Verdict.CHANGES, Verdict.CONFLICTS)
            is_same_person = self.update and _has_name_on_record(held, given)
            if name == "date_of_birth" and is_news and not is_same_person:
                self.problems.add(record.row, self.column(name), InputError(OTHER_BIRTH))
                continue
            self._settle(held, patient, listing, name, value, verdict, record)
        if death and patient.has_died:
            name, (value, record) = "date_of_death", death
            verdict = self._judge(held, patient, listing.said, name, value)
            if verdict and "has_died" in held.filled:
                verdict = Verdict.ADDS
            self._settle(held, patient, listing, name, value, verdict, record)

    def verdicts(
        self, case: HeldEpisode, given: Mapping[str, Any], said: Mapping[str, str]
    ) -> dict[str, Verdict | None]:
        """On the fields that no earlier row has given for this episode."""
        return {
            name: self._judge(case, case.episode, said, name, value)
            for name, value in given.items()
            if name not in case.given and value not in EMPTY
        }

    def takes(self, verdict: Verdict | None) -> bool:
        return verdict is Verdict.ADDS or (verdict is Verdict.CHANGES and self.update)

    def episode(
        self,
        case: HeldEpisode,
        record: Record,
        listing: ListedEpisode,
        verdicts: Mapping[str, Verdict | None],
    ) -> None:
        for name, value in record.episode.items():
            if name in verdicts:
                case.given[name] = value
                self._settle(case, case.episode, listing, name, value, verdicts[name], record)
            elif name in case.given and not is_same(case.given[name], value):
                self._note(record, DIFFERS, name)

    def _agreed(self, records: list[Record]) -> Given:
        """The first row's value counts, but a death or a refusal counts in any row."""
        given: Given = {}
        for record in records:
            for name, value in record.patient.items():
                if value in EMPTY or (name == "language" and record.forms):
                    continue
                if name not in given or ALWAYS_TAKEN.get(name) == value != given[name][0]:
                    given[name] = value, record
                elif name == "date_of_birth" and value != given[name][0]:
                    self.problems.add(record.row, self.column(name), InputError(OTHER_BIRTH))
                elif value and not is_same(value, given[name][0]):
                    self._note(record, DIFFERS, name)
        return given

    def _judge(
        self,
        held: HeldPatient | HeldEpisode,
        row: Any,
        said: Mapping[str, str],
        name: str,
        value: Any,
    ) -> Verdict | None:
        """None where the file and the record agree."""
        stored = getattr(row, name)
        if is_same(stored, value):
            return None
        return judge(name, value, held=stored, last=said.get(name), history=held.history)

    def _settle(
        self,
        held: HeldPatient | HeldEpisode,
        row: Any,
        listing: ListedPatient | ListedEpisode,
        name: str,
        value: Any,
        verdict: Verdict | None,
        record: Record,
    ) -> None:
        is_taken = self.takes(verdict)
        # A change that is left for an update must still look like one when that comes.
        is_settled = verdict in (None, Verdict.STALE) or self.update
        if is_taken or not row.pk or (self.is_list and is_settled):
            held.remember(listing, name, as_text(value))
        if verdict is None:
            return
        if verdict is Verdict.STALE:
            if value is not False:  # No list knows of every death or cancellation.
                self._note(record, CORRECTED, name)
            return
        if row.pk and (self.is_list or is_taken):
            kept = Outcome.KEPT if verdict is Verdict.CONFLICTS else Outcome.WAITS
            site = row.site_label if isinstance(held, HeldEpisode) else ""
            outcome = Outcome.TAKEN if is_taken else kept
            self.summary.changes.append(
                Change(
                    record.row, record.identifier, site, name, getattr(row, name), value, outcome
                )
            )
        if is_taken:
            if verdict is Verdict.CHANGES:
                held.changed.add(name)
            held.filled[name] = value
            setattr(row, name, value)
        elif name == "is_cancelled" and value and row.pk and not self.is_list:
            self.summary.note(record.row, STILL_ON)
        else:
            self._note(record, NOT_TAKEN if row.pk and self.is_list else DIFFERS, name)

    def _note(self, record: Record, template: str, name: str) -> None:
        columns = map(self.column, (name, *_ALSO_FROM.get(name, ["name"])))
        self.summary.note(record.row, template, column=next(filter(None, columns), ""))


def _has_name_on_record(held: HeldPatient, given: Given) -> bool:
    names = [name for name in ("family_name", "given_name") if name in given]
    return bool(names) and not any(
        name in held.filled or not is_same(given[name][0], getattr(held.patient, name))
        for name in names
    )
