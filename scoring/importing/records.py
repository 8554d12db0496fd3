"""What a row of a file says about one patient, before it is compared with the database."""

import pickle
import sqlite3
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from datetime import date
from itertools import groupby
from operator import itemgetter
from typing import Any

from scoring.files.form_reader import Answers


@dataclass(slots=True)
class Form:
    instrument: str
    answers: Answers
    time_point: str = ""
    completed_on: date | None = None
    language: str = ""
    edition: float | None = None
    is_sample: bool | None = None
    is_stamped: bool = False
    """Its date is a survey tool's, and so may be the day on which staff typed it in."""
    answered_by: str = ""
    mode: str = ""


@dataclass(slots=True)
class Record:
    """`patient` and `episode` hold model fields, and only those that the row fills in."""

    row: int
    identifier: str
    patient: dict[str, Any]
    episode: dict[str, Any]
    forms: list[Form] = field(default_factory=list)
    episode_key: str = ""
    """In our own export, what tells a patient's episodes apart."""
    scope: str = ""
    """REDCap's record and arm, within which rows are about one operation before any other."""


@contextmanager
def by_patient(
    records: Iterable[Record], key: Callable[[str], str]
) -> Iterator[Iterator[list[Record]]]:
    """Reads all the records, and gives back together those whose IDs have one `key`.

    A throwaway SQLite database does the sorting, so that memory does not grow with the file.
    """
    with closing(sqlite3.connect("")) as store:
        store.execute("CREATE TABLE record (identifier TEXT, pickled BLOB)")
        store.executemany(
            "INSERT INTO record VALUES (?, ?)",
            ((key(record.identifier), pickle.dumps(record)) for record in records),
        )
        ordered = store.execute("SELECT * FROM record ORDER BY identifier, rowid")
        yield (
            [pickle.loads(pickled) for _, pickled in group]
            for _, group in groupby(ordered, itemgetter(0))
        )
