"""Predicting the total six months after a primary knee or hip replacement, on the 0–48 scale.

`prediction.csv` is written by `oxford-proms fit_prediction`. It has two tables: the weights of a
linear model for each choice of inputs, and what patients with a given prediction went on to score.
"""

import csv
from bisect import bisect
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from itertools import chain, combinations
from math import ceil
from operator import mul
from typing import Any, NamedTuple

from questionnaires.catalogue import get_instrument
from questionnaires.phrases import gettext_noop
from scoring.rules.scales import CURRENT
from scoring.statistics.predictors import (
    BASELINE,
    EQ5D,
    ILLNESSES,
    PERSON,
    Known,
    term_names,
    terms_of,
)
from scoring.statistics.reference import PERCENTILES

CREDIT = gettext_noop(
    "Model fitted on NHS Digital’s Patient Reported Outcome Measures for 2016/17, "
    "used under the Open Government Licence."
)

Inputs = tuple[str, ...]

MODELS: list[Inputs] = [
    (BASELINE, *more) for n in range(4) for more in combinations((PERSON, EQ5D, ILLNESSES), n)
]


class Prediction(NamedTuple):
    total: float
    inputs: Inputs


class Band(NamedTuple):
    """Operations with about the same prediction."""

    predicted: float
    n: int
    percentiles: Sequence[float]


@dataclass(frozen=True)
class Predictor:
    """One joint's models."""

    weights: Mapping[Inputs, Sequence[float]]
    averages: Mapping[str, Sequence[float]]
    """Of each term, by set of inputs."""
    bands: Sequence[Band]

    @property
    def n(self) -> int:
        return sum(band.n for band in self.bands)

    def predict(self, known: Known) -> Prediction | None:
        """By the richest model whose inputs are there. None if the baseline has no total."""
        sets = terms_of(known)
        if not sets:
            return None
        inputs = tuple(sets)
        terms: list[Any] = []
        for name, own in sets.items():
            if None in own:
                both = zip(own, self.averages[name], strict=True)
                own = tuple(average if term is None else term for term, average in both)
            terms += own
        return Prediction(_on_scale(sum(map(mul, terms, self.weights[inputs]))), inputs)

    def percentiles(self, predicted: float) -> dict[int, int]:
        """Whole points, by percent. The 10th and the 90th always have the prediction between."""
        place = bisect([band.predicted for band in self.bands], predicted)
        below, above = self.bands[max(place - 1, 0)], self.bands[min(place, len(self.bands) - 1)]
        beyond = predicted - below.predicted
        span = above.predicted - below.predicted
        found = {
            # Outside the bands, the whole range moves with the prediction.
            percent: int(_on_scale(low + beyond * ((high - low) / span if span else 1)) + 0.5)
            for percent, low, high in zip(
                PERCENTILES, below.percentiles, above.percentiles, strict=True
            )
        }
        found[10], found[90] = min(found[10], int(predicted)), max(found[90], ceil(predicted))
        return found


def _on_scale(total: float) -> float:
    return min(max(total, 0), CURRENT.best)


def as_tables(predictors: Mapping[str, Predictor]) -> Iterator[list[str]]:
    yield ["instrument", "inputs", "term", "average", *map("+".join, MODELS)]
    for code, predictor in predictors.items():
        weights = {model: iter(predictor.weights[model]) for model in MODELS}
        for name, terms in term_names(get_instrument(code)).items():
            for term, average in zip(terms, predictor.averages[name], strict=True):
                own = (f"{next(weights[model]):.3f}" if name in model else "" for model in MODELS)
                yield [code, name, term, f"{average:.3f}", *own]
    yield []
    yield ["instrument", "predicted", "n", *(f"p{percent}" for percent in PERCENTILES)]
    for code, predictor in predictors.items():
        for predicted, n, percentiles in predictor.bands:
            yield [code, f"{predicted:.2f}", str(n), *(f"{each:.0f}" for each in percentiles)]


@cache
def shipped_predictors() -> dict[str, Predictor]:
    """By instrument: the knee and hip scores only."""
    text = files(__package__).joinpath("prediction.csv").read_text("utf-8")
    terms, bands = (
        list(csv.DictReader(line for line in table.splitlines() if not line.startswith("#")))
        for table in text.split("\n\n")
    )
    predictors = {}
    for code in dict.fromkeys(row["instrument"] for row in terms):
        own = [row for row in terms if row["instrument"] == code]
        predictors[code] = Predictor(
            {m: [float(row["+".join(m)]) for row in own if row["inputs"] in m] for m in MODELS},
            {
                name: [float(row["average"]) for row in own if row["inputs"] == name]
                for name in set(chain(*MODELS))
            },
            [
                Band(float(b["predicted"]), int(b["n"]), [int(b[f"p{p}"]) for p in PERCENTILES])
                for b in bands
                if b["instrument"] == code
            ],
        )
    return predictors
