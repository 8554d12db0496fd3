"""The one rule for which of an episode's forms count, and what they show.

docs/course.md has it in words. Nothing here runs a query or depends on today's date.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import cast

from questionnaires.catalogue.specs import Method
from questionnaires.catalogue.value_sets import value_sets_for
from questionnaires.followup.time_points import days_after_treatment, plausible_days
from questionnaires.models import Episode, Response
from questionnaires.models.review import Review
from questionnaires.models.schedule import BEFORE, time_point_day
from scoring.rules.change import Verdict, change
from scoring.rules.totals import score, total_from_sum

SIX_MONTHS = "6m"
"""When NHS England asks, and so the time point of every comparison with its records."""

NEAR_SIX_MONTHS = (150, 270)
"""The days on which a form stands in for that, where the schedule plans none."""


@dataclass(frozen=True)
class Finding:
    """A reason for a clinician to look."""

    reason: Review.Reason
    form: Response
    against: Sequence[Response] = ()
    """The earlier forms that show it, the one to name first."""


@dataclass(frozen=True)
class Course:
    """One instrument's forms in one episode."""

    forms: list[Response]
    """Oldest first."""
    baseline: Response | None
    latest: Response | None
    """The last that has a total."""
    at: dict[str, Response]
    """The form for each time point after treatment."""
    near_six_months: Response | None
    verdicts: dict[Response, Verdict | None]
    """Of each scored form after a scored baseline."""
    findings: dict[Review.Reason, Finding]

    @property
    def has_stale_baseline(self) -> bool:
        return bool(self.baseline and self.baseline.outside_window)

    def is_comparable(self, form: Response | None) -> bool:
        """It may stand for the episode among others: in a cohort, a funnel or England's range."""
        return form in self.verdicts and not self.has_stale_baseline

    def six_month_form(self, planned: Iterable[str]) -> Response | None:
        """`planned` are the codes of the episode's schedule."""
        return self.at.get(SIX_MONTHS) or (None if SIX_MONTHS in planned else self.near_six_months)


def course_of(episode: Episode, responses: Iterable[Response], instrument: str = "") -> Course:
    """`responses` are the episode's, as stored. The instrument is the joint's, unless given."""
    instrument = instrument or episode.main_instrument.code
    forms = _in_order(episode, [r for r in responses if r.instrument_id == instrument and r.counts])
    scored = _scored(forms)
    baseline = _baseline(episode, forms)
    later = forms[forms.index(baseline) + 1 :] if baseline else forms
    verdicts = {
        form: _verdict(baseline, form) for form in _scored(later) if baseline and baseline in scored
    }
    at = {
        code: _nearest(episode, [form for form in later if form.time_point == code], code)
        for code in {form.time_point for form in later} - {"", BEFORE}
    }
    first_day, last_day = NEAR_SIX_MONTHS
    near = [
        form
        for form in _scored(later)
        if first_day <= (days_after_treatment(episode, form) or 0) <= last_day
    ]
    latest = scored[-1] if scored else None

    findings = []
    if latest and (fallen_from := _fallen_from(episode, forms, latest)):
        findings.append(Finding(Review.Reason.WORSE, latest, fallen_from))
    elif latest and baseline and verdicts.get(latest) in (Verdict.SAME, Verdict.BETTER):
        findings.append(Finding(Review.Reason.NOT_IMPROVED, latest, [baseline]))
    gappy = [form for form in forms if form not in scored and not _is_made_good(form, forms)]
    # A skipped pain scale or EQ-5D question is no reason to ring anybody.
    if gappy and (total := gappy[0].spec.total) and total.method == Method.SUM:
        findings.append(Finding(Review.Reason.UNSCORED, max(gappy, key=lambda form: form.pk)))
    return Course(
        forms=forms,
        baseline=baseline,
        latest=latest,
        at=at,
        near_six_months=_nearest(episode, near, SIX_MONTHS) if near else None,
        verdicts=verdicts,
        findings={finding.reason: finding for finding in findings},
    )


