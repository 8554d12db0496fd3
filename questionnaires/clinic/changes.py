from collections.abc import Mapping
from typing import Any

from django.db.models import Model


def apply_changes(row: Model, values: Mapping[str, Any]) -> dict[str, list[str]]:
    """Set the fields that differ. Returns each one's old and new value, for the audit trail."""
    changes = {}
    for name, new in values.items():
        old = getattr(row, name)
        if old != new:
            changes[name] = ["" if value is None else str(value) for value in (old, new)]
            setattr(row, name, new)
    return changes
