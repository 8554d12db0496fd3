"""What the cohort page shows."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from django import forms
from django.db.models import Count, QuerySet
from django.http import QueryDict
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from questionnaires.models import Clinic, TimePoint, User
from questionnaires.models.kept import Pair
from questionnaires.models.schedule import BEFORE, time_point_day, time_point_label
from scoring.charts.score_format import fixed
from scoring.cohort import cohort_charts
from scoring.cohort.filters import IS_REGISTRY_RECORD, EpisodeFilter, QuickSelect
from scoring.cohort.measures import outcome_of, specs_in_use
from scoring.cohort.measures_card import MOST_SHOWN_AT_ONCE, MeasureCard
from scoring.cohort.missing import Reason, count_missing
from scoring.cohort.outcomes import Outcome, later_forms, time_points_in
from scoring.cohort.pairs import pairs_at
from scoring.cohort.wording_kinds import WordingNotice, kinds_by_wording, wording_notice
from scoring.results.course import SIX_MONTHS
from scoring.results.exhibits import (
    Cell,
    ChartWithTable,
    Stat,
    cell,
    interval_note,
    score_format_for,
)
from scoring.results.queries import following_indexes
from scoring.rules.change import THRESHOLDS, Verdict
from scoring.statistics.samples import SMALLEST_GROUP, Sample

LATEST = Pair.LATEST


class CohortFilter(EpisodeFilter):
    time_point = forms.RegexField(
        rf"^([1-9][0-9]{{0,3}}[wm]|{LATEST})\Z",
        label=gettext_lazy("Time point"),
        widget=QuickSelect,
        required=False,
        error_messages={"invalid": gettext_lazy("Choose a time point from the list.")},
    )
    field_order = ["joint", "time_point"]

    def __init__(self, clinic: Clinic, params: QueryDict) -> None:
        super().__init__([clinic], params)
        points = TimePoint.objects.filter(schedule__clinic=clinic).exclude(code=BEFORE)
        self._planned = set(points.values_list("code", flat=True))
        self._offer(self._planned)

    def settle_time_point(self, code: str, with_results: list[str]) -> None:
        self.cleaned_data["time_point"] = code
        self.default("time_point", code)
        self._offer({*self._planned, *with_results, code} - {LATEST})

    def _offer(self, codes: set[str]) -> None:
        in_order = [*sorted(codes, key=time_point_day), LATEST]
        self.fields["time_point"].widget.choices = [(code, _label(code)) for code in in_order]


def usual_time_point(pairs: QuerySet[Pair], codes: list[str]) -> str:
    """Six months, or else the time point with the most results."""
    if SIX_MONTHS in codes:
        return SIX_MONTHS
    return max(codes, key=lambda code: pairs.filter(time_point=code).count(), default=LATEST)


def _label(code: str) -> str:
    return _("Latest form") if code == LATEST else time_point_label(code)


@dataclass(frozen=True)
class MissingLine:
    """A row of the table of missing episodes: either who is left, or who drops out and why."""

    label: str
    n: int
    percent: Cell
    is_loss: bool


class CohortPage:
    smallest_group = SMALLEST_GROUP

    def __init__(self, clinic: Clinic, user: User, form: CohortFilter, measure: str = "") -> None:
        self.clinic, self.form = clinic, form
        self.fmt = score_format_for(user, form.instrument)
        self._instrument = form.instrument.code
        self._episodes = form.episodes()
        pairs = form.pairs()
        self._timed = time_points_in(pairs)
        self._code = code = form.cleaned_data["time_point"] or usual_time_point(pairs, self._timed)
        self.when = _label(code)
        with following_indexes(in_one_sweep=True):
            outcome = Outcome(pairs_at(pairs, code, self._instrument), form.instrument)
            self.outcome = outcome if outcome.n else None
            self._others = {
                other: later_forms(pairs_at(pairs, other, self._instrument), form.instrument)
                for other in self._timed
                if self.outcome and other != code
            }
            self._missing = count_missing(clinic, self._episodes, form.instrument, code)
            self.counts = self._episodes.aggregate(
                all=Count("pk"), nhs=Count("pk", filter=IS_REGISTRY_RECORD)
            )
        self.wording = self._wording_notice()
        form.settle_time_point(code, self._timed)
        self._add_measures(measure)

    def _add_measures(self, chosen: str) -> None:
        specs = specs_in_use(self.form.instrument.joint) if self.counts["all"] else []
        is_large = self.counts["all"] > MOST_SHOWN_AT_ONCE
        self.measure_links = [(spec, spec.code == chosen) for spec in specs if is_large]
        outcomes = [
            outcome_of(self.clinic, self._episodes, spec, self._code)
            for spec in specs
            if spec.code == chosen or not is_large
        ]
        self.measures = [MeasureCard(o, self.fmt) for o in outcomes if o.n_before or o.n_after]
        self.has_measure_scores = any(card.scores for card in self.measures)

    @property
    def pooling(self) -> str:
        if not 0 < self.counts["nhs"] < self.counts["all"]:
            return ""
        text = _("These figures pool your own patients with imported NHS records (%(n)s).")
        return text % {"n": cell(self.counts["nhs"])}

    @property
    def time_points_with_results(self) -> list[tuple[str, str]]:
        return [(code, _label(code)) for code in self._timed]

    def _wording_notice(self) -> WordingNotice | None:
        if not self.outcome:
            return None
        kind_of = kinds_by_wording()
        elsewhere = {
            kind_of[form.wording]: 0 for forms in self._others.values() for form, _n in forms
        }
        return wording_notice(Counter(elsewhere | dict(self.outcome.wordings)))

    @property
    def stats(self) -> list[Stat]:
        assert self.outcome
        outcome, fmt = self.outcome, self.fmt
        before, after = (
            fmt.text(fmt.score(sample.mean)) for sample in (outcome.before, outcome.after)
        )
        gain = _("Mean gain") if fmt.scale.higher_is_better else _("Mean change")
        when = self.when.replace(" ", "\N{NO-BREAK SPACE}")
        improved = outcome.verdicts[Verdict.IMPORTANTLY_BETTER]
        return [
            Stat(
                _("Episodes compared"),
                cell(outcome.n),
                _("of %(all)s that match") % {"all": cell(self.counts["all"])},
            ),
            Stat(_("Mean score"), f"{before} → {after}", fmt.score_label),
            Stat(
                f"{gain} ({when})",
                fmt.signed(outcome.gain.mean),
                interval_note(outcome.gain, fmt),
            ),
            Stat(
                _("Improved importantly"),
                fmt.percent(100 * improved / outcome.n),
                _("%(part)s of %(all)s") % {"part": cell(improved), "all": cell(outcome.n)},
            ),
        ]

    @property
    def group_threshold(self) -> str:
        points = THRESHOLDS[self._instrument].important_for_group
        if points is None:
            return ""
        return _(
            "For a whole group, a mean improvement of about %(points)s points is important."
        ) % {"points": self.fmt.text(abs(self.fmt.change(points)), 0)}

    @cached_property
    def exhibits(self) -> dict[str, ChartWithTable]:
        if not self.outcome:
            return {}
        outcome, fmt = self.outcome, self.fmt
        samples = {self._code: outcome.after} | {
            code: Sample((form.total, n) for form, n in forms)
            for code, forms in self._others.items()
        }
        labelled = {_label(code): samples[code] for code in self._timed or [LATEST]}
        exhibits = [
            cohort_charts.distributions(outcome, fmt, self.when),
            cohort_charts.verdicts(outcome, fmt),
            cohort_charts.course({time_point_label(BEFORE): outcome.before, **labelled}, fmt),
            cohort_charts.items(outcome.item_gains, fmt),
        ]
        return {exhibit.name: exhibit for exhibit in exhibits}

    @property
    def file_notes(self) -> list[str]:
        assert self.outcome
        size = f"{_('Episodes compared')}: {self.outcome.n}"
        if self.outcome.gain.is_too_small:
            size = _("%(group)s (too small to judge)") % {"group": size}
        who = f"{self.clinic.name}. {self.form.describe()}. {size}."
        return [who, self.pooling, str(self.wording or "")]

    @property
    def steps(self) -> list[MissingLine]:
        missing = self._missing
        everyone = self.counts["all"]

        def step(label: object, n: int, is_loss: bool = False) -> MissingLine:
            return MissingLine(str(label), n, fixed(100 * n / everyone), is_loss)

        def losses(counts: Counter[str]) -> list[MissingLine]:
            return [step(reason.label, counts[reason], True) for reason in Reason if counts[reason]]

        return [
            step(_("Episodes that match the filters"), everyone),
            *losses(missing.baseline),
            step(_("With a baseline score"), everyone - missing.baseline.total()),
            *losses(missing.follow_up),
            step(
                _("With a later score too (%(when)s)") % {"when": self.when},
                self.outcome.n if self.outcome else 0,
            ),
        ]
