"""Reading the change between two totals of one patient."""

from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache

from questionnaires.catalogue import OXFORD, get_instrument
from questionnaires.catalogue.specs import ScoreSpec, Thresholds

THRESHOLDS = {
    code: limits for code, spec in OXFORD.items() if (limits := spec.scores[0].thresholds)
}


class Verdict(StrEnum):
    IMPORTANTLY_BETTER = "importantly_better"
    BETTER = "better"
    """Beyond measurement error, but short of the important change."""
    SAME = "same"
    WORSE = "worse"


@dataclass(frozen=True)
class Change:
    gain: float
    """Positive is better, whatever scale a page shows."""
    verdict: Verdict | None
    """None where no thresholds are established."""
    thresholds: Thresholds | None


@lru_cache(maxsize=8192)
def change(rule: ScoreSpec | str, baseline: float, later: float) -> Change:
    """Compare two values of a score, as `score` returns them. A code stands for its total."""
    if isinstance(rule, str):
        rule = get_instrument(rule).scores[0]
    # Imputed totals are fractions: an exact gain of 7 must not arrive as 6.999999999999998.
    gain = round(later - baseline if rule.higher_is_better else baseline - later, 9)
    thresholds = rule.thresholds
    return Change(gain, _verdict(gain, thresholds) if thresholds else None, thresholds)


def _verdict(gain: float, thresholds: Thresholds) -> Verdict:
    if gain >= thresholds.important:
        return Verdict.IMPORTANTLY_BETTER
    if gain >= thresholds.beyond_error:
        return Verdict.BETTER
    if gain <= -thresholds.beyond_error:
        return Verdict.WORSE
    return Verdict.SAME
