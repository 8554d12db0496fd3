"""What the worklist shows of its entries."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.core.paginator import Page, Paginator
from django.db.models import QuerySet, prefetch_related_objects
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from questionnaires.followup.backlog import missed_among
from questionnaires.models import Clinic, Episode
from questionnaires.models.kept import Step, WorklistEntry
from questionnaires.models.review import Review
from questionnaires.models.schedule import time_point_label
from scoring.results.display import Comparison
from scoring.results.scored_course import ScoredCourse, with_responses
from scoring.results.scored_form import ScoredForm
from scoring.rules.scales import Scale

EXPLANATIONS = {
    Review.Reason.WORSE: _(
        "Worse than the baseline or the form before, by more than measurement error."
    ),
    Review.Reason.NOT_IMPROVED: _("The latest score falls short of the smallest important change."),
    Review.Reason.COMMENT: _("The patient wrote something, and nobody has marked it as read."),
    Review.Reason.OVERDUE: _("Due for two weeks or more, and there is still time to answer."),
    Review.Reason.UNSCORED: _("Too many questions were left unanswered."),
    Review.Reason.MISFILED: _(
        "Filled in after the joint’s next replacement. It counts nowhere until it is moved."
    ),
    Review.Reason.OLD_ADDRESS: _(
        "A form or a decline came through an address or number that was wrong or has changed."
    ),
}


@dataclass
class ShownEntry:
    kept: WorklistEntry
    course: ScoredCourse
    form: ScoredForm | None = None
    step: Step | None = None
    """For an overdue entry, which has no form."""
    change: Comparison | None = None
    since: str = ""
    is_missed_by_mail: bool = False

    @property
    def episode(self) -> Episode:
        return self.kept.episode

    @property
    def reason(self) -> Review.Reason:
        return Review.Reason(self.kept.reason)

    @property
    def is_further(self) -> bool:
        """The page's note on the scale is not about this entry."""
        return self.course.spec is not self.episode.main_instrument

    @property
    def time_point(self) -> str:
        return time_point_label(self.kept.time_point)

    @property
    def subject(self) -> dict[str, object]:
        """What a review of this entry covers."""
        kept = self.kept
        about = {"response": kept.response_id} if self.form else {"time_point": kept.time_point}
        return {**about, "fingerprint": kept.fingerprint}


def shown_entry(kept: WorklistEntry, scale: Scale) -> ShownEntry:
    """Its episode must have its `steps` and `with_responses` prefetched."""
    episode = kept.episode
    form = next((form for form in episode.responses.all() if form.pk == kept.response_id), None)
    course = ScoredCourse(episode, scale, form.instrument_id if form else "")
    entry = ShownEntry(kept, course)
    entry.step = next((s for s in episode.steps.all() if s.time_point == kept.time_point), None)
    if course.latest and course.latest.response == form:
        entry.form = course.latest
        gain = (course.latest.change, gettext("since the baseline"))
        entry.change, entry.since = next(iter(course.falls()), gain)
    elif form:
        entry.form = ScoredForm(form, scale)
    return entry


def shown_entries(
    entries: Sequence[WorklistEntry], clinic: Clinic, scale: Scale
) -> list[ShownEntry]:
    prefetch_related_objects(
        entries, "episode__patient", "episode__steps", with_responses("episode__responses")
    )
    shown = [shown_entry(kept, scale) for kept in entries]
    if overdue := [entry for entry in shown if entry.reason == Review.Reason.OVERDUE]:
        missed = missed_among(clinic, [entry.episode.pk for entry in overdue])
        for entry in overdue:
            entry.is_missed_by_mail = entry.episode.pk in missed
    return shown


class Section:
    """The entries for one reason."""

    page: Page
    entries: list[ShownEntry]

    def __init__(self, reason: Review.Reason, entries: QuerySet[WorklistEntry], size: int) -> None:
        self.reason = reason
        self.explanation = EXPLANATIONS[reason]
        self.paginator = Paginator(entries, size)
        self.count = self.paginator.count


def turn_to(number: str | None, sections: Sequence[Section], clinic: Clinic, scale: Scale) -> None:
    """Load that page of each section, in the same few queries."""
    for section in sections:
        section.page = section.paginator.get_page(number)
    shown = shown_entries([kept for section in sections for kept in section.page], clinic, scale)
    for section in sections:
        section.entries = [entry for entry in shown if entry.reason == section.reason]
