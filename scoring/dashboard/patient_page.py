"""What the patient page shows of each episode."""

from collections.abc import Sequence
from datetime import date

from django.db.models import Prefetch

from questionnaires.followup.overview import follow_up
from questionnaires.followup.reminders import with_history
from questionnaires.followup.retests import why_no_retest
from questionnaires.followup.steps import with_steps
from questionnaires.models import Episode, Patient, User
from questionnaires.models.correction import Correction
from questionnaires.models.review import Review
from questionnaires.responses.history import history
from questionnaires.responses.misfiled import later_episode
from questionnaires.wording.published import form_text
from scoring.dashboard.course_charts import course_exhibits
from scoring.dashboard.forms import ReviewForm
from scoring.dashboard.measures import further_courses, measures
from scoring.dashboard.worklist import entries
from scoring.dashboard.worklist_page import shown_entry
from scoring.results.patients_like_this import compare_with_peers
from scoring.results.scale import scale_of
from scoring.results.scored_course import ScoredCourse, with_responses
from scoring.results.scored_form import ScoredForm
from scoring.rules.scales import Scale


class EpisodeSummary:
    """An episode's forms, sorted into those of its course and the rest."""

    def __init__(self, episode: Episode, scale: Scale) -> None:
        self.episode = episode
        self.course = ScoredCourse(episode, scale)
        self.exhibits = course_exhibits(episode, self.course.forms, self.course.baseline)

        forms = {response.pk: ScoredForm(response, scale) for response in episode.responses.all()}
        self.voided = [form for form in forms.values() if form.response.voided_at]
        self.misfiled = [form for form in forms.values() if form.response.is_misfiled]
        self.retests = []
        for form in forms.values():
            if form.response.retest_of_id and not form.response.voided_at:
                form.beside = forms.get(form.response.retest_of_id)
                self.retests.append(form)

    @property
    def last_active(self) -> date:
        """Episodes with the newest news come first, and cancelled ones last."""
        if self.episode.is_cancelled:
            return date.min
        dates = [form.response.completed_on for form in self.course.forms]
        return max(filter(None, [*dates, self.episode.treatment_date]), default=date.max)


class EpisodeCard(EpisodeSummary):
    """All that the page shows of an episode. `episode_cards` loads what this reads."""

    def __init__(self, episode: Episode, episodes: Sequence[Episode], user: User) -> None:
        scale = scale_of(user)
        super().__init__(episode, scale)
        self.charts = {exhibit.name: exhibit for exhibit in self.exhibits}
        self.further = further_courses(episode, scale)
        self.measures = [measure for course in self.further for measure in measures(course)]
        further_forms = [form for course in self.further for form in course.forms]
        self.peers = compare_with_peers(episode, user)
        self.follow_up = follow_up(episode, episodes)
        self.reviews = list(episode.reviews.all())
        self.takes_forms = episode.patient.can_be_asked and not episode.is_cancelled

        listed = sorted(
            episode.worklist_entries.all(), key=lambda kept: Review.Reason.values.index(kept.reason)
        )
        self.entries = [
            (
                entry,
                ReviewForm(episode=episode, initial=entry.subject, auto_id=f"%s-{entry.kept.pk}"),
            )
            for entry in (shown_entry(kept, scale) for kept in listed)
        ]
        # An open entry shows the comment, or offers the move, itself.
        unread = {kept.response_id for kept in listed if kept.reason == Review.Reason.COMMENT}
        self.commented = [
            form
            for form in further_forms
            if form.response.comments and form.response.pk not in unread
        ]
        offered = {kept.response_id for kept in listed if kept.reason == Review.Reason.MISFILED}
        self.to_move_away = [form for form in self.misfiled if form.response.pk not in offered]
        self.to_move_here = [
            ScoredForm(response, scale)
            for other in episodes
            for response in other.responses.all()
            if later_episode(response, episodes) == episode
        ]

        retested = {form.response.retest_of_id for form in self.retests}
        self.awaiting_retest = [
            response
            for response in episode.responses.all()
            if response.pk not in retested and not why_no_retest(response)
        ]
        others = (*further_forms, *self.misfiled, *self.retests, *self.voided)
        for form in (*self.course.forms, *others):
            form.history = history(form.response, list(form.response.corrections.all()))
            if form.response.wording:
                form_text(form.response.wording)  # Read once in each process, and then kept.


def episode_cards(patient: Patient, user: User) -> list[EpisodeCard]:
    """In the same few queries, however many episodes and forms there are."""
    loaded = patient.episodes.order_by("-pk").prefetch_related(
        with_responses(),
        with_steps(patient.clinic.today()),
        Prefetch("responses__corrections", Correction.objects.select_related("made_by")),
        Prefetch("reviews", Review.objects.select_related("reviewed_by").order_by("-pk")),
        Prefetch("worklist_entries", entries(patient.clinic)),
        "invitations__links",
    )
    episodes = list(with_history(loaded))
    cards = [EpisodeCard(episode, episodes, user) for episode in episodes]
    return sorted(cards, key=lambda card: card.last_active, reverse=True)
