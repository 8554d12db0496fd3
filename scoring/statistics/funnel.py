"""Comparing providers by adjusted gain, as NHS England does. Scores are on the 0–48 scale."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from scoring.statistics.samples import SMALLEST_GROUP, Sample

Z_95 = 1.96
Z_998 = 3.09


class Outlier(StrEnum):
    """NHS England's own label texts."""

    FAR_BETTER = "Positive outlier (99.8%)"
    BETTER = "Positive outlier (95%)"
    NO = "Not an outlier"
    WORSE = "Negative outlier (95%)"
    FAR_WORSE = "Negative outlier (99.8%)"
    TOO_FEW = "Insufficient records"


class Operations(NamedTuple):
    """One provider's operations with the same three scores."""

    provider: str
    before: float
    after: float
    predicted: float
    n: int = 1


@dataclass(frozen=True)
class Provider:
    name: str
    n: int
    gain: float
    adjusted_gain: float
    outlier: Outlier


@dataclass(frozen=True)
class Funnel:
    gains: Sample
    residuals: Sample
    """Score after the operation minus the predicted one."""
    providers: list[Provider]


def margin(spread: float, n: float, z: float) -> float:
    """How far from the overall gain chance alone can take a provider of this size."""
    return z * spread / math.sqrt(n)


def compare_providers(operations: Sequence[Operations]) -> Funnel:
    """Needs at least one operation. Small providers count towards the overall figures."""
    by_provider = defaultdict(list)
    for group in operations:
        by_provider[group.provider].append(group)
    gains, residuals = _gains(operations), _residuals(operations)
    mean_gain, mean_residual = gains.mean, residuals.mean
    spread = residuals.standard_deviation if residuals.n > 1 else 0
    providers = []
    for name, groups in sorted(by_provider.items()):
        own = _residuals(groups)
        excess = own.mean - mean_residual
        outlier = _judge(excess, own.n, spread)
        providers.append(Provider(name, own.n, _gains(groups).mean, mean_gain + excess, outlier))
    return Funnel(gains, residuals, providers)


def _gains(operations: Sequence[Operations]) -> Sample:
    return Sample((group.after - group.before, group.n) for group in operations)


def _residuals(operations: Sequence[Operations]) -> Sample:
    return Sample((group.after - group.predicted, group.n) for group in operations)


def _judge(excess: float, n: int, spread: float) -> Outlier:
    if n < SMALLEST_GROUP:
        return Outlier.TOO_FEW
    if abs(excess) > margin(spread, n, Z_998):
        return Outlier.FAR_BETTER if excess > 0 else Outlier.FAR_WORSE
    if abs(excess) > margin(spread, n, Z_95):
        return Outlier.BETTER if excess > 0 else Outlier.WORSE
    return Outlier.NO
