"""The geometry of a course chart. `dashboard/chart.svg` draws it.

Across, positions are percentages, so the plot fills any width while its text keeps its size. Down,
they are pixels. The best score is at the top on every scale: a rising line is always good news.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from django.utils.formats import date_format
from django.utils.translation import gettext

from questionnaires.models import Episode
from questionnaires.models.schedule import BEFORE, time_point_day
from scoring.dashboard.figures import Figure, number
from scoring.dashboard.scored_form import ScoredForm
from scoring.rules.change import THRESHOLDS
from scoring.rules.scales import CURRENT, Scale

TOP, BOTTOM = 76, 256
LEGEND_TOP, LEGEND_ROW = 320, 20
DAYS_PER_MONTH = 365.25 / 12
UNDATED_BASELINE_MONTH = -1
MOST_TICKS = 7
LABEL_WIDTH, LABEL_HEIGHT = 12, 16
"""The room that a point's number takes on a phone, in per cent and in pixels."""

# From Okabe and Ito's palette. The shapes differ too, for black-and-white print.
SUBSCALE_STYLES = (("#d55e00", "square"), ("#0072b2", "round"))
TOTAL_STYLE = ("#0b5c73", "round")


@dataclass
class Point:
    x: float
    y: int
    text: str
    is_imputed: bool
    label_y: int | None = None


@dataclass(frozen=True)
class Series:
    name: str
    colour: str
    shape: str
    points: list[Point]

    @property
    def segments(self) -> list[tuple[Point, Point]]:
        return list(pairwise(self.points))


@dataclass(frozen=True)
class Key:
    """One line of the legend."""

    symbol: str
    text: str
    colour: str = ""


class Timeline:
    """Where forms stand, in months: by date, or by time point for forms that have no date."""

    def __init__(self, episode: Episode, forms: Sequence[ScoredForm]) -> None:
        dates = [form.response.completed_on for form in forms if form.response.completed_on]
        self.has_treatment = bool(episode.treatment_date) or len(dates) < len(forms)
        self._origin = episode.treatment_date if self.has_treatment else min(dates, default=None)
        self.months = {form: month for form in forms if (month := self._month(form)) is not None}

        first = min([*self.months.values(), UNDATED_BASELINE_MONTH if self.has_treatment else 0])
        last = max([*self.months.values(), 1])
        margin = (last - first) * 0.07
        self._start, self._end = first - margin, last + margin

    def _month(self, form: ScoredForm) -> float | None:
        response = form.response
        if response.completed_on and self._origin:
            return (response.completed_on - self._origin).days / DAYS_PER_MONTH
        if response.time_point == BEFORE:
            return UNDATED_BASELINE_MONTH
        return time_point_day(response.time_point) / DAYS_PER_MONTH if response.time_point else None

    def x(self, month: float) -> float:
        return round(100 * (month - self._start) / (self._end - self._start), 2)

    @property
    def ticks(self) -> list[tuple[float, str]]:
        least = (self._end - self._start) / MOST_TICKS
        step = next((step for step in (1, 2, 3, 6) if step >= least), 12 * math.ceil(least / 12))
        months = range(math.ceil(self._start / step) * step, math.floor(self._end) + 1, step)
        return [(self.x(month), number(month)) for month in months]

    @property
    def title(self) -> str:
        if not self.has_treatment:
            return gettext("Months since the first form")
        if self._origin is None:
            return gettext("Months from treatment, by time point")
        return gettext("Months from treatment")

    @property
    def treatment_x(self) -> float:
        return self.x(0)

    @property
    def treatment_label(self) -> str:
        return f"{gettext('Treatment')} {date_format(self._origin) if self._origin else ''}".strip()


@dataclass
class Chart:
    kind: str
    title: str
    scale: Scale
    timeline: Timeline
    series: list[Series] = field(default_factory=list)
    keys: list[Key] = field(default_factory=list)
    important_y: int | None = None
    error_band: tuple[int, int] | None = None
    """Top and height."""

    top, bottom = TOP, BOTTOM

    def add(self, name: str, style: tuple[str, str], figures: dict[ScoredForm, Figure]) -> None:
        points = [
            Point(
                x=self.timeline.x(month),
                y=_y(figure.score.value / figure.score.scale.best),
                text=figure.text,
                is_imputed=bool(figure.score.imputed),
            )
            for form, month in self.timeline.months.items()
            if (figure := figures[form]).score.value is not None
        ]
        self.series.append(Series(name, *style, points))

    @property
    def points(self) -> list[Point]:
        return [point for series in self.series for point in series.points]

    @property
    def levels(self) -> list[tuple[int, str]]:
        worst, span = self.scale.worst, self.scale.best - self.scale.worst
        return [(_y(quarter / 4), number(worst + span * quarter / 4)) for quarter in range(5)]

    @property
    def legend(self) -> list[tuple[int, Key]]:
        keys = list(self.keys)
        if any(point.is_imputed for point in self.points):
            keys.append(Key("hollow", gettext("Hollow: with imputed items")))
        return [(LEGEND_TOP + row * LEGEND_ROW, key) for row, key in enumerate(keys)]

    @property
    def height(self) -> int:
        return LEGEND_TOP + len(self.legend) * LEGEND_ROW - 8


def total_chart(
    episode: Episode, forms: Sequence[ScoredForm], baseline: ScoredForm | None
) -> Chart | None:
    """`forms` are those that have a total."""
    if not forms:
        return None
    spec = episode.main_instrument
    title = gettext("%(instrument)s total") % {"instrument": spec.abbreviation}
    chart = Chart("total", title, forms[0].total.shown.scale, Timeline(episode, forms))
    chart.add(title, TOTAL_STYLE, {form: form.total for form in forms})
    _place_labels(chart.points)
    if baseline and (start := baseline.total.score.value) is not None:
        thresholds = THRESHOLDS[spec.code]
        if start + thresholds.important <= CURRENT.best:
            chart.important_y = _y((start + thresholds.important) / CURRENT.best)
            chart.keys.append(Key("dashes", gettext("Smallest important change")))
        top = _y(min((start + thresholds.beyond_error) / CURRENT.best, 1))
        bottom = _y(max((start - thresholds.beyond_error) / CURRENT.best, 0))
        chart.error_band = (top, bottom - top)
        chart.keys.append(Key("band", gettext("Baseline ± measurement error")))
    return chart if chart.points else None


def subscale_chart(episode: Episode, forms: Sequence[ScoredForm]) -> Chart | None:
    if not forms or not (subscales := forms[0].subscales):
        return None
    title = gettext("%(instrument)s subscales") % {
        "instrument": episode.main_instrument.abbreviation
    }
    scale = next(iter(subscales.values())).score.scale
    chart = Chart("subscales", title, scale, Timeline(episode, forms))
    for name, (colour, shape) in zip(subscales, SUBSCALE_STYLES, strict=True):
        chart.add(str(name), (colour, shape), {form: form.subscales[name] for form in forms})
        chart.keys.append(Key(shape, str(name), colour))
    return chart if chart.points else None


def _y(share_of_best: float) -> int:
    return round(BOTTOM - share_of_best * (BOTTOM - TOP))


def _place_labels(points: Sequence[Point]) -> None:
    """Above the point, or below where that is taken. Newer forms choose first."""
    taken = [(point.x, point.y + 4) for point in points]
    for point in reversed(points):
        for y in (point.y - 12, point.y + 22):
            if all(
                abs(point.x - other_x) >= LABEL_WIDTH or abs(y - other_y) >= LABEL_HEIGHT
                for other_x, other_y in taken
            ):
                point.label_y = y
                taken.append((point.x, y))
                break
