"""The four charts of the cohort page, each with its table."""

import math
from collections import Counter

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from questionnaires.models.schedule import BEFORE, time_point_label
from scoring.charts.chart import (
    BLUE,
    GREY,
    MID_BLUE,
    ORANGE,
    PALE_BLUE,
    Area,
    Axis,
    Chart,
    Dot,
    Label,
    Line,
    Mark,
)
from scoring.charts.score_format import ScoreFormat, fixed
from scoring.cohort.outcomes import ItemGain, Outcome
from scoring.results.exhibits import Cell, ChartWithTable
from scoring.rules.change import THRESHOLDS, Verdict
from scoring.rules.scales import CURRENT
from scoring.statistics.samples import SMALLEST_GROUP, Sample

BAND = 4
BANDS = range(0, int(CURRENT.best), BAND)
VERDICT_COLOURS = {
    Verdict.IMPORTANTLY_BETTER: BLUE,
    Verdict.BETTER: MID_BLUE,
    Verdict.SAME: GREY,
    Verdict.WORSE: ORANGE,
}


def distributions(outcome: Outcome, fmt: ScoreFormat, when: str) -> ChartWithTable:
    series = {time_point_label(BEFORE): _in_bands(outcome.before), when: _in_bands(outcome.after)}
    marks, heights = [], [0.0]
    for (legend, counts), colour, offset in zip(
        series.items(), (GREY, BLUE), (0.3, 2), strict=True
    ):
        for start in BANDS:
            heights.append(100 * counts[start] / outcome.n)
            left, right = fmt.score(start + offset), fmt.score(start + offset + 1.7)
            marks.append(Area.box((left, 0), (right, heights[-1]), colour, legend))
    chart = Chart(
        _("Scores before and after"),
        _("The mean score went from %(before)s to %(after)s.")
        % {
            "before": fmt.text(fmt.score(outcome.before.mean)),
            "after": fmt.text(fmt.score(outcome.after.mean)),
        },
        fmt.score_axis(),
        Axis.covering(_("Percent of episodes"), heights),
        marks,
        decimal_mark=fmt.decimal_mark,
    )
    rows: list[list[Cell]] = [
        [_band_name(start, fmt), *(counts[start] for counts in series.values())] for start in BANDS
    ]
    caption = _("Number of episodes by score (%(scale)s)") % {"scale": fmt.score_label}
    return ChartWithTable("scores", chart, caption, [pgettext("noun", "Score"), *series], rows)


def _in_bands(sample: Sample) -> Counter[int]:
    counts: Counter[int] = Counter()
    for value, n in sample.counts.items():
        counts[min(math.floor(value / BAND) * BAND, BANDS[-1])] += n
    return counts


def _band_name(start: int, fmt: ScoreFormat) -> str:
    first, last = (fmt.short(fmt.score(end)) for end in (start, start + BAND))
    if start == BANDS[-1]:
        return f"{first} – {last}"
    return f"{first} – {'<' if fmt.scale.higher_is_better else '>'} {last}"


def verdicts(outcome: Outcome, fmt: ScoreFormat) -> ChartWithTable:
    names = {
        Verdict.IMPORTANTLY_BETTER: _("Improved importantly"),
        Verdict.BETTER: _("Improved a little"),
        Verdict.SAME: _("Stayed the same"),
        Verdict.WORSE: _("Got worse"),
    }
    thresholds = THRESHOLDS[fmt.instrument.code]
    if thresholds.important == thresholds.beyond_error:
        del names[Verdict.BETTER]
    marks: list[Mark] = []
    rows: list[list[Cell]] = []
    spoken = []
    for row, (verdict, name) in enumerate(names.items()):
        share = 100 * outcome.verdicts[verdict] / outcome.n
        marks.append(Area.box((0, row - 0.3), (share, row + 0.3), VERDICT_COLOURS[verdict]))
        marks.append(Label((share, row), fmt.percent(share)))
        rows.append([name, outcome.verdicts[verdict], fixed(share)])
        spoken.append(f"{name}: {fmt.percent(share)}.")
    # Room past 100 for the label of a full bar.
    shares = Axis(_("Percent of episodes"), 0, 135, range(0, 101, 25))
    chart = Chart(
        _("Who improved"),
        " ".join(spoken),
        shares,
        Axis.rows(_("Change from baseline"), list(names.values())),
        marks,
        plot_height=180,
        decimal_mark=fmt.decimal_mark,
        notes=[_thresholds_in_words(fmt)],
    )
    header = [_("Change from baseline"), _("Episodes"), _("Percent")]
    return ChartWithTable("change", chart, fmt.score_label, header, rows)


