"""A questionnaire's definition as plain data, which is how the database and a file hold it."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from questionnaires.catalogue.specs import (
    Better,
    InstrumentSpec,
    ItemSpec,
    Kind,
    Method,
    ScoreSpec,
    Thresholds,
)


def as_data(spec: InstrumentSpec) -> dict[str, Any]:
    return dict(json.loads(json.dumps(asdict(spec))))


def from_data(data: Mapping[str, Any]) -> InstrumentSpec:
    """The reverse of `as_data`. It checks nothing."""
    parts = {
        "items": tuple(map(_item, data["items"])),
        "scores": tuple(map(_score, data.get("scores", ()))),
        "other_orders": _with_tuples(data.get("other_orders", {})),
    }
    return InstrumentSpec(**{**data, **parts})


def _item(data: Mapping[str, Any]) -> ItemSpec:
    named: dict[str, Any] = {
        "kind": Kind(data["kind"]),
        "better": Better(data.get("better", Better.NEITHER)),
    }
    return ItemSpec(**_with_tuples(data) | named)


def _score(data: Mapping[str, Any]) -> ScoreSpec:
    thresholds = Thresholds(**data["thresholds"]) if data.get("thresholds") else None
    named: dict[str, Any] = {"method": Method(data["method"]), "thresholds": thresholds}
    return ScoreSpec(**_with_tuples(data) | named)


def _with_tuples(data: Mapping[str, Any]) -> dict[str, Any]:
    return {key: tuple(value) if isinstance(value, list) else value for key, value in data.items()}