def total_of(form: Response) -> float | None:
    if form.other_answers is None:
        return total_from_sum(form.instrument_id, form.points_sum, form.items_answered)
    # Any value set will do to tell whether there is an index, which has no thresholds.
    value_set = next(iter(value_sets_for(form.spec)), None)
    return score(form.spec, form.answers, value_set=value_set).total.value


def _scored(forms: Sequence[Response]) -> list[Response]:
    return [form for form in forms if total_of(form) is not None]


def _verdict(before: Response, after: Response) -> Verdict | None:
    totals = (cast(float, total_of(form)) for form in (before, after))
    return change(after.spec.scores[0], *totals).verdict


def _is_before_treatment(episode: Episode, form: Response) -> bool:
    day = days_after_treatment(episode, form)
    return form.time_point == BEFORE if day is None else day <= 0


def _in_order(episode: Episode, forms: Sequence[Response]) -> list[Response]:
    """In doubt an undated form goes first, so that it hides no form whose date is known."""
    dated = {form: form.completed_on for form in forms if form.completed_on}
    before = [day for form, day in dated.items() if _is_before_treatment(episode, form)]
    after = [day for form, day in dated.items() if not _is_before_treatment(episode, form)]
    implied = (
        d - timedelta(time_point_day(f.time_point)) for f, d in dated.items() if f.time_point
    )
    treated = episode.treatment_date or min(implied, default=None)

    def earliest(code: str, treated: date) -> date:
        """A late form for an earlier time point still comes first."""
        overtaken = [
            day + timedelta(1)
            for form, day in dated.items()
            if 0 < time_point_day(form.time_point) < time_point_day(code)
        ]
        return max([treated + timedelta(plausible_days(code).start), *overtaken])

    def place(form: Response) -> tuple[date, int, float]:
        """A day, whether it goes before or after that day's dated forms, and its nominal day."""
        if form.completed_on:
            return form.completed_on, 0, 0
        if form.time_point == BEFORE:
            return date.min, -1, 0
        nominal: float = math.inf
        day = min(after, default=date.max)
        if form.time_point:
            nominal = plausible_days(form.time_point).start
            # A day earlier, since the clinic's day may lag behind UTC's.
            imported_on = form.received_at.date() - timedelta(1)
            day = min(earliest(form.time_point, treated), imported_on) if treated else date.min
        return max((day, -1, nominal), (max(before, default=date.min), 1, nominal))

    return sorted(forms, key=lambda form: (place(form), form.received_at, form.pk))


def _baseline(episode: Episode, forms: Sequence[Response]) -> Response | None:
    if episode.treatment_date or any(form.time_point for form in forms):
        candidates = [form for form in reversed(forms) if _is_before_treatment(episode, form)]
    else:
        candidates = list(forms)
    return min(candidates, key=lambda form: total_of(form) is None, default=None)


def _nearest(episode: Episode, forms: Sequence[Response], code: str) -> Response:
    def rank(form: Response) -> tuple[bool, float]:
        day = days_after_treatment(episode, form)
        return total_of(form) is None, math.inf if day is None else abs(day - time_point_day(code))

    return min(reversed(forms), key=rank)


def _fallen_from(episode: Episode, forms: Sequence[Response], latest: Response) -> list[Response]:
    """The baseline and the form before, if the latest is worse than they are.

    Also as they stood at any time since it arrived, or an old form that is typed in late could take
    a patient off the worklist.
    """
    references = []
    arrivals = {form.received_at for form in forms if form.received_at >= latest.received_at}
    for moment in sorted(arrivals, reverse=True):
        known = [form for form in forms if form.received_at <= moment]
        if earlier := _scored(known)[:-1]:
            baseline = _baseline(episode, known)
            references += [earlier[0] if baseline == latest else baseline, earlier[-1]]
    return [
        form
        for form in _scored(list(dict.fromkeys(filter(None, references))))
        if _verdict(form, latest) == Verdict.WORSE
    ]


def _is_made_good(gappy: Response, forms: Sequence[Response]) -> bool:
    if not gappy.time_point:
        return bool(_scored(forms[forms.index(gappy) :]))
    return any(f.time_point == gappy.time_point and f.pk > gappy.pk for f in _scored(forms))
