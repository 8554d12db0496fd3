"""A cohort's results on the 0–48 scale, from the groups that the database has counted."""

from collections import Counter, defaultdict
from dataclasses import dataclass

from django.db.models import Count, F, QuerySet, Sum

from questionnaires.catalogue import InstrumentSpec
from questionnaires.models import Episode
from questionnaires.models.schedule import time_point_day
from scoring.cohort.pairs import BASELINE, LATEST, Pairs, at_time_point, at_time_points, count_pairs
from scoring.cohort.wording import WORDING_KEY, count_kinds
from scoring.rules.change import Verdict, change
from scoring.statistics.samples import Sample


@dataclass(frozen=True)
class Outcome:
    """The episodes that have a total both at baseline and at one time point."""

    before: Sample
    after: Sample
    gain: Sample
    verdicts: Counter[Verdict | None]
    wordings: Counter[str]
    imputed: int

    @property
    def n(self) -> int:
        return self.gain.n


@dataclass(frozen=True)
class ItemGain:
    label: str
    n: int
    mean: float


def outcomes_by_time_point(episodes: QuerySet[Episode], instrument: str) -> dict[str, Outcome]:
    """In order of time."""
    grouped = defaultdict(list)
    forms = at_time_points(episodes, instrument)
    for pairs in count_pairs(forms, instrument, *WORDING_KEY, "time_point"):
        grouped[pairs.key[-1]].append(pairs)
    codes = sorted(grouped, key=time_point_day)
    return {code: _outcome(instrument, grouped[code]) for code in codes}


def latest_outcome(episodes: QuerySet[Episode], instrument: str) -> Outcome | None:
    forms = at_time_point(episodes, instrument, LATEST)
    groups = list(count_pairs(forms, instrument, *WORDING_KEY))
    return _outcome(instrument, groups) if groups else None


def item_gains(episodes: QuerySet[Episode], spec: InstrumentSpec, code: str) -> list[ItemGain]:
    """Nothing is imputed: an episode counts for an item if it was answered both times."""
    figures: dict[str, Sum | Count] = {}
    for number in spec.numbers:
        gain = F(f"q{number}") - F(f"{BASELINE}__q{number}")
        figures |= {f"sum{number}": Sum(gain), f"n{number}": Count(gain)}
    found = at_time_point(episodes, spec.code, code).aggregate(**figures)
    return [
        ItemGain(item.label, n, found[f"sum{item.number}"] / n)
        for item in spec.items
        if (n := found[f"n{item.number}"])
    ]


def _outcome(instrument: str, groups: list[Pairs]) -> Outcome:
    changes = [(change(instrument, pairs.before, pairs.after), pairs.n) for pairs in groups]
    verdicts: Counter[Verdict | None] = Counter()
    for found, n in changes:
        verdicts[found.verdict] += n
    return Outcome(
        before=Sample((pairs.before, pairs.n) for pairs in groups),
        after=Sample((pairs.after, pairs.n) for pairs in groups),
        gain=Sample((found.gain, n) for found, n in changes),
        verdicts=verdicts,
        wordings=count_kinds(groups),
        imputed=sum(pairs.n for pairs in groups if pairs.is_imputed),
    )
