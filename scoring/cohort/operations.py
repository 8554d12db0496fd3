"""The operations of a funnel, each with the total that its case mix leads one to expect."""

import json
from collections import Counter
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import chain
from typing import Any, cast

from django.db.models import QuerySet
from django.db.models.functions import Coalesce

from questionnaires.catalogue import InstrumentSpec
from questionnaires.catalogue.companions import EQ5D_3L, NHS_BEFORE
from questionnaires.catalogue.specs import frozen
from questionnaires.models import Episode
from questionnaires.models.kept import Pair
from questionnaires.models.response import ITEM_FIELDS
from questionnaires.models.schedule import BEFORE
from scoring.cohort.measures import chosen_forms
from scoring.cohort.pairs import Pairs, described_pair, read_pair
from scoring.results.before_surgery import age_at_treatment
from scoring.results.course import SIX_MONTHS
from scoring.statistics.adjustment import Observed, adjust
from scoring.statistics.prediction import Prediction, shipped_predictors
from scoring.statistics.predictors import Known


@dataclass(frozen=True)
class Compared:
    """The first three have one entry for each operation."""

    groups: list[Any]
    observed: list[Observed]
    expected: list[float]
    is_national: bool
    """The expected totals come from England's model, and not from these operations."""
    inputs: Counter[str]
    """For how many operations each input of the one or the other was allowed for."""
    forms: list[Pairs]


def read_operations(
    pairs: QuerySet[Pair],
    episodes: QuerySet[Episode],
    spec: InstrumentSpec,
    time_point: str,
    by: str,
) -> Compared:
    """`pairs` are those of `episodes` at the time point, and `by` is a field of an episode."""
    predictor = shipped_predictors().get(spec.code) if time_point == SIX_MONTHS else None
    if predictor and pairs.exclude(episode__procedure=Episode.Procedure.PRIMARY).exists():
        predictor = None
    eq5d, background = (
        _before_surgery(episodes, each) if predictor else {} for each in (EQ5D_3L, NHS_BEFORE)
    )
    details = (by, "patient__sex", "procedure", "patient__date_of_birth", "age_band")
    rows = pairs.values_list(
        "episode",
        described_pair(),
        Coalesce("episode__treatment_date", "baseline__completed_on"),
        *(f"episode__{name}" for name in details),
        *(f"baseline__{name}" for name in ITEM_FIELDS if predictor),
    )
    totals = cache(lambda number: read_pair(number, spec.code))
    groups, observed, expected, numbers, models = [], [], [], [], []
    for pk, number, treated, group, sex, procedure, born, band, *points in rows.iterator():
        before, after = totals(number)
        age = age_at_treatment(born, treated, band)
        groups.append(group)
        numbers.append(number)
        observed.append(Observed(before.total, after.total, age, sex, procedure))
        if predictor:
            known = Known(points, age, sex, eq5d.get(pk), background.get(pk))
            total, model = cast(Prediction, predictor.predict(known))
            expected.append(total)
            models.append(model)
    inputs = Counter(chain.from_iterable(models))
    if observed and not predictor:
        expected, allowed_for = adjust(observed)
        inputs.update(dict.fromkeys(allowed_for, len(observed)))
    forms = [Pairs(*totals(number), n) for number, n in Counter(numbers).items()]
    return Compared(groups, observed, expected, predictor is not None, inputs, forms)


def _before_surgery(episodes: QuerySet[Episode], spec: InstrumentSpec) -> dict[int, Any]:
    forms = chosen_forms(episodes, spec, BEFORE)
    return {episode: _answers(text) for episode, (text, _later) in forms if text}


@lru_cache(maxsize=16_384)
def _answers(text: str) -> Any:
    return frozen(json.loads(text))