def _thresholds_in_words(fmt: ScoreFormat) -> str:
    thresholds = THRESHOLDS[fmt.instrument.code]
    return _(
        "Better by %(important)s points or more is an important change. A change of less than "
        "%(error)s points either way may be measurement error, and counts as the same "
        "(%(scale)s; %(source)s)."
    ) % {
        "important": fmt.short(abs(fmt.change(thresholds.important))),
        "error": fmt.short(abs(fmt.change(thresholds.beyond_error))),
        "scale": fmt.score_label,
        "source": thresholds.source,
    }


def course(samples: dict[str, Sample], fmt: ScoreFormat) -> ChartWithTable:
    marks: list[Mark] = []
    rows: list[list[Cell]] = []
    interval = _("%(level)s confidence interval") % {"level": fmt.percent(95)}
    # Evenly spaced, so that six weeks and five years fit on one phone.
    means = [(step, fmt.score(sample.mean)) for step, sample in enumerate(samples.values())]
    marks.append(Line(means, MID_BLUE))
    for at, (name, sample) in zip(means, samples.items(), strict=True):
        ends: list[Cell] = [None, None]
        if sample.interval:
            ends = [*map(fixed, sorted(map(fmt.score, sample.interval)))]
            on_scale = (min(max(end, CURRENT.worst), CURRENT.best) for end in sample.interval)
            whisker = [(at[0], fmt.score(end)) for end in on_scale]
            marks.append(Line(whisker, PALE_BLUE, interval, width=7))
        if sample.is_too_small:
            marks.append(Dot(at, BLUE, _("Too small to judge"), "ring", 5))
        else:
            marks.append(Dot(at, BLUE, _("Mean score"), radius=5))
        marks.append(Label(at, fmt.text(at[1]), bold=True, above=True))
        rows.append([_marked(name, sample.n), sample.n, fixed(at[1]), *ends])
    # The full name of the first would crowd its neighbour off a phone's axis.
    names = [pgettext("time point", "Before"), *list(samples)[1:]]
    chart = Chart(
        _("Course over time"),
        " ".join(f"{name}: {fmt.text(y)}." for name, (_x, y) in zip(names, means, strict=True)),
        Axis(_("Time point"), -0.5, len(names) - 0.5, names=dict(enumerate(names))),
        fmt.score_axis(),
        marks,
        plot_height=300,
        decimal_mark=fmt.decimal_mark,
    )
    caption = f"{_('Mean score')}, {interval} ({fmt.score_label})"
    header = [_("Time point"), _("Episodes"), _("Mean"), _("Lower end"), _("Upper end")]
    return ChartWithTable("course", chart, caption, header, rows)


def items(gains: list[ItemGain], fmt: ScoreFormat) -> ChartWithTable:
    if fmt.scale.higher_is_better:
        sign, label = 1, _("Mean change in points (answers 0–4, higher is better)")
    else:
        sign, label = -1, _("Mean change in points (answers 1–5, lower is better)")
    gains = sorted(gains, key=lambda item: -item.mean)
    marks: list[Mark] = [
        Area.box((0, row - 0.3), (sign * item.mean, row + 0.3), BLUE if item.mean > 0 else ORANGE)
        for row, item in enumerate(gains)
    ]
    chart = Chart(
        _("Change for each question"),
        _("Most improved: %(most)s. Least improved: %(least)s.")
        % {"most": _(gains[0].label), "least": _(gains[-1].label)},
        fmt.change_axis(label, [0, sign, *(sign * item.mean for item in gains)]),
        Axis.rows(_("Topic, most improved first"), [_(item.label) for item in gains]),
        marks,
        plot_height=31 * len(gains),
        decimal_mark=fmt.decimal_mark,
    )
    rows: list[list[Cell]] = [
        [_marked(_(item.label), item.n), item.n, fixed(sign * item.mean, 2)] for item in gains
    ]
    return ChartWithTable(
        "questions",
        chart,
        label,
        [_("Topic"), _("Episodes"), pgettext("in a score", "Change")],
        rows,
    )


def _marked(name: str, n: int) -> str:
    return _("%(group)s (too small to judge)") % {"group": name} if n < SMALLEST_GROUP else name
