"""Why episodes drop out on the way to a comparison. Each has one reason.

Wherever the plan has a step for the time point, its status is the reason.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import Any

from django.db import connection, models
from django.db.models import (
    Case,
    Exists,
    FilteredRelation,
    OuterRef,
    Q,
    QuerySet,
    Subquery,
    Value,
    When,
)
from django.db.models.functions import Concat
from django.utils.translation import gettext_lazy as _

from questionnaires.catalogue import InstrumentSpec
from questionnaires.models import Clinic, Episode, Invitation, Patient, Response, TimePoint
from questionnaires.models.kept import Outcome, Pair, Step
from questionnaires.models.schedule import BEFORE
from scoring.cohort.filters import IS_REGISTRY_RECORD
from scoring.cohort.pairs import Tally, counted, is_baseline
from scoring.results.course import SIX_MONTHS
from scoring.results.queries import has_total


class Reason(models.TextChoices):
    NOT_DUE = Outcome.PLANNED.value, _("Not due yet")
    AWAITED = Outcome.DUE.value, _("Due, and there is still time to answer")
    NOT_RETURNED = Outcome.MISSED.value, _("Not returned")
    DECLINED = Outcome.DECLINED.value, _("Declined or withdrew")
    DIED = Outcome.DIED.value, _("Died")
    # It came back, and yet there is no pair.
    UNSCORABLE = Outcome.ANSWERED.value, _("Too many gaps to score")
    TOO_OLD = "too_old", _("Baseline too long before the treatment")
    OUTSIDE_WINDOW = Outcome.OUTSIDE.value, _("Answered outside the window")
    TREATED_AGAIN = Outcome.TREATED_AGAIN.value, _("Same joint treated again before then")
    NOT_PLANNED = "not_planned", _("Not planned for this episode")


_NOT_LOST = (Reason.NOT_DUE, Reason.AWAITED, Reason.DIED, Reason.TREATED_AGAIN, Reason.NOT_PLANNED)


@dataclass(frozen=True)
class Missing:
    baseline: Counter[str]
    follow_up: Counter[str]
    """Of the episodes that have a baseline score."""

    @property
    def lost(self) -> tuple[int, int]:
        """How many of each should have had a score by now."""
        baseline = sum(n for why, n in self.baseline.items() if why not in _NOT_LOST)
        return baseline, sum(n for why, n in self.follow_up.items() if why not in _NOT_LOST)


def count_missing(
    clinic: Clinic, episodes: QuerySet[Episode], spec: InstrumentSpec, code: str
) -> Missing:
    return count_missing_by(clinic, episodes, spec, code)[""]


def count_missing_by(
    clinic: Clinic, episodes: QuerySet[Episode], spec: InstrumentSpec, code: str, by: str = ""
) -> dict[Any, Missing]:
    """For each value of the episodes' field `by`."""
    instrument = spec.code
    has_baseline = has_total("first") & Q(first__outside_window=False)
    paired = Pair.objects.filter(time_point=code, episode=OuterRef("pk"))
    if connection.vendor == "postgresql":  # It then sweeps an index; SQLite would read each row.
        paired = paired.filter(clinic=clinic, joint=spec.joint)
    first = FilteredRelation("baseline", condition=is_baseline("baseline", instrument))
    unpaired = episodes.filter(~Exists(paired)).alias(first=first)
    reason = Case(
        When(has_baseline, then=Concat(Value("later:"), _by_plan(clinic, instrument, code))),
        When(has_total("first"), then=Value(f"first:{Reason.TOO_OLD}")),
        When(baseline__isnull=False, then=Value(f"first:{Reason.UNSCORABLE}")),
        default=Concat(Value("first:"), _status(clinic, BEFORE)),
    )

    def tallies(rows: QuerySet[Episode], why: Case) -> list[tuple[Any, Counter[str]]]:
        if not by:
            return [("", counted(rows.aggregate(all=Tally(why))["all"]))]
        return [(who, counted(text)) for who, text in rows.values_list(by).annotate(all=Tally(why))]

    stages: dict[str, dict[Any, Counter[str]]] = {
        s: defaultdict(Counter) for s in ("first", "later")
    }
    found = tallies(unpaired, reason)
    for who, texts in found:
        for text, n in texts.items():
            stage, _colon, why = text.partition(":")
            stages[stage][who][why] = n
    for stage, groups in stages.items():
        if sum(reasons.pop("", 0) for reasons in groups.values()):
            unplanned = unpaired.alias(reason=reason).filter(reason=f"{stage}:")
            case = (
                _why_no_baseline(clinic)
                if stage == "first"
                else _why_no_later_form(clinic, instrument, code)
            )
            for who, reasons in tallies(unplanned, case):
                groups[who] += reasons
    return {who: Missing(stages["first"][who], stages["later"][who]) for who, _texts in found}


