"""The score columns that `score` and the exports add to a row."""

from decimal import Decimal

from questionnaires.catalogue import OXFORD, InstrumentSpec
from questionnaires.catalogue.specs import Method, ScoreSpec
from scoring.rules.scales import CURRENT, LEGACY, PERCENT, Scale, rounded, scale_for
from scoring.rules.totals import Result

ScoreCell = Decimal | int | str | None


def score_scales(instrument: str) -> dict[str, Scale]:
    """The columns that hold a score, each with its scale."""
    spec = OXFORD[instrument]
    scales = {rule.key: scale_for(spec, rule) for rule in spec.scores}
    if scales["total"] == CURRENT:
        scales |= {"legacy_total": LEGACY, "percent_complaints": PERCENT}
    return {column_name(instrument, name): scale for name, scale in scales.items()}


def score_columns(instrument: str) -> list[str]:
    extras = (column_name(instrument, name) for name in ("missing", "note"))
    return [*score_scales(instrument), *extras]


def column_name(instrument: str, name: str) -> str:
    return f"{instrument.replace('-', '_')}_{name}"


def score_cells(result: Result, method: str = "") -> list[ScoreCell]:
    """The values for `score_columns`. Where there is no score the cell is None.

    `method` says how gaps were filled, unless that was by Oxford's rule.
    """
    scores = [result.total, *result.subscales.values()]
    if result.total.scale == CURRENT:
        scores += [result.total.on(LEGACY.key), result.total.on(PERCENT.key)]
    values = [None if score.value is None else rounded(score.value) for score in scores]
    return [*values, len(result.missing), _note(result, method)]


def companion_columns(spec: InstrumentSpec) -> list[str]:
    """As `score_columns`, for any other questionnaire. A score that is an item is not repeated.

    Each score is followed by what is needed to read it: its value set, or its range and direction.
    """
    names = [
        name
        for rule in spec.scores
        if rule.method != Method.ITEM
        for name in (rule.key, column_beside(rule))
    ]
    return [*names, *(column_name(spec.code, name) for name in ("missing", "note"))]


def companion_cells(spec: InstrumentSpec, result: Result) -> list[ScoreCell]:
    """The values for `companion_columns`. An index keeps its three decimals, as in 1.000."""
    cells: list[ScoreCell] = []
    notes = []
    for rule, score in zip(spec.scores, result.scores, strict=True):
        if rule.method == Method.ITEM:
            continue
        value = None if score.value is None else rounded(score.value, rule.decimals)
        if value is not None and score.value_set:
            value = value.quantize(Decimal(1).scaleb(-rule.decimals))
        cells += [value, score.value_set or score.scale.label]
        if score.reason:
            notes.append(f"no {rule.key} ({score.reason})")
        elif count := len(score.imputed):
            notes.append(f"{rule.key} has {count} item{'s' * (count > 1)} imputed")
    return [*cells, len(result.missing), "; ".join(notes)]


def column_beside(rule: ScoreSpec) -> str:
    if rule.method == Method.EQ5D:
        return f"{rule.key.removesuffix('_index')}_value_set"
    return f"{rule.key}_scale"


def _note(result: Result, method: str) -> str:
    notes = []
    if result.total.imputed:
        count = len(result.total.imputed)
        how = method or "from the mean of the answered items"
        notes.append(f"{count} item{'s' * (count > 1)} imputed {how}")
    for name, score in {"total": result.total, **result.subscales}.items():
        if score.reason:
            notes.append(f"no {name if name == 'total' else name + ' score'} ({score.reason})")
        elif score.imputed and not result.total.imputed:
            notes.append(f"{name} score has 1 item imputed {method}".rstrip())
    return "; ".join(notes)
