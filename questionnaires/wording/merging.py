"""Two people editing at once: both keep their work, unless they changed the same thing."""

from collections.abc import Mapping
from typing import Any


class EditConflictError(Exception):
    def __init__(self, theirs: dict[str, Any]) -> None:
        super().__init__(", ".join(theirs))
        self.theirs = theirs


def own_changes(
    *, seen: Mapping[str, Any], mine: Mapping[str, Any], current: Mapping[str, Any]
) -> dict[str, Any]:
    """What one editor changed since opening the page with the values in `seen`."""
    changes = {key: value for key, value in mine.items() if value != seen.get(key)}
    theirs = {
        key: current[key]
        for key, value in changes.items()
        if current[key] not in (seen.get(key), value)
    }
    if theirs:
        raise EditConflictError(theirs)
    return changes
