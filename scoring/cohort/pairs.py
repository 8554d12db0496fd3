"""Choosing one later form to set against each baseline, and having the database count the pairs."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import NamedTuple, cast

from django.db.models import Count, Exists, F, OuterRef, Q, QuerySet, Value
from django.db.models.functions import Coalesce
from django.db.models.lookups import GreaterThanOrEqual, LessThanOrEqual

from questionnaires.models import Episode, Response
from questionnaires.models.schedule import BEFORE
from scoring.dashboard.queries import ITEMS, has_total
from scoring.rules.totals import total_from_sum

LATEST = "latest"
"""Stands in for a time point: each episode's last form after treatment, whenever that was."""

REGISTRY_TIME_POINT = "6m"

NEAR_SIX_MONTHS = (150, 270)
"""The days after treatment on which a form can be set against the national records."""

BASELINE = "episode__baseline"


class Pairs(NamedTuple):
    """Episodes that share a key and both totals, which are on the 0–48 scale."""

    key: list
    before: float
    after: float
    n: int
    is_imputed: bool


def follow_up_forms(instrument: str) -> QuerySet[Response]:
    """The counted forms of the outer query's episode, other than those before treatment."""
    forms = _later_forms(instrument).filter(episode=OuterRef("pk"))
    return forms.exclude(pk=OuterRef("baseline"))


def has_follow_up(instrument: str, code: str) -> Exists:
    """With a baseline total, this is what gives an episode a form in `at_time_point`."""
    forms = follow_up_forms(instrument).filter(has_total())
    if code == LATEST:
        return Exists(forms.filter(pk=OuterRef("latest")))
    return Exists(forms.filter(time_point=code, outside_window=False))


def at_time_points(episodes: QuerySet[Episode], instrument: str) -> QuerySet[Response]:
    """For each time point of each episode, the last form inside its window that has a total."""
    forms = _later_forms(instrument).filter(has_total(), outside_window=False)
    rivals = forms.filter(time_point=OuterRef("time_point"))
    return _keep_last(_with_baseline(forms.exclude(time_point=""), episodes), rivals)


def at_time_point(episodes: QuerySet[Episode], instrument: str, code: str) -> QuerySet[Response]:
    if code != LATEST:
        return at_time_points(episodes, instrument).filter(time_point=code)
    forms = _later_forms(instrument).filter(has_total(), pk=F("episode__latest"))
    return _with_baseline(forms, episodes)


def near_six_months(episodes: QuerySet[Episode], instrument: str) -> QuerySet[Response]:
    """Each episode's last such form with a total. Without both dates, its time point decides."""
    first, last = (timedelta(days=day) for day in NEAR_SIX_MONTHS)
    elapsed = F("completed_on") - F("episode__treatment_date")
    is_undated = Q(completed_on=None) | Q(episode__treatment_date=None)
    forms = _later_forms(instrument).filter(
        has_total(),
        (is_undated & Q(time_point=REGISTRY_TIME_POINT))
        | Q(GreaterThanOrEqual(elapsed, first), LessThanOrEqual(elapsed, last)),
    )
    return _keep_last(_with_baseline(forms, episodes), forms)


def count_pairs(forms: QuerySet[Response], instrument: str, *key: str) -> Iterator[Pairs]:
    """Forms with the same sum and number of answers have the same total, so few rows come back."""
    # The sums go first: they settle most of the comparisons when the database sorts.
    columns = [
        f"{form}{name}"
        for name in ("points_sum", "items_answered")
        for form in (f"{BASELINE}__", "")
    ]
    groups = forms.values_list(*columns, *key).annotate(n=Count("*")).order_by()
    for first_sum, later_sum, first_answers, later_answers, *shared, n in groups:
        before = cast(float, total_from_sum(instrument, first_sum, first_answers))
        after = cast(float, total_from_sum(instrument, later_sum, later_answers))
        yield Pairs(shared, before, after, n, is_imputed=min(first_answers, later_answers) < ITEMS)


def _later_forms(instrument: str) -> QuerySet[Response]:
    return Response.objects.counted().filter(instrument=instrument).exclude(time_point=BEFORE)


def _with_baseline(forms: QuerySet[Response], episodes: QuerySet[Episode]) -> QuerySet[Response]:
    return forms.filter(has_total(BASELINE), episode__in=episodes).exclude(pk=F(BASELINE))


def _keep_last(forms: QuerySet[Response], rivals: QuerySet[Response]) -> QuerySet[Response]:
    """By the day it was filled in, then by the order of entry. An undated form comes first."""
    undated = Value(date.min)
    day = Coalesce(OuterRef("completed_on"), undated)
    later = (
        rivals.filter(episode=OuterRef("episode"))
        .exclude(pk=OuterRef("pk"))
        .exclude(pk=OuterRef(BASELINE))
        .alias(day=Coalesce("completed_on", undated))
        .filter(Q(day__gt=day) | Q(day=day, pk__gt=OuterRef("pk")))
    )
    return forms.filter(~Exists(later))
