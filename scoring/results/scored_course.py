"""A course as pages show it: each form scored afresh, on the user's scale."""

from django.db.models import Prefetch
from django.utils.translation import gettext

from questionnaires.models import Episode, Response
from questionnaires.models.instrument import spec_of
from questionnaires.models.review import Review
from scoring.results.course import course_of
from scoring.results.display import Comparison
from scoring.results.scored_form import ScoredForm
from scoring.rules.scales import Scale


def with_responses(path: str = "responses") -> Prefetch:
    """What `ScoredCourse` reads of an episode."""
    return Prefetch(path, Response.objects.select_related("wording").order_by("-pk"))


class ScoredCourse:
    def __init__(self, episode: Episode, scale: Scale, instrument: str = "") -> None:
        self.spec = spec_of(instrument) if instrument else episode.main_instrument
        self.chosen = chosen = course_of(episode, episode.responses.all(), self.spec.code)
        self._scored = scored = {form: ScoredForm(form, scale) for form in chosen.forms}
        self.forms = list(scored.values())
        self.newest = self.forms[-1] if self.forms else None
        self.latest = scored[chosen.latest] if chosen.latest else None
        self.baseline = scored[chosen.baseline] if chosen.baseline else None
        if self.baseline:
            self.baseline.is_baseline = True
            for response, form in scored.items():
                form.beside = None if form.is_baseline else self.baseline
                if response in chosen.verdicts:
                    form.change = form.change_since(self.baseline)

    @property
    def name(self) -> str:
        return gettext(self.spec.name)

    @property
    def has_sample_wording(self) -> bool:
        return any(form.is_sample for form in self.forms)

    def falls(self) -> list[tuple[Comparison | None, str]]:
        """Each fall that the latest score shows, and since when; that from the baseline first."""
        finding = self.chosen.findings.get(Review.Reason.WORSE)
        if not (finding and self.latest):
            return []
        earlier = [self._scored[form] for form in finding.against]
        return [(self.latest.change_since(form), self._since(form)) for form in earlier]

    @property
    def setback(self) -> tuple[Comparison | None, str] | None:
        """A fall other than from the baseline, which a gain over the baseline would hide."""
        falls = self.falls()
        is_from_baseline = self.latest and self.latest.change and self.latest.change.is_worse
        return next(iter(falls[1:] if is_from_baseline else falls), None)

    def _since(self, form: ScoredForm) -> str:
        if form.is_baseline:
            return gettext("since the baseline")
        if form is [each for each in self.forms if each.total.exists][-2]:
            return gettext("since the form before")
        return gettext("since an earlier form")
