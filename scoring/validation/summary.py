"""The findings as the object of `validate --json`. Its keys are a promise to people's scripts."""

from typing import Any

from questionnaires.phrases import Phrase
from scoring.validation.findings import Findings

FIGURES = {
    "percent_complete": "complete.percent",
    "percent_scorable": "scorable.percent",
    "mean": "total.mean",
    "sd": "total.sd",
    "min": "total.lowest",
    "max": "total.highest",
    "shapiro_w": "normality.value",
    "shapiro_p": "normality.p",
    "alpha": "alpha",
    "first_mean": "first.mean",
    "first_sd": "first.sd",
    "retest_mean": "retest.mean",
    "retest_sd": "retest.sd",
    "icc": "icc.value",
    "icc_low": "icc.interval.low",
    "icc_high": "icc.interval.high",
    "bias": "agreement.bias",
    "bias_low": "agreement.bias_interval.low",
    "bias_high": "agreement.bias_interval.high",
    "bias_p": "agreement.bias_p",
    "random_error": "agreement.random_error",
    "limit_low": "agreement.limits.low",
    "limit_high": "agreement.limits.high",
    "heteroscedasticity_r": "agreement.heteroscedasticity.value",
    "heteroscedasticity_p": "agreement.heteroscedasticity.p",
    "floor_percent": "floor.percent",
    "ceiling_percent": "ceiling.percent",
    "near_floor_percent": "near_floor.percent",
    "near_ceiling_percent": "near_ceiling.percent",
    "age_mean": "age.mean",
    "age_sd": "age.sd",
    "age_min": "age.lowest",
    "age_max": "age.highest",
}
"""Each key, with its path of attributes in `Findings`."""


def summary(findings: Findings) -> dict[str, Any]:
    study, explanations = findings.study, {}

    def figure(key: str, found: Any, path: str) -> float | None:
        for attribute in path.split("."):
            found = getattr(found, attribute)
            if isinstance(found, Phrase):
                explanations[key] = str(found)
                return None
        return float(found)

    def each_measure(name: str, **paths: str) -> dict[str, dict[str, float | None]]:
        return {
            column: {key: figure(f"{name}.{column}", one, path) for key, path in paths.items()}
            for column, one in findings.comparisons.items()
        }

    measures = each_measure("measures", mean="values.mean", sd="values.sd")
    return {
        "instrument": study.spec.code,
        "scale": findings.scale.label,
        "n_forms": len(study.forms),
        "n_complete": len(findings.totals),
        "n_retests": len(study.pairs),
        "n_pairs": len(findings.pairs),
        **{key: figure(key, findings, path) for key, path in FIGURES.items()},
        "sex": dict(study.sexes),
        "missing": {f"q{at}": share.count for at, share in enumerate(findings.missing, 1)},
        "spearman": each_measure("spearman", r="correlation.value", p="correlation.p"),
        "measures": {
            column: {"n": one.n, **measures[column]} for column, one in findings.comparisons.items()
        },
        "explanations": explanations,
        "cautions": [str(caution) for caution in findings.cautions],
    }
