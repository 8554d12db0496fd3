"""The figures of Naal et al. 2009 for one study. Only complete forms have a total here."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import cast

from questionnaires.catalogue import MAX_GAPS
from questionnaires.phrases import Phrase, gettext_noop
from scoring.rules.scales import CURRENT, Scale, scale_for
from scoring.rules.totals import total_from_sum
from scoring.statistics import psychometrics
from scoring.statistics.psychometrics import SHAPIRO_P_LIMIT, Spread, Tested, spread
from scoring.statistics.samples import SMALLEST_GROUP
from scoring.validation.study import Points, Study

NO_FORMS = Phrase(gettext_noop("There are no forms."))
NO_COMPLETE_FORMS = Phrase(gettext_noop("No form is complete."))
NO_RETESTS = Phrase(gettext_noop("There are no retests."))
NO_RANDOM_ERROR = Phrase(gettext_noop("This needs the random error, which comes from retests."))


@dataclass(frozen=True)
class Share:
    count: int
    of: int

    @property
    def percent(self) -> float:
        return 100 * self.count / self.of


@dataclass(frozen=True)
class Comparison:
    n: int
    values: Spread | Phrase
    correlation: Tested | Phrase


class Findings:
    """A figure that cannot be worked out is a phrase that says why."""

    def __init__(self, study: Study, scale: Scale = CURRENT) -> None:
        self.study = study
        self._own_scale = scale_for(study.spec, study.spec.scores[0])
        self.scale = scale if self._own_scale == CURRENT else self._own_scale
        self._measure_feasibility()
        self._measure_totals()
        self._measure_retests()
        self.floor, self.near_floor = self._at_end(self.scale.worst)
        self.ceiling, self.near_ceiling = self._at_end(self.scale.best)
        self.comparisons = {name: self._compare(values) for name, values in study.measures.items()}
        self.age = spread(study.ages)

    @property
    def cautions(self) -> list[Phrase]:
        few_forms = gettext_noop(
            "Too small to judge: with fewer than %(limit)s complete forms, chance alone can move "
            "these figures a long way."
        )
        few_pairs = gettext_noop(
            "With fewer than %(limit)s complete pairs, the retest figures are only a rough guide."
        )
        many = gettext_noop(
            "With more than %(limit)s forms, the Shapiro-Wilk P value is approximate, and even a "
            "slight departure from the normal distribution makes it small."
        )
        checks = [
            (0 < len(self.totals) < SMALLEST_GROUP, few_forms, SMALLEST_GROUP),
            (0 < len(self.pairs) < SMALLEST_GROUP, few_pairs, SMALLEST_GROUP),
            (len(self.totals) > SHAPIRO_P_LIMIT, many, SHAPIRO_P_LIMIT),
        ]
        own = [Phrase(text, {"limit": limit}) for applies, text, limit in checks if applies]
        return [*self.study.cautions, *own]

    def _measure_feasibility(self) -> None:
        forms = self.study.forms

        def share(test: Callable[[Points], bool]) -> Share | Phrase:
            return Share(sum(map(test, forms)), len(forms)) if forms else NO_FORMS

        self.complete = share(_is_complete)
        self.scorable = share(lambda form: form.count(None) <= MAX_GAPS)
        columns = list(zip(*forms, strict=True))
        self.missing = [Share(column.count(None), len(forms)) for column in columns]

    def _measure_totals(self) -> None:
        forms = cast(list[tuple[int, ...]], list(filter(_is_complete, self.study.forms)))
        self.totals = [self._total(form) for form in forms]
        self.total = spread(self.totals)
        self.normality = psychometrics.shapiro_wilk(self.totals)
        self.alpha = psychometrics.cronbach_alpha(forms)

    def _measure_retests(self) -> None:
        used = [pair for pair in self.study.pairs if _is_complete(pair.first + pair.retest)]
        self.pairs = [(self._total(pair.first), self._total(pair.retest)) for pair in used]
        reason = None if self.study.pairs else NO_RETESTS
        self.days_apart = spread([pair.days_apart for pair in used if pair.days_apart is not None])
        self.first = reason or spread([first for first, _ in self.pairs])
        self.retest = reason or spread([retest for _, retest in self.pairs])
        self.icc = reason or psychometrics.icc(self.pairs)
        self.agreement = reason or psychometrics.bland_altman(self.pairs)

    def _at_end(self, end: float) -> tuple[Share | Phrase, Share | Phrase]:
        """The totals at one end of the scale, and those within one random error of it."""
        if not self.totals:
            return NO_COMPLETE_FORMS, NO_COMPLETE_FORMS

        def within(distance: float) -> Share:
            near = sum(abs(total - end) <= distance + 1e-9 for total in self.totals)
            return Share(near, len(self.totals))

        if isinstance(self.agreement, Phrase):
            return within(0), NO_RANDOM_ERROR
        return within(0), within(self.agreement.random_error)

    def _compare(self, measure: Sequence[float | None]) -> Comparison:
        totals, values = [], []
        for form, value in zip(self.study.forms, measure, strict=True):
            if value is not None and _is_complete(form):
                totals.append(self._total(form))
                values.append(value)
        return Comparison(len(values), spread(values), psychometrics.spearman(totals, values))

    def _total(self, form: Points) -> float:
        total = total_from_sum(self.study.spec.code, sum(filter(None, form)), len(form))
        assert total is not None
        return self._own_scale.convert(total, self.scale)


def _is_complete(form: Points) -> bool:
    return None not in form
