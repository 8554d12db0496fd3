"""One joint's course as its patient is told it, in the active language."""

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from questionnaires.models import Episode
from questionnaires.models.review import Review
from scoring.charts.chart import BLUE, Axis, Chart, Dot, Label, Line
from scoring.results.scored_course import ScoredCourse
from scoring.results.scored_form import ScoredForm
from scoring.rules.change import Verdict
from scoring.rules.scales import CURRENT, rounded

MOST_POINTS = 5
"""What a small phone has room for: the first form and the latest others."""


class Story:
    def __init__(self, episode: Episode) -> None:
        self._course = course = ScoredCourse(episode, CURRENT)
        scored = [form for form in course.forms if form.total.exists]
        if course.baseline in scored:
            scored = scored[scored.index(course.baseline) :]
        self._forms = [*scored[:1], *scored[1:][1 - MOST_POINTS :]]
        self.is_worse = Review.Reason.WORSE in course.chosen.findings

    @property
    def rows(self) -> list[tuple[str, int]]:
        return [(self._when(form, "DATE_FORMAT"), _whole(form)) for form in self._forms]

    @property
    def sentence(self) -> str:
        latest = self._course.latest
        verdict = latest.change.change.verdict if latest and latest.change else None
        if latest is None:
            return _("There is nothing to show yet. Your scores appear once you have sent a form.")
        if self.is_worse:
            return _(
                "Your latest answers show more trouble than earlier ones did. Recovery has its "
                "ups and downs, but we would like to hear from you."
            )
        if verdict == Verdict.IMPORTANTLY_BETTER:
            return _("Your answers show that you are clearly better than when you first answered.")
        if verdict == Verdict.BETTER:
            return _("Your answers show that you are a little better than when you first answered.")
        if verdict == Verdict.SAME:
            return _(
                "Your answers are much the same as when you first answered. Everyone recovers at "
                "their own pace, and you are welcome to talk to us about it."
            )
        return _("This is what your answers show so far. The line grows with each form you send.")

    @property
    def chart(self) -> Chart | None:
        if not self._forms:
            return None
        points = [(place, _whole(form)) for place, form in enumerate(self._forms)]
        names: dict[float, str] = dict(enumerate(self._when(form, "m/y") for form in self._forms))
        return Chart(
            _("Your scores"),
            " ".join(f"{when}: {score}." for when, score in self.rows),
            Axis("", -0.5, len(points) - 0.5, names=names),
            Axis(_("Higher is better"), CURRENT.worst, CURRENT.best, range(0, 49, 12)),
            [
                Line(points, BLUE, width=3),
                *(Dot(at, BLUE, radius=6) for at in points),
                *(Label(at, str(at[1]), bold=True, above=True) for at in points),
            ],
        )

    def _when(self, form: ScoredForm, pattern: str) -> str:
        if day := form.response.completed_on:
            return date_format(day, pattern)
        return _("At the start") if form.is_baseline else _("Later")


def _whole(form: ScoredForm) -> int:
    return int(rounded(form.total.score.value or 0, 0))
