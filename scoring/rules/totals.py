"""A form's scores, by its definition. For the Oxford scores that follows Oxford's guides."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import cast

from questionnaires.catalogue import (
    OXFORD,
    POINTS,
    STANDARD_ORDER,
    Answer,
    InstrumentSpec,
    get_instrument,
)
from questionnaires.catalogue.specs import Method, ScoreSpec, wrong_answer
from questionnaires.catalogue.value_sets import ValueSet, get_value_set
from questionnaires.phrases import InputError, Phrase, gettext_noop
from scoring.rules.scales import CURRENT, HUNDRED, TOTAL_SCALES, Scale, points_by_code, scale_for


@dataclass(frozen=True)
class Score:
    """A number with all that is needed to read it, or the reason why there is none."""

    value: float | None
    scale: Scale
    imputed: tuple[int, ...] = ()
    reason: Phrase | None = None
    value_set: str = ""
    """Of an EQ-5D index, which means nothing without it."""

    @property
    def direction(self) -> str:
        return self.scale.direction

    def on(self, scale: str) -> "Score":
        """A 0–48 Oxford total as `current`, `legacy` or `percent`. Others have no other form."""
        if scale not in TOTAL_SCALES:
            raise ValueError(f"Unknown scale {scale!r}. Use one of: {', '.join(TOTAL_SCALES)}.")
        if self.scale.key not in TOTAL_SCALES:
            return self
        target = TOTAL_SCALES[scale]
        value = None if self.value is None else self.scale.convert(self.value, target)
        return replace(self, value=value, scale=target)


NO_SCORE = Score(None, HUNDRED, reason=Phrase(gettext_noop("This questionnaire has no score")))


@dataclass(frozen=True)
class Result:
    instrument: str
    points: tuple[int | None, ...]
    """What each item counted for, in the standard order. None for a gap, tick list or comment."""
    total: Score
    """The definition's first score."""
    subscales: Mapping[str, Score]
    """Its other scores."""
    missing: tuple[int, ...] = ()

    @property
    def scores(self) -> tuple[Score, ...]:
        """In the definition's order."""
        return () if self.total is NO_SCORE else (self.total, *self.subscales.values())


def score(
    instrument: str | InstrumentSpec,
    answers: Iterable[Answer],
    *,
    scale: str = CURRENT.key,
    order: str = STANDARD_ORDER,
    value_set: str | ValueSet | None = None,
) -> Result:
    """Score one form. `scale` and `order` say how `answers` are written down."""
    spec = get_instrument(instrument) if isinstance(instrument, str) else instrument
    standard = _in_standard_order(spec, answers, scale, order)
    points = tuple(item.counted(answer) for item, answer in zip(spec.items, standard, strict=True))
    scores = {rule.key: _score(spec, rule, points, value_set) for rule in spec.scores}
    return Result(
        instrument=spec.code,
        points=points,
        total=scores.pop(spec.total.key) if spec.total else NO_SCORE,
        subscales=scores,
        missing=spec.gaps(standard),
    )


@cache
def total_from_sum(instrument: str, points: int, answered: int) -> float | None:
    """The Oxford total of any form with this sum of points, for groups that a database counted."""
    rule = OXFORD[instrument].scores[0]
    if len(rule.items) - answered > rule.max_gaps:
        return None
    return prorate(rule, points, max(POINTS) * answered)


def prorate(rule: ScoreSpec, reached: int, possible: int) -> float:
    """Giving each gap the mean of the answered items is the same as scaling that mean.

    Both count the answered items' steps from their worst answer, whichever end that is.
    """
    return rule.worst + reached * (rule.best - rule.worst) / possible


def _score(
    spec: InstrumentSpec,
    rule: ScoreSpec,
    points: Sequence[int | None],
    value_set: str | ValueSet | None,
) -> Score:
    tariff = _value_set(spec, value_set) if rule.method == Method.EQ5D else None
    unscored = Score(None, scale_for(spec, rule, tariff), value_set=tariff.code if tariff else "")
    gaps = rule.gaps(points)
    if len(gaps) > rule.max_gaps:
        return replace(unscored, reason=_why_not(rule, len(gaps)))
    items = [spec.items[number - 1] for number in rule.items if number not in gaps]
    given = [cast(int, points[item.number - 1]) for item in items]
    if tariff:
        value = tariff.index(given)
    elif rule.method == Method.ITEM:
        value = given[0]
    elif rule.method == Method.TABLE:
        value = rule.table[sum(given) - sum(min(item.values) for item in items)]
    else:
        reached = sum(abs(one - item.worst) for item, one in zip(items, given, strict=True))
        value = prorate(rule, reached, sum(abs(item.best - item.worst) for item in items))
    return Score(value, unscored.scale, gaps, value_set=unscored.value_set)


def _value_set(spec: InstrumentSpec, named: str | ValueSet | None) -> ValueSet:
    if isinstance(named, ValueSet):
        return get_value_set(spec, named.code, {named.code: named})
    return get_value_set(spec, named or "")


def _why_not(rule: ScoreSpec, gaps: int) -> Phrase:
    if len(rule.items) == 1:
        return Phrase(gettext_noop("Not answered"))
    return Phrase(
        gettext_noop("%(gaps)s of %(items)s questions unanswered; the limit is %(limit)s"),
        {"gaps": gaps, "items": len(rule.items), "limit": rule.max_gaps},
    )


def _in_standard_order(
    spec: InstrumentSpec, answers: Iterable[Answer], scale: str, order: str
) -> list[Answer]:
    if isinstance(answers, str | Mapping):
        raise TypeError("Give the answers as a list in question order, with None for a gap.")
    answers = list(answers)
    spec.check_count(answers)
    codes, is_oxford = points_by_code(scale), spec.code in OXFORD
    if scale != CURRENT.key and not is_oxford:
        raise InputError(
            gettext_noop("The %(instrument)s has only its own answer codes. Name no scale."),
            instrument=spec.abbreviation,
        )
    standard: list[Answer] = [None] * len(answers)
    for position, (number, answer) in enumerate(zip(spec.order(order), answers, strict=True), 1):
        if answer is not None:
            standard[number - 1] = (
                _most_severe(answer, codes, position)
                if is_oxford
                else spec.items[number - 1].checked(answer, position)
            )
    return standard


def _most_severe(answer: Answer, codes: dict[int, int], position: int) -> int | None:
    ticks = answer if isinstance(answer, Collection) and not isinstance(answer, str) else [answer]
    for tick in ticks:
        if isinstance(tick, bool) or tick not in codes:
            raise wrong_answer(tick, codes, position)
    return min((codes[cast(int, tick)] for tick in ticks), default=None)
