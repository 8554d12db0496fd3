"""The charts of an episode's course.

The best score is at the top on every scale, so a rising line is always good news.
"""

import math
from collections.abc import Mapping, Sequence

from django.utils.formats import date_format, get_format
from django.utils.translation import gettext, pgettext

from questionnaires.models import Episode
from questionnaires.models.schedule import BEFORE, time_point_day
from scoring.charts.chart import BLUE, GREY, INK, ORANGE, Area, Axis, Chart, Dot, Label, Line, Mark
from scoring.results.display import Figure
from scoring.results.exhibits import Cell, ChartWithTable
from scoring.results.scored_form import ScoredForm
from scoring.rules.change import THRESHOLDS
from scoring.rules.scales import CURRENT, Scale, rounded

DAYS_PER_MONTH = 365.25 / 12
UNDATED_BASELINE_MONTH = -1
MOST_TICKS = 7
BAND = "#e7ecee"
# The dashes tell the two apart in black-and-white print.
SUBSCALE_STYLES = ((ORANGE, ()), (BLUE, (7, 3)))


class Timeline:
    """Where forms stand, in months: by date, or by time point for forms that have no date.

    Where that would leave a form out or change their order, they are only numbered.
    """

    def __init__(self, episode: Episode, forms: Sequence[ScoredForm]) -> None:
        dates = [form.response.completed_on for form in forms if form.response.completed_on]
        self.has_treatment = bool(episode.treatment_date) or len(dates) < len(forms)
        self.origin = episode.treatment_date if self.has_treatment else min(dates, default=None)
        months = [month for form in forms if (month := self._month(form)) is not None]
        self.is_numbered = len(months) < len(forms) or months != sorted(months)
        places = range(1, len(forms) + 1) if self.is_numbered else months
        self.places: dict[ScoredForm, float] = dict(zip(forms, places, strict=True))

    def _month(self, form: ScoredForm) -> float | None:
        response = form.response
        if response.completed_on and self.origin:
            return (response.completed_on - self.origin).days / DAYS_PER_MONTH
        if response.time_point == BEFORE:
            return UNDATED_BASELINE_MONTH
        return time_point_day(response.time_point) / DAYS_PER_MONTH if response.time_point else None

    @property
    def axis(self) -> Axis:
        if self.is_numbered:
            count = len(self.places)
            numbers = range(1, count + 1, math.ceil(count / MOST_TICKS))
            return Axis(gettext("Forms, in order"), 0.5, count + 0.5, numbers)
        first = min([*self.places.values(), -1 if self.has_treatment else 0])
        last = max([*self.places.values(), 1])
        margin = (last - first) / 20
        start, end = first - margin, last + margin
        least = (end - start) / MOST_TICKS
        step = next((step for step in (1, 3, 6) if step >= least), 12 * math.ceil(least / 12))
        ticks = range(math.ceil(start / step) * step, math.floor(end) + 1, step)
        if not self.has_treatment:
            return Axis(gettext("Months since the first form"), start, end, ticks)
        if self.origin is None:
            return Axis(gettext("Months from treatment, by time point"), start, end, ticks)
        return Axis(gettext("Months from treatment"), start, end, ticks)

    def treatment(self, scale: Scale) -> list[Mark]:
        if self.is_numbered or not self.has_treatment:
            return []
        legend = f"{gettext('Treatment')} {date_format(self.origin) if self.origin else ''}"
        return [Line([(0, scale.worst), (0, scale.best)], INK, legend.strip(), width=1)]

    def dots(self, figures: Mapping[ScoredForm, Figure], colour: str) -> dict[ScoredForm, Dot]:
        return {
            form: Dot(
                (place, figure.shown.value),
                colour,
                marker="ring" if figure.score.imputed else "circle",
                radius=5.5,
                tooltip=f"{form.label}: {figure.text}",
            )
            for form, place in self.places.items()
            if (figure := figures[form]).shown.value is not None
        }


def course_exhibits(
    episode: Episode, forms: Sequence[ScoredForm], baseline: ScoredForm | None
) -> list[ChartWithTable]:
    """The total and, where the instrument has them, the subscales; each if it has a dot."""
    if not forms:
        return []
    timeline = Timeline(episode, forms)
    exhibits = [_total(timeline, forms, baseline), _subscales(timeline, forms)]
    return [exhibit for exhibit in exhibits if exhibit]


