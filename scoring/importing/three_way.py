"""Whose value counts where a file differs from the record: the file's, or staff's.

The third value is what the file said last time. Where that is unknown, the audit trail stands in.
"""

from enum import Enum, auto
from typing import Any

from questionnaires.clinic.changes import as_text
from questionnaires.clinic.contacts import fingerprint
from questionnaires.models import Patient
from scoring.importing.history import History

EMPTY = (None, "", Patient.Consent.NOT_ASKED)
ALWAYS_TAKEN = {"has_died": True, "consent": Patient.Consent.WITHDRAWN}
ENDS_FOLLOW_UP = ALWAYS_TAKEN | {"is_cancelled": True}


class Verdict(Enum):
    ADDS = auto()
    """It fills an empty field, or is a death or a refusal: any import takes it."""
    CHANGES = auto()
    """The file has changed and the record has not: an update takes it."""
    STALE = auto()
    """Staff have changed the record, and the file still says what it said."""
    CONFLICTS = auto()
    """Both have changed, or only staff may make this change."""


def is_same(one: Any, other: Any) -> bool:
    return one == other or as_text(one).casefold() == as_text(other).casefold()


def judge(name: str, given: Any, *, held: Any, last: str | None, history: History) -> Verdict:
    """For a value that is not empty and differs from the one held."""
    if last is not None and is_same(given, last):
        return Verdict.STALE
    replaced = history.replaced(name)
    was_replaced = any(
        is_same(given, old) or fingerprint(as_text(given)) == old for old in replaced
    )
    if last is None and was_replaced:
        # A death that staff took back may yet be true, so that one is pointed out.
        return Verdict.CONFLICTS if name == "has_died" else Verdict.STALE
    if ALWAYS_TAKEN.get(name) == given:
        return Verdict.ADDS
    # A file takes back only what it has said itself, and never a death.
    if (name, held) in ENDS_FOLLOW_UP.items() and (last is None or name == "has_died"):
        return Verdict.CONFLICTS if last or name == "consent" else Verdict.STALE
    staff_changed = bool(replaced) if last is None else not is_same(held, last)
    if staff_changed or (was_replaced and ENDS_FOLLOW_UP.get(name) != given):
        return Verdict.CONFLICTS
    return Verdict.ADDS if held in EMPTY else Verdict.CHANGES
