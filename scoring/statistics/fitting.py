"""Fitting the prediction by least squares, and testing it on other operations."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import fmean, pstdev
from typing import NamedTuple

from questionnaires.catalogue import InstrumentSpec
from scoring.statistics.prediction import MODELS, Band, Prediction, Predictor
from scoring.statistics.predictors import Known, term_names, terms_of
from scoring.statistics.reference import PERCENTILES
from scoring.statistics.samples import Sample

FEWEST_TO_FIT = 1000
"""Operations with every input: twenty for each weight."""

BAND_EDGES = (0, 2, *range(10, 100, 10), 98, 100)
"""In percent of the operations, by prediction. The range changes fastest at the ends."""


class Case(NamedTuple):
    known: Known
    before: float
    after: float
    by_nhs: float | None
    """NHS England's own prediction, which is only ever compared with."""


def can_fit(cases: Sequence[Case]) -> bool:
    return sum(tuple(terms_of(case.known)) == MODELS[-1] for case in cases) >= FEWEST_TO_FIT


def fit(spec: InstrumentSpec, cases: Sequence[Case]) -> Predictor:
    """Each model learns from all the cases that have its inputs. It is rounded as it is shipped."""
    import numpy as np

    found, after = [terms_of(case.known) for case in cases], np.array([c.after for c in cases])
    terms, has, averages = {}, {}, {}
    for name, names in term_names(spec).items():
        values = np.array([each.get(name, [None] * len(names)) for each in found], dtype=float)
        given = (~np.isnan(values)).sum(axis=0)
        averages[name] = (np.nansum(values, axis=0) / given.clip(1)).round(3).tolist()
        terms[name] = np.where(np.isnan(values), averages[name], values)
        has[name] = np.array([name in each for each in found])
    weights = {}
    for model in MODELS:
        rows = np.all([has[name] for name in model], axis=0)
        design = np.hstack([terms[name][rows] for name in model])
        weights[model] = np.linalg.lstsq(design, after[rows], rcond=None)[0].round(3).tolist()

    predictor = Predictor(weights, averages, [])
    ranked = sorted((prediction.total, case.after) for case, prediction in _each(predictor, cases))
    bands = []
    for first, last in pairwise(len(ranked) * edge // 100 for edge in BAND_EDGES):
        scored = Sample((total, 1) for _, total in ranked[first:last])
        predicted = round(fmean(total for total, _ in ranked[first:last]), 2)
        bands.append(Band(predicted, scored.n, [round(scored.percentile(p)) for p in PERCENTILES]))
    return replace(predictor, bands=bands)


def evaluate(predictor: Predictor, cases: Sequence[Case]) -> Iterator[dict[str, str | float]]:
    """A row for all cases that NHS England predicted too, then by age, sex, baseline and model.

    A bias is the mean of the total minus its prediction.
    """
    groups = defaultdict(list)
    for case, prediction in _each(predictor, cases):
        if case.by_nhs is None:
            continue
        ends, age = predictor.percentiles(prediction.total), case.known.age
        row = (
            case.after - prediction.total,
            case.after - case.by_nhs,
            ends[10] <= case.after <= ends[90],
        )
        lowest = min(int(case.before) // 10 * 10, 30)
        for group in (
            "",
            "age withheld" if age is None else f"age {min(max(age // 10, 4), 8) * 10}",
            f"sex {case.known.sex or 'withheld'}",
            f"baseline {lowest} to {48 if lowest == 30 else lowest + 9}",
            f"model {'+'.join(prediction.inputs)}",
        ):
            groups[group].append(row)
    names = {"": "all", "age 40": "age under 50", "age 80": "age 80 and over"}
    names |= {f"age {age}": f"age {age} to {age + 9}" for age in (50, 60, 70)}
    for group, rows in sorted(groups.items()):
        ours, theirs, within = zip(*rows, strict=True)
        rmse, nhs_rmse = (math.sqrt(fmean(e**2 for e in errors)) for errors in (ours, theirs))
        yield {
            "group": names.get(group, group),
            "n": len(rows),
            "rmse": rmse,
            "nhs_rmse": nhs_rmse,
            "percent_lower": 100 * (1 - rmse / nhs_rmse) if nhs_rmse else "",
            "bias": fmean(ours),
            "nhs_bias": fmean(theirs),
            "rmse_without_bias": pstdev(ours),
            "nhs_rmse_without_bias": pstdev(theirs),
            "percent_in_range": 100 * fmean(within),
        }


def _each(predictor: Predictor, cases: Sequence[Case]) -> Iterator[tuple[Case, Prediction]]:
    return ((case, found) for case in cases if (found := predictor.predict(case.known)))
