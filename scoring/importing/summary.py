"""What an import did, or would do."""

from collections import Counter
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from questionnaires.phrases import InputError, Phrase
from questionnaires.tables.problems import Problem
from scoring.importing.records import Record

PREVIEW_RECORDS = 10
NOTE_ROWS = 5


@dataclass
class Note:
    """Something that does not stop the import, but that its owner should know."""

    phrase: Phrase
    count: int = 0
    first_rows: list[int] = field(default_factory=list)

    @property
    def rows(self) -> str:
        more = f", … ({self.count})" if self.count > len(self.first_rows) else ""
        return ", ".join(map(str, self.first_rows)) + more


class Outcome(StrEnum):
    TAKEN = "taken"
    WAITS = "waits"
    """An update would take it."""
    KEPT = "kept"


@dataclass(frozen=True, slots=True)
class Change:
    """A value in which the file differs from a patient or an episode on record."""

    row: int
    identifier: str
    site: str
    """Empty for one of the patient's own fields."""
    field: str
    old: Any
    new: Any
    outcome: Outcome


@dataclass
class Summary:
    added: Counter[str] = field(default_factory=Counter)
    """Patients, episodes and responses, by those names."""
    present: Counter[str] = field(default_factory=Counter)
    completed: Counter[str] = field(default_factory=Counter)
    """Those of `present` in which an empty field is filled in."""
    changed: Counter[str] = field(default_factory=Counter)
    """Those of `present` in which an update replaces a value."""
    changes: list[Change] = field(default_factory=list)
    left_out: list[Problem] = field(default_factory=list)
    """Rows that need a decision by staff. They do not stop the others."""
    notes: dict[str, Note] = field(default_factory=dict)
    preview: list[Record] = field(default_factory=list)
    uses: set[tuple[str, str]] = field(default_factory=set)
    """The instruments and languages in which the file's patients will be asked."""

    @property
    def changes_anything(self) -> bool:
        return self.added.total() + self.completed.total() + self.changed.total() > 0

    def leave_out(self, row: int, column: str, error: InputError) -> None:
        self.left_out.append(Problem(row, column, error.phrase))

    def note(self, row: int, template: str, **values: object) -> None:
        self.note_up_to(NOTE_ROWS, row, Phrase(template, values))

    def note_up_to(self, most_rows: int, row: int, phrase: Phrase) -> None:
        note = self.notes.setdefault(str(phrase), Note(phrase))
        if row not in note.first_rows:
            note.count += 1
            note.first_rows = sorted([*note.first_rows, row])[:most_rows]
