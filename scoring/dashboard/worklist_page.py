"""What the worklist shows of its entries."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.core.paginator import Paginator
from django.db.models import Prefetch, QuerySet
from django.utils.translation import gettext_lazy as _

from questionnaires.models import Episode, Response
from questionnaires.models.review import Review
from questionnaires.models.schedule import time_point_label
from scoring.dashboard.figures import Comparison
from scoring.dashboard.patient_page import Course
from scoring.dashboard.scored_form import ScoredForm
from scoring.rules.scales import Scale

EXPLANATIONS = {
    Review.Reason.WORSE: _(
        "Worse than the baseline or the form before, by more than measurement error."
    ),
    Review.Reason.NOT_IMPROVED: _("The latest score falls short of the smallest important change."),
    Review.Reason.OVERDUE: _("Due for two weeks or more, and there is still time to answer."),
    Review.Reason.UNSCORED: _("Three or more questions were left unanswered."),
}


@dataclass(frozen=True)
class Entry:
    episode: Any
    """An episode with the annotations of `worklist.entries`."""
    reason: Review.Reason
    course: Course
    form: ScoredForm | None

    @property
    def change(self) -> Comparison | None:
        """Since the baseline, unless it is the fall since the form before that counts."""
        change = self.form.change if self.form else None
        return change if change and change.is_worse else self.course.setback or change

    @property
    def time_point(self) -> str:
        return time_point_label(self.episode.due_point)

    @property
    def subject(self) -> dict[str, object]:
        """What a review of this entry covers."""
        if self.form:
            return {"response": self.form.response.pk}
        return {"time_point": self.episode.due_point}


def load(episodes: QuerySet[Episode], reason: Review.Reason, scale: Scale) -> list[Entry]:
    """`episodes` is some of `worklist.entries`."""
    responses = Prefetch("responses", Response.objects.select_related("wording"))
    found = []
    for episode in episodes.select_related("patient").prefetch_related(responses):
        course = Course(episode, episode.main_instrument, scale)
        forms = {response.pk: ScoredForm(response, scale) for response in episode.responses.all()}
        forms.update({form.response.pk: form for form in course.forms})
        found.append(Entry(episode, reason, course, forms.get(getattr(episode, "form_id", 0))))
    return found


class Section:
    """The entries for one reason. The costly query runs once, for the count and the page."""

    def __init__(self, reason: Review.Reason, episodes: QuerySet[Episode]) -> None:
        self.reason = reason
        self.explanation = EXPLANATIONS[reason]
        self._episodes = episodes
        self.ids: Sequence[int] = list(episodes.values_list("pk", flat=True))

    def turn_to(self, number: str | None, size: int, scale: Scale) -> None:
        self.page = Paginator(self.ids, size).get_page(number)
        self.entries = load(self._episodes.filter(pk__in=list(self.page)), self.reason, scale)
