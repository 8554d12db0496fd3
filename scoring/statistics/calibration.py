"""How well a reference table fits operations from which it was not built."""

import math
from collections.abc import Sequence
from statistics import fmean

from scoring.statistics.reference import PERCENTILES, Table, peers_of

BASELINE_GROUPS = (range(49), range(10), range(10, 20), range(20, 30), range(30, 49))


def calibrate(table: Table, pairs: Sequence[tuple[float, float]]) -> list[dict[str, float]]:
    """One row for all operations, then one for each range of baseline scores that has any."""
    rows = []
    for group in BASELINE_GROUPS:
        found = [
            (peers_of(table, before), after) for before, after in pairs if int(before) in group
        ]
        if not found:
            continue
        errors = [after - peers.mean for peers, after in found]
        row: dict[str, float] = {
            "from": group[0],
            "to": group[-1],
            "n": len(found),
            "mean_error": fmean(errors),
            "rms_error": math.sqrt(fmean(error**2 for error in errors)),
            "within_p10_p90": 100 * fmean(at.p10 <= after <= at.p90 for at, after in found),
        }
        for percent in PERCENTILES:
            name = f"p{percent}"
            # Many patients score exactly a percentile; half of them count as below it.
            below = (
                (after < getattr(at, name)) + (after <= getattr(at, name)) for at, after in found
            )
            row[f"below_{name}"] = 50 * fmean(below)
        rows.append(row)
    return rows
