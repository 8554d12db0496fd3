"""How much an export would hold, shown before it is made."""

from dataclasses import dataclass

from django.db.models import Count, Q, QuerySet

from questionnaires.catalogue import OXFORD
from questionnaires.models import Clinic, Episode, Response
from questionnaires.models.instrument import usable_specs
from scoring.exporting.selection import episodes_of


@dataclass(frozen=True)
class Summary:
    episodes: int
    responses: dict[str, int]
    """For each Oxford score that fits one of the episodes, and each other that has forms."""
    with_sample_wording: int


def summarise(clinic: Clinic, listed: QuerySet[Episode] | None) -> Summary:
    episodes = episodes_of(clinic, listed)
    joints = dict(episodes.values_list("joint").annotate(Count("pk")))
    groups = (
        Response.objects.counted()
        .filter(episode__in=episodes)
        .values_list("instrument")
        .annotate(Count("pk"), sample=Count("pk", filter=Q(wording__is_sample=True)))
    )
    counts = {code: count for code, count, _sample in groups}
    return Summary(
        episodes=sum(joints.values()),
        responses={
            code: counts.get(code, 0)
            for code, spec in usable_specs().items()
            if (spec.joint in joints if code in OXFORD else code in counts)
        },
        with_sample_wording=sum(sample for _code, _count, sample in groups),
    )
