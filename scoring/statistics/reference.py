"""What patients in England scored six months after a primary replacement, by baseline score.

`oxford-proms reference_tables` writes these tables. The pages use `prediction`, which knows more.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from questionnaires.phrases import gettext_noop
from scoring.rules.scales import CURRENT, rounded
from scoring.statistics.samples import Sample

CREDIT = gettext_noop(
    "Figures computed from NHS Digital’s Patient Reported Outcome Measures, 2016/17 and 2018/19, "
    "under the Open Government Licence."
)

PERCENTILES = (10, 25, 50, 75, 90)
BASELINES = range(int(CURRENT.best) + 1)

FEWEST_PEERS = 200
"""A baseline score with fewer operations borrows from its neighbours until it has this many."""

COLUMNS = ("instrument", "baseline", "from", "to", "n", "mean", *(f"p{p}" for p in PERCENTILES))


@dataclass(frozen=True)
class Peers:
    """The later scores of those whose baseline lay between `lowest` and `highest`."""

    lowest: int
    highest: int
    n: int
    mean: float
    p10: int
    p25: int
    p50: int
    p75: int
    p90: int


Table = Sequence[Peers]
"""Indexed by the baseline score."""


def build_table(pairs: Iterable[tuple[float, float]]) -> Table:
    """From (before, after) totals, of which there must be at least `FEWEST_PEERS`."""
    later: defaultdict[int, Counter[int]] = defaultdict(Counter)
    for before, after in pairs:
        later[_whole(before)][_whole(after)] += 1
    table = []
    for baseline in BASELINES:
        for reach in BASELINES:
            near = BASELINES[max(baseline - reach, 0) : baseline + reach + 1]
            sample = Sample(pair for score in near for pair in later[score].items())
            if sample.n >= FEWEST_PEERS:
                break
        percentiles = (int(sample.percentile(percent)) for percent in PERCENTILES)
        mean = float(rounded(sample.mean))
        table.append(Peers(near[0], near[-1], sample.n, mean, *percentiles))
    return table


def peers_of(table: Table, baseline: float) -> Peers:
    return table[_whole(baseline)]


def _whole(total: float) -> int:
    return int(total + 0.5)
