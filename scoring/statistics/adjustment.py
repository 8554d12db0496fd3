"""What to expect of each operation where there is no national model: a fit to the others."""

from collections import Counter
from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

BASELINE, AGE, SEX, PROCEDURE = "baseline", "age", "sex", "procedure"

FEWEST_FOR_A_TERM = 10
"""Also the fewest of each sex or procedure that can be told from the rest."""
FEWEST_FOR_CASE_MIX = 50
"""With fewer operations, a fit to more than the baseline would mostly follow chance."""


class Observed(NamedTuple):
    before: float
    after: float
    age: int | None
    sex: str
    procedure: str


def adjust(operations: Sequence[Observed]) -> tuple[list[float], list[str]]:
    """Each one's expected total, by least squares, and what the data let it allow for."""
    import numpy as np

    before = np.array([each.before for each in operations])
    gains = np.array([each.after for each in operations]) - before
    terms = _terms(operations)
    columns = [column for own in terms.values() for column in own]
    design = np.array([[1.0] * len(operations), *columns]).T
    expected = before + design @ np.linalg.lstsq(design, gains, rcond=None)[0]
    return expected.tolist(), list(terms)


def _terms(operations: Sequence[Observed]) -> dict[str, list[list[float]]]:
    baselines = [each.before for each in operations]
    terms = {BASELINE: _number(baselines, FEWEST_FOR_A_TERM)}
    if len(operations) >= FEWEST_FOR_CASE_MIX:
        if terms[BASELINE]:  # The scale's ceiling bends the line.
            terms[BASELINE].append([total**2 for total in baselines])
        terms[AGE] = _number([each.age for each in operations], FEWEST_FOR_CASE_MIX)
        terms[SEX] = _kinds([each.sex for each in operations])
        terms[PROCEDURE] = _kinds([each.procedure for each in operations])
    return {name: columns for name, columns in terms.items() if columns}


def _number(values: Sequence[float | None], fewest: int) -> list[list[float]]:
    """One column, in which an unknown value is the average; or none."""
    known = [value for value in values if value is not None]
    if len(known) < fewest or len(set(known)) < 2:
        return []
    mean = fmean(known)
    return [[0 if value is None else value - mean for value in values]]


def _kinds(values: Sequence[str]) -> list[list[float]]:
    """A column for each common kind but the first."""
    common = [kind for kind, n in Counter(values).items() if kind and n >= FEWEST_FOR_A_TERM]
    return [
        column
        for kind in sorted(common)[1:]
        for column in _number([value == kind if value in common else None for value in values], 0)
    ]