def _by_plan(clinic: Clinic, instrument: str, code: str) -> Case | Subquery:
    if code != Pair.LATEST:
        return _status(clinic, code)
    came = When(_has_form(instrument, code), then=Value(Reason.UNSCORABLE.value))
    return Case(came, default=_status(clinic, code))


def _why_no_baseline(clinic: Clinic) -> Case:
    is_untreated = Q(treatment_date__gte=clinic.today()) | (
        Q(treatment_date=None, latest=None) & ~IS_REGISTRY_RECORD
    )
    is_asked = Q(Exists(_invitations().filter(status=Invitation.Status.OPEN)))
    return _first(BEFORE, {Reason.AWAITED: is_untreated & is_asked, Reason.NOT_DUE: is_untreated})


def _why_no_later_form(clinic: Clinic, instrument: str, code: str) -> Case:
    has_schedule = Q(pk__in=[])
    points = TimePoint.objects.filter(schedule__clinic=clinic).exclude(code=BEFORE)
    for point in points if code == Pair.LATEST else points.filter(code=code):
        joint = Q(joint=point.joint) if point.joint else Q()
        has_schedule |= Q(schedule=point.schedule_id) & joint
    asked = _invitations().filter(_at(code)).exclude(status=Invitation.Status.COMPLETED)
    was_expected = Q(Exists(asked))
    if code in (SIX_MONTHS, Pair.LATEST):
        was_expected |= IS_REGISTRY_RECORD
    came = When(_has_form(instrument, code), then=Value(Reason.UNSCORABLE.value))
    tests = {Reason.NOT_DUE: has_schedule, Reason.NOT_PLANNED: ~was_expected}
    return Case(came, default=_first(code, tests))


def _at(code: str) -> Q:
    return ~Q(time_point=BEFORE) if code == Pair.LATEST else Q(time_point=code)


def _has_form(instrument: str, code: str) -> Exists:
    forms = Response.objects.counted().filter(
        _at(code), episode=OuterRef("pk"), instrument=instrument, is_after_next_treatment=False
    )
    return Exists(forms.exclude(pk=OuterRef("baseline")))


def _status(clinic: Clinic, code: str) -> Subquery:
    today = clinic.today()
    steps: Any = Step.objects.filter(episode=OuterRef("pk")).with_status(today).values("status")
    if code != Pair.LATEST:
        return Subquery(steps.filter(time_point=code))
    # The last step whose send day has come, or else the first.
    reached = Case(When(send_on__lte=today, then="send_on")).desc(nulls_last=True)
    return Subquery(steps.exclude(time_point=BEFORE).order_by(reached, "send_on")[:1])


def _first(code: str, tests: dict[Reason, Q]) -> Case:
    """The reason for an episode that has no step: no schedule, no date, or no such time point."""
    declined = Exists(_invitations().filter(_at(code), status=Invitation.Status.DECLINED))
    tests = {
        Reason.DIED: Q(Exists(_patient().filter(has_died=True))),
        Reason.DECLINED: Q(declined)
        | Q(Exists(_patient().filter(consent=Patient.Consent.WITHDRAWN))),
        **tests,
    }
    return Case(
        *(When(test, then=Value(reason.value)) for reason, test in tests.items()),
        default=Value(Reason.NOT_RETURNED.value),
    )


def _patient() -> QuerySet[Patient]:
    return Patient.objects.filter(pk=OuterRef("patient"))


def _invitations() -> QuerySet[Invitation]:
    return Invitation.objects.filter(episode=OuterRef("pk"), retest_of=None)