def _total(
    timeline: Timeline, forms: Sequence[ScoredForm], baseline: ScoredForm | None
) -> ChartWithTable | None:
    totals = {form: form.total for form in forms}
    dots = timeline.dots(totals, BLUE)
    marks = [
        *(_thresholds(timeline.axis, baseline) if baseline else ()),
        Line([dot.at for dot in dots.values()], BLUE, width=2.5),
        *dots.values(),
        # Where labels compete for room, the newer form's stays.
        *(Label(dots[form].at, form.total.text, bold=True, above=True) for form in reversed(dots)),
    ]
    title = gettext("%(instrument)s total") % {"instrument": forms[0].response.spec.abbreviation}
    return _exhibit("total", title, timeline, marks, {pgettext("score", "Total"): totals})


def _thresholds(axis: Axis, baseline: ScoredForm) -> list[Mark]:
    start = baseline.total.score.value
    if start is None:
        return []
    thresholds = THRESHOLDS[baseline.response.instrument_id]

    def across(gain: float) -> list[tuple[float, float]]:
        total = min(max(start + gain, CURRENT.worst), CURRENT.best)
        return [(x, CURRENT.convert(total, baseline.scale)) for x in (axis.start, axis.end)]

    error, legend = thresholds.beyond_error, gettext("Baseline ± measurement error")
    marks: list[Mark] = [Area.between(across(-error), across(error), BAND, legend)]
    if start + thresholds.important <= CURRENT.best:
        legend = gettext("Smallest important change")
        marks.append(Line(across(thresholds.important), GREY, legend, width=1.5, dash=(6, 4)))
    return marks


def _subscales(timeline: Timeline, forms: Sequence[ScoredForm]) -> ChartWithTable | None:
    columns = {name: {form: form.subscales[name] for form in forms} for name in forms[0].subscales}
    marks: list[Mark] = []
    for (name, figures), (colour, dash) in zip(columns.items(), SUBSCALE_STYLES, strict=False):
        dots = timeline.dots(figures, colour).values()
        marks += [Line([dot.at for dot in dots], colour, name, 2.5, dash), *dots]
    instrument = forms[0].response.spec.abbreviation
    title = gettext("%(instrument)s subscales") % {"instrument": instrument}
    return _exhibit("subscales", title, timeline, marks, columns)


def _exhibit(
    name: str,
    title: str,
    timeline: Timeline,
    marks: list[Mark],
    columns: Mapping[str, Mapping[ScoredForm, Figure]],
) -> ChartWithTable | None:
    if not any(isinstance(mark, Dot) for mark in marks):
        return None
    figures = [figure for column in columns.values() for figure in column.values()]
    scale, label = figures[0].shown.scale, figures[0].scale_label
    levels = [scale.worst + (scale.best - scale.worst) * quarter / 4 for quarter in range(5)]
    has_imputed = any(figure.score.imputed for figure in figures)
    chart = Chart(
        title=title,
        description=f"{label}. {gettext('The numbers are in the table of scores.')}",
        x=timeline.axis,
        y=Axis(label, scale.worst, scale.best, levels),
        # Areas first, so that none hides a line.
        marks=sorted([*timeline.treatment(scale), *marks], key=lambda m: not isinstance(m, Area)),
        plot_height=200,
        decimal_mark=get_format("DECIMAL_SEPARATOR"),
        notes=[gettext("A hollow dot has imputed items.")] if has_imputed else [],
    )
    header = [pgettext("one that was filled in", "Form"), *columns, gettext("Remarks")]
    rows = [_row(form, [column[form] for column in columns.values()]) for form in timeline.places]
    return ChartWithTable(name, chart, f"{title}: {label}", header, rows)


def _row(form: ScoredForm, figures: Sequence[Figure]) -> list[Cell]:
    values = [figure.shown.value for figure in figures]
    notes = "; ".join(figure.note for figure in figures if figure.note)
    return [form.label, *(None if value is None else rounded(value) for value in values), notes]
