"""The Oxford score of one procedure on one joint, beside England's and the years before."""

from collections.abc import Callable

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from questionnaires.models.kept import Pair
from questionnaires.models.schedule import time_point_day, time_point_label
from scoring.charts.chart import BLUE, ORANGE, PALE_BLUE, Axis, Chart, Dot, Label, Line, Mark
from scoring.charts.score_format import ScoreFormat
from scoring.cohort.cohort_page import usual_time_point
from scoring.cohort.outcomes import Outcome, time_points_in
from scoring.cohort.pairs import pairs_at
from scoring.cohort.wording_kinds import wording_notice
from scoring.reporting.blocks import Block, is_small, withheld
from scoring.results.course import SIX_MONTHS
from scoring.results.exhibits import Cell
from scoring.rules.acceptable import acceptable_total
from scoring.rules.change import Verdict
from scoring.statistics.england import ENGLAND, YEAR, National
from scoring.statistics.samples import Sample

YEARS_BEFORE = 4


class Gains:
    def __init__(
        self,
        pairs_of: Callable[[int], QuerySet[Pair]],
        year: int,
        fmt: ScoreFormat,
        is_primary: bool,
    ) -> None:
        self._pairs_of, self._year, self._is_primary = pairs_of, year, is_primary
        self._fmt, self._spec = fmt, fmt.instrument
        self._england = ENGLAND.get(self._spec.code) if is_primary else None
        self._england_label = _("England %(year)s, 6 months") % {"year": YEAR}
        outcomes = {code: self._outcome(year, code) for code in time_points_in(pairs_of(year))}
        self.outcomes = {code: outcome for code, outcome in outcomes.items() if outcome.n}
        shown = [code for code, outcome in self.outcomes.items() if not is_small(outcome.n)]
        self.time_point = usual_time_point(pairs_of(year), shown) if shown else ""
        """The one that the years, the subscales and the funnel are about."""

    def _outcome(self, year: int, code: str) -> Outcome:
        return Outcome(pairs_at(self._pairs_of(year), code, self._spec.code), self._spec)

    def by_time_point(self) -> Block:
        if not self.time_point:
            text = _("Too few patients have a score both before and after treatment.")
            return Block(_("Gains"), notes=[text])
        header = [_("Time point"), *_headings(), _("Acceptable state")]
        rows = [
            withheld(time_point_label(code), len(header))
            if is_small(outcome.n)
            else [*self._row(time_point_label(code), outcome), self._acceptable(code, outcome)]
            for code, outcome in self.outcomes.items()
        ]
        if self._england:
            rows.append([*self._england_row(self._england), None])
        notes = [f"{self._fmt.score_label}."]
        if notice := wording_notice(self.outcomes[self.time_point].wordings):
            notes.append(notice.text)
        return Block(_("Gains"), header, rows, notes)

    def by_year(self) -> Block:
        code, years = self.time_point, range(self._year - YEARS_BEFORE, self._year)
        found = {year: self._outcome(year, code) for year in years} | {
            self._year: self.outcomes[code]
        }
        header = [_("Year of treatment"), *_headings()]
        rows = [
            withheld(str(year), len(header)) if is_small(each.n) else self._row(str(year), each)
            for year, each in found.items()
            if each.n
        ]
        heading = _("Mean gain by year (%(when)s)") % {"when": time_point_label(code)}
        gains = {year: each.gain for year, each in found.items() if each.n and not is_small(each.n)}
        return Block(heading, header, rows, chart=self._chart(heading, gains))

    def _row(self, label: str, outcome: Outcome) -> list[Cell]:
        fmt, improved = self._fmt, outcome.verdicts[Verdict.IMPORTANTLY_BETTER]
        low, high = map(fmt.signed, outcome.gain.interval or ())
        interval = _("%(low)s to %(high)s") % {"low": low, "high": high}
        if outcome.gain.is_too_small:
            label = _("%(group)s (too small to judge)") % {"group": label}
        return [
            label,
            outcome.n,
            f"{fmt.text(outcome.before.mean)} → {fmt.text(outcome.after.mean)}",
            f"{fmt.signed(outcome.gain.mean)} ({interval})",
            fmt.percent(100 * improved / outcome.n),
        ]

    def _england_row(self, england: National) -> list[Cell]:
        fmt, (n, before, after, improved) = self._fmt, england
        means, gain = f"{fmt.text(before)} → {fmt.text(after)}", fmt.signed(after - before)
        return [self._england_label, n, means, gain, fmt.percent(100 * improved / n)]

    def _acceptable(self, code: str, outcome: Outcome) -> Cell:
        least = acceptable_total(
            self._spec.code, round(time_point_day(code) / time_point_day("12m") * 12)
        )
        if least is None or not self._is_primary:
            return None
        reached = sum(n for total, n in outcome.after.counts.items() if total >= least)
        return f"{self._fmt.percent(100 * reached / outcome.n)} (≥ {least})"

    def _chart(self, title: str, gains: dict[int, Sample]) -> Chart:
        fmt, ends = self._fmt, (-0.5, len(gains) - 0.5)
        marks: list[Mark] = []
        extent = [0.0]
        if self._england and self.time_point == SIX_MONTHS:
            extent.append(national := self._england.after - self._england.before)
            marks.append(
                Line([(x, national) for x in ends], ORANGE, self._england_label, dash=(7, 3))
            )
        interval = _("%(level)s confidence interval") % {"level": fmt.percent(95)}
        for place, gain in enumerate(gains.values()):
            extent += gain.interval or ()
            marks += [
                Line([(place, end) for end in gain.interval or ()], PALE_BLUE, interval, width=7),
                Dot((place, gain.mean), BLUE, _("Mean gain"), radius=5),
                Label((place, gain.mean), fmt.text(gain.mean), bold=True),
            ]
        return Chart(
            title,
            " ".join(f"{year}: {fmt.signed(gain.mean)}." for year, gain in gains.items()),
            Axis(_("Year of treatment"), *ends, names=dict(enumerate(map(str, gains)))),
            fmt.change_axis(_("Mean gain"), extent),
            marks,
            plot_height=170,
            decimal_mark=fmt.decimal_mark,
        )


def _headings() -> list[str]:
    return [
        _("Episodes"),
        _("Mean score"),
        _("Mean gain (interval)"),
        _("Improved importantly"),
    ]
