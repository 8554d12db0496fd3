"""The operations of a funnel, each with the total that its case mix leads one to expect."""

import json
from collections import Counter
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple, cast

from django.db.models import QuerySet
from django.db.models.functions import Coalesce

from questionnaires.catalogue import InstrumentSpec
from questionnaires.catalogue.companions import EQ5D_3L, NHS_BEFORE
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
from scoring.statistics.predictors import Known, frozen


class Operation(NamedTuple):
    group: Any
    observed: Observed
    expected: float


@dataclass(frozen=True)
class Compared:
    operations: list[Operation]
    is_national: bool
    """The expected totals come from England's model, and not from these operations."""
    inputs: Counter[str]
    """For how many operations each input of the one or the other was allowed for."""
    forms: list[Pairs]


def has_national_model(spec: InstrumentSpec, time_point: str, procedures: set[str]) -> bool:
    is_primary = procedures <= {Episode.Procedure.PRIMARY}
    return spec.code in shipped_predictors() and time_point == SIX_MONTHS and is_primary


def read_operations(
    pairs: QuerySet[Pair],
    episodes: QuerySet[Episode],
    spec: InstrumentSpec,
    time_point: str,
    by: str,
) -> Compared:
    """`pairs` are those of `episodes` at the time point, and `by` is a field of an episode."""
    details = ("procedure", "patient__sex", "patient__date_of_birth", "age_band")
    rows = pairs.values_list(
        "episode",
        described_pair(),
        Coalesce("episode__treatment_date", "baseline__completed_on"),
        *(f"episode__{name}" for name in (by, *details)),
        *(f"baseline__{name}" for name in ITEM_FIELDS),
    )
    totals = cache(lambda number: read_pair(number, spec.code))
    groups, observed, baselines, alike = [], [], {}, Counter[int]()
    for episode, number, treated, group, procedure, sex, born, band, *points in rows:
        before, after = totals(number)
        age = age_at_treatment(born, treated, band)
        groups.append(group)
        observed.append(Observed(before.total, after.total, age, sex, procedure))
        baselines[episode] = points
        alike[number] += 1

    is_national = has_national_model(spec, time_point, {each.procedure for each in observed})
    inputs, expected = Counter[str](), []
    if observed and is_national:
        predict = shipped_predictors()[spec.code].predict
        eq5d, background = (_before_surgery(episodes, each) for each in (EQ5D_3L, NHS_BEFORE))
        predictions = [
            cast(Prediction, predict(Known(points, o.age, o.sex, eq5d.get(pk), background.get(pk))))
            for (pk, points), o in zip(baselines.items(), observed, strict=True)
        ]
        expected = [each.total for each in predictions]
        inputs.update(name for each in predictions for name in each.inputs)
    elif observed:
        expected, allowed_for = adjust(observed)
        inputs.update(dict.fromkeys(allowed_for, len(observed)))
    return Compared(
        list(map(Operation, groups, observed, expected)),
        is_national,
        inputs,
        [Pairs(*totals(number), n) for number, n in alike.items()],
    )


def _before_surgery(episodes: QuerySet[Episode], spec: InstrumentSpec) -> dict[int, Any]:
    answers = cache(lambda text: frozen(json.loads(text)))
    forms = chosen_forms(episodes, spec, BEFORE)
    return {episode: answers(text) for episode, (text, _later) in forms if text}
