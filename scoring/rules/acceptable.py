"""The totals from which a group of patients counts as being in an acceptable state."""

ACCEPTABLE = {"oks": {3: 27, 12: 30, 24: 30}, "ohs": {3: 34, 12: 40, 24: 39}}
"""By months after a primary replacement: Ingelsrud 2021 (knee) and Galea 2020 (hip)."""


def acceptable_total(instrument: str, months: int) -> int | None:
    """Between two published time points, the later one's. Outside them, none."""
    published = ACCEPTABLE.get(instrument, {})
    later = [total for month, total in published.items() if month >= months]
    return later[0] if later and months >= min(published) else None
