"""What the cohort page shows of the other questionnaires."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.utils.translation import gettext as _

from questionnaires.catalogue.specs import Kind, Method
from questionnaires.wording.published import value_label
from scoring.charts.score_format import ScoreFormat
from scoring.cohort.measures import MeasureOutcome
from scoring.results.display import INDEX_PLACES, scale_label, score_name
from scoring.results.exhibits import cell
from scoring.rules.scales import scale_for
from scoring.statistics.samples import Sample

MOST_SHOWN_AT_ONCE = 3000
"""In a cohort of more episodes, each questionnaire is worked out when it is asked for."""


@dataclass(frozen=True)
class ScoreLine:
    name: str
    scale_label: str
    n: int
    mean: str
    pairs: int
    movement: str
    change: str
    interval: str
    is_too_small: bool


@dataclass(frozen=True)
class AnswerLine:
    question: str
    answer: str
    before: str
    after: str


class MeasureCard:
    def __init__(self, outcome: MeasureOutcome, fmt: ScoreFormat) -> None:
        self.outcome, self._fmt = outcome, fmt
        self.name = _(outcome.spec.name)
        self.scores, self.answers = list(self._scores()), list(self._answers())

    def _scores(self) -> Iterator[ScoreLine]:
        spec = self.outcome.spec
        for found in self.outcome.scores:
            value_set = self.outcome.value_set if found.rule.method == Method.EQ5D else None
            places, change = INDEX_PLACES if value_set else 1, found.change
            before, after = (self._mean(each, places) for each in (found.before, found.after))
            ends = [self._signed(end, places) for end in (change.n and change.interval) or ()]
            yield ScoreLine(
                score_name(spec, found.rule),
                scale_label(
                    scale_for(spec, found.rule, value_set), value_set.code if value_set else ""
                ),
                found.at_time_point.n,
                self._mean(found.at_time_point, places),
                change.n,
                f"{before} → {after}" if change.n else "",
                self._signed(change.mean, places) if change.n else "",
                _("%(low)s to %(high)s") % {"low": ends[0], "high": ends[1]} if ends else "",
                (change if change.n else found.at_time_point).is_too_small,
            )

    def _answers(self) -> Iterator[AnswerLine]:
        spec = self.outcome.spec
        for item in spec.items:
            if item.kind not in (Kind.CHOICE, Kind.TICKS):
                continue
            sides = [self.outcome.answers_to(item, before=before) for before in (True, False)]
            for value in item.values:
                shares = (self._share(given[value], n) for n, given in sides)
                yield AnswerLine(_(item.label), value_label(spec, item, value), *shares)

    def _share(self, part: int, n: int) -> str:
        return f"{self._fmt.percent(100 * part / n)} ({cell(part)}/{cell(n)})" if n else "–"

    def _mean(self, sample: Sample, places: int) -> str:
        return self._fmt.text(sample.mean, places) if sample.n else "–"

    def _signed(self, value: float, places: int) -> str:
        return "+" * (round(value, places) > 0) + self._fmt.text(value, places)
