"""Setting one episode against patients in England with about the same prediction."""

from dataclasses import dataclass
from typing import cast

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from questionnaires.catalogue.companions import EQ5D_3L, NHS_BEFORE
from questionnaires.catalogue.specs import frozen
from questionnaires.models import Episode, Response, User
from questionnaires.models.schedule import time_point_day
from scoring import score
from scoring.charts.chart import (
    BLUE,
    GREY,
    INK,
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
from scoring.charts.score_format import ScoreFormat
from scoring.results.before_surgery import INPUT_LABELS, age_at_treatment
from scoring.results.course import NEAR_SIX_MONTHS, Course, course_of
from scoring.results.exhibits import Cell, ChartWithTable, cell, score_format_for
from scoring.rules.scales import CURRENT, rounded
from scoring.rules.totals import Score
from scoring.statistics.prediction import CREDIT, Prediction, shipped_predictors
from scoring.statistics.predictors import Known, worst_ticks
from scoring.statistics.reference import PERCENTILES


def compare_with_peers(episode: Episode, user: User) -> "Comparison | None":
    """None wherever the national figures do not apply. Reads the episode's responses and steps."""
    instrument, course = episode.main_instrument, course_of(episode, episode.responses.all())
    if (
        instrument.code not in shipped_predictors()
        or episode.procedure != Episode.Procedure.PRIMARY
        or episode.is_cancelled
        or course.baseline is None
        or course.baseline.has_too_many_gaps
        or course.has_stale_baseline
    ):
        return None
    later = course.six_month_form(step.time_point for step in episode.steps.all())
    if not course.is_comparable(later):
        later = None
    if not later and _is_past_six_months(episode, course):
        return None
    known = _known_before(episode, course.baseline)
    return Comparison(score_format_for(user, instrument), course.baseline, later, known)


def _known_before(episode: Episode, baseline: Response) -> Known:
    patient, treated = episode.patient, episode.treatment_date or baseline.completed_on
    others = []
    for spec in (EQ5D_3L, NHS_BEFORE):
        course = course_of(episode, episode.responses.all(), spec.code)
        form = None if course.has_stale_baseline else course.baseline
        others.append(frozen(form.answers) if form else None)
    age = age_at_treatment(patient.date_of_birth, treated, episode.age_band)
    return Known(worst_ticks(baseline.answers), age, patient.sex, *others)


def _is_past_six_months(episode: Episode, course: Course) -> bool:
    if episode.treatment_date:
        return (episode.clinic.today() - episode.treatment_date).days > NEAR_SIX_MONTHS[1]
    if course.latest is None or course.latest == course.baseline:
        return False
    code = course.latest.time_point
    return not code or time_point_day(code) > NEAR_SIX_MONTHS[1]


@dataclass
class Comparison:
    fmt: ScoreFormat
    baseline: Response
    later: Response | None
    known: Known

    def __post_init__(self) -> None:
        self._predictor = shipped_predictors()[self.fmt.instrument.code]
        self._forms = [form for form in (self.baseline, self.later) if form]
        self._totals: list[Score] = [
            score(form.instrument_id, form.answers).total for form in self._forms
        ]
        self._before, *self._after = (cast(float, total.value) for total in self._totals)
        predicted, self._inputs = cast(Prediction, self._predictor.predict(self.known))
        self._peers = self._predictor.percentiles(predicted)

    def _text(self, value: float) -> str:
        return self.fmt.short(self.fmt.score(value))

    @property
    def range_in_words(self) -> str:
        peers = self._peers
        low, high = sorted((peers[10], peers[90]), key=self.fmt.score)
        return _(
            "You started at %(baseline)s. Six months after the operation, about %(most)s in 10 "
            "people who started like you scored between %(low)s and %(high)s."
        ) % {
            # Where the range ends at the best score, nobody can lie beyond it.
            "most": 9 if peers[90] == CURRENT.best else 8,
            "baseline": self._text(self._before),
            "low": self._text(low),
            "high": self._text(high),
        }

    @property
    def place_in_words(self) -> str:
        if not self._after:
            return _("This is what others reached. It is a guide, and not a promise.")
        peers, after = self._peers, self._after[0]
        if after == CURRENT.best:
            place = _("That is the best possible score.")
        elif after > peers[90]:
            place = _("That is better than at least 9 in 10 of them.")
        elif after > peers[75]:
            place = _("That is better than at least 3 in 4 of them.")
        elif after >= peers[25]:
            place = _("That is in the middle half of their results.")
        elif after >= peers[10]:
            place = _("That is within this range, though at least 3 in 4 of them did better.")
        else:
            place = _("At least 9 in 10 of them did better.")
        scored = _("At six months you scored %(score)s.") % {"score": self._text(after)}
        return f"{scored} {place}"

    @property
    def population(self) -> str:
        text = _(
            "Based on %(n)s first replacements of this joint in NHS England whose patients "
            "returned both forms (%(scale)s). Taken into account: %(inputs)s."
        ) % {
            "n": cell(self._predictor.n),
            "scale": self.fmt.score_label,
            "inputs": ", ".join(str(INPUT_LABELS[name]) for name in self._inputs),
        }
        if absent := [str(text) for name, text in INPUT_LABELS.items() if name not in self._inputs]:
            text += " " + _("Not known here: %(inputs)s.") % {"inputs": ", ".join(absent)}
        return text

    @property
    def cautions(self) -> list[str]:
        cautions = []
        if any(form.wording and form.wording.is_sample for form in self._forms):
            cautions.append(
                _(
                    "This patient answered sample wording and those in England the licensed "
                    "questionnaire, so the comparison is only a rough guide."
                )
            )
        elif any(form.wording is None for form in self._forms):
            cautions.append(_("It is not recorded which wording this patient answered."))
        if any(total.imputed for total in self._totals):
            cautions.append(_("This patient’s scores include imputed answers."))
        return cautions

    @property
    def credit(self) -> str:
        return _(CREDIT)

    @property
    def exhibit(self) -> ChartWithTable:
        fmt, peers = self.fmt, self._peers
        p10, p25, p50, p75, p90 = (fmt.score(peers[percent]) for percent in PERCENTILES)
        marks: list[Mark] = [
            Area.box((p10, -0.3), (p90, 0.3), PALE_BLUE, _("Most patients")),
            Area.box((p25, -0.3), (p75, 0.3), MID_BLUE, _("The middle half")),
            Line([(p50, -0.36), (p50, 0.36)], BLUE, _("Typical score"), width=3),
        ]
        before = fmt.score(self._before)
        rows: list[list[Cell]] = [
            [_("Most patients: worse end"), rounded(p10, 1)],
            [_("The middle half: worse end"), rounded(p25, 1)],
            [_("Typical score"), rounded(p50, 1)],
            [_("The middle half: better end"), rounded(p75, 1)],
            [_("Most patients: better end"), rounded(p90, 1)],
            [_("You, before"), rounded(before, 1)],
        ]
        for after in map(fmt.score, self._after):
            marks.append(Line([(before, 1), (after, 1)], GREY, width=1.5, dash=(3, 3)))
            marks.append(Dot((after, 1), ORANGE, _("You, at six months"), radius=8))
            marks.append(Label((after, 1), fmt.short(after), bold=True, above=True))
            rows.append([_("You, at six months"), rounded(after, 1)])
        marks.append(Dot((before, 1), INK, _("You, before"), "ring", radius=6))
        marks.append(Label((before, 1), fmt.short(before), above=True))
        chart = Chart(
            _("Patients like this one"),
            f"{self.range_in_words} {self.place_in_words}",
            fmt.score_axis(),
            Axis.rows(_("Six months after the operation"), [_("Others"), _("You")]),
            marks,
            plot_height=110,
            decimal_mark=fmt.decimal_mark,
        )
        return ChartWithTable(
            "peers", chart, fmt.score_label, [_("Result"), pgettext("noun", "Score")], rows
        )
