"""Where patients would get sample wording, or none."""

from collections.abc import Iterable

from django.db.models import Q, QuerySet

from questionnaires.catalogue import MAIN_INSTRUMENT, SHIPPED
from questionnaires.models import Clinic, Episode, Invitation, Patient, TimePoint
from questionnaires.models.kept import Step
from questionnaires.wording.published import all_live_wordings

Use = tuple[str, str]
"""The codes of an instrument and a language."""

RECENT_EPISODES = 1000


def sample_wording_in_use(clinic: Clinic) -> list[Use]:
    """Where this clinic's patients would get sample wording or none. Never for the demo."""
    if clinic.is_demo:
        return []
    licensed = {use for use, wording in all_live_wordings().items() if not wording.is_sample}
    uses = _current_uses(clinic)
    if not uses:
        # Its joints are not known yet, so any one of them will do.
        uses = {(spec.code, clinic.language) for spec in MAIN_INSTRUMENT.values()}
        if uses & licensed:
            return []
    return in_order(uses - licensed)


def uses_of(episodes: QuerySet[Episode]) -> set[Use]:
    """The main score of each, in its patient's language."""
    found = _asked(episodes).values_list("joint", "patient__language").distinct()
    return {(MAIN_INSTRUMENT[joint].code, language) for joint, language in found}


def _scheduled_with(episodes: QuerySet[Episode]) -> set[Use]:
    """What their schedules ask after the main score."""
    sets = list(TimePoint.objects.exclude(also={}).values_list("schedule", "also"))
    asked = _asked(episodes).filter(schedule__in={schedule for schedule, _also in sets})
    found = asked.values_list("schedule", "joint", "patient__language").distinct()
    return {
        (code, language)
        for own, joint, language in found
        for schedule, also in sets
        if schedule == own
        for code in also.get(joint, ())
    }


def _asked(episodes: QuerySet[Episode]) -> QuerySet[Episode]:
    asked = episodes.filter(
        is_cancelled=False, patient__is_anonymous=False, patient__has_died=False
    )
    return asked.exclude(patient__consent=Patient.Consent.WITHDRAWN).order_by()


def _current_uses(clinic: Clinic) -> set[Use]:
    """Of those who are owed a form or were added lately: not the whole archive."""
    owed = Step.objects.filter(clinic=clinic, owed_until__gte=clinic.today()).values("episode")
    recent = clinic.episodes.order_by("-pk").values("pk")[:RECENT_EPISODES]
    current = Episode.objects.filter(Q(pk__in=owed) | Q(pk__in=recent))
    uses = uses_of(current) | _scheduled_with(current)
    uses |= {(instrument, clinic.language) for instrument, _language in uses}
    invited = Invitation.objects.usable().filter(episode__in=current)
    return uses | set(invited.values_list("instrument", "language").distinct())


def in_order(uses: Iterable[Use]) -> list[Use]:
    places = {code: place for place, code in enumerate(SHIPPED)}
    return sorted(set(uses), key=lambda use: (places.get(use[0], len(places)), *use))
