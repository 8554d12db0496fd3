"""An episode's other questionnaires in a few lines, for below the Oxford score."""

from collections.abc import Iterator
from dataclasses import dataclass

from questionnaires.catalogue import SHIPPED
from questionnaires.catalogue.specs import Method, ScoreSpec
from questionnaires.models import Episode
from questionnaires.wording.published import value_label
from scoring.results.display import Comparison, Figure, compare, score_name
from scoring.results.scored_course import ScoredCourse
from scoring.results.scored_form import ScoredForm
from scoring.rules.scales import Scale


@dataclass(frozen=True)
class Value:
    form: ScoredForm
    figure: Figure
    meaning: str
    """Of a score that is one choice, whose number alone says little."""


@dataclass(frozen=True)
class Measure:
    name: str
    scale_label: str
    baseline: Value | None
    latest: Value | None
    change: Comparison | None


def further_courses(episode: Episode, scale: Scale) -> list[ScoredCourse]:
    codes = {form.instrument_id for form in episode.responses.all() if form.counts}
    in_order = [*(code for code in SHIPPED if code in codes), *sorted(codes - SHIPPED.keys())]
    main = episode.main_instrument.code
    return [ScoredCourse(episode, scale, code) for code in in_order if code != main]


def measures(course: ScoredCourse) -> Iterator[Measure]:
    later = (
        course.forms[course.forms.index(course.baseline) + 1 :] if course.baseline else course.forms
    )
    for rule in course.spec.scores:
        baseline = _value(course.baseline, rule) if course.baseline else None
        # Each score for itself: a gap in the EQ-5D index leaves its VAS standing.
        values = [_value(form, rule) for form in reversed(later)]
        latest = min(values, key=lambda value: not value.figure.exists, default=None)
        yield Measure(
            score_name(course.spec, rule),
            course.forms[0].figures[rule].scale_label,
            baseline,
            latest,
            compare(rule, baseline.figure, latest.figure) if baseline and latest else None,
        )


def _value(form: ScoredForm, rule: ScoreSpec) -> Value:
    item, figure = form.spec.items[rule.items[0] - 1], form.figures[rule]
    meaning = ""
    if rule.method == Method.ITEM and item.value_labels and figure.score.value is not None:
        meaning = value_label(form.spec, item, int(figure.score.value))
    return Value(form, figure, meaning)
