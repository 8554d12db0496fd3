"""What the schedules ask for today. Nothing here is stored, so the plan follows every change."""

from datetime import date, timedelta
from functools import reduce
from operator import or_
from typing import TYPE_CHECKING, TypedDict

from django.db.models import (
    DateField,
    DateTimeField,
    DurationField,
    Exists,
    Expression,
    ExpressionWrapper,
    F,
    IntegerField,
    OuterRef,
    Q,
    QuerySet,
    TextChoices,
)
from django.db.models.functions import Cast, TruncDate
from django.utils.translation import gettext_lazy as _

from questionnaires.catalogue import MAIN_INSTRUMENT
from questionnaires.models import Clinic, Episode, Invitation, Patient, Response, TimePoint

MAIN_CODES = [spec.code for spec in MAIN_INSTRUMENT.values()]

OVERDUE_AFTER = timedelta(days=14)

HANDOVER = timedelta(days=28)
"""Follow-up ends this long before the same joint is treated again; the later episode asks."""


class Outcome(TextChoices):
    """Where one episode stands with one time point."""

    PLANNED = "planned", _("Planned")
    DUE = "due", _("Due now")
    ANSWERED = "answered", _("Answered")
    OUTSIDE = "outside", _("Answered outside the window")
    MISSED = "missed", _("Missed")
    DECLINED = "declined", _("Declined")
    NOT_NEEDED = "not_needed", _("No longer needed")


class Due(TypedDict):
    due_point: str
    due_since: date
    due_until: date


if TYPE_CHECKING:
    from django_stubs_ext import WithAnnotations

    DueEpisode = WithAnnotations[Episode, Due]


def due_episodes(clinic: Clinic) -> "QuerySet[DueEpisode]":
    """Episodes whose form has reached its send day, is still in its window and has not come back.

    Each has `due_point` (the time point's code), `due_since` and `due_until` (dates). Windows do
    not overlap, so an episode is due for at most one time point.
    """
    today = clinic.today()
    windows = [
        Q(schedule__time_points=point.pk) & sent_by(point, today) & open_on(point, today)
        for point in TimePoint.objects.filter(schedule__clinic=clinic)
    ]
    answered = main_forms().filter(time_point=OuterRef("due_point"), outside_window=False)
    # Found by schedule and not by clinic, so that imported records are never read.
    return (
        Episode.objects.filter(reduce(or_, windows, Q(pk__in=[])))
        .annotate(
            due_point=F("schedule__time_points__code"),
            due_since=_date_of("schedule__time_points__send_day"),
            due_until=_date_of("schedule__time_points__closes_day"),
        )
        .filter(is_cancelled=False, patient__has_died=False, patient__is_anonymous=False)
        .exclude(patient__consent=Patient.Consent.WITHDRAWN)
        .filter(~Exists(answered), ~has_declined(clinic))
        .exclude(Q(treatment_date__lt=today) & treated_again_by(today + HANDOVER))
    )


def overdue_episodes(clinic: Clinic) -> "QuerySet[DueEpisode]":
    """Those of `due_episodes` that have been due for two weeks or more."""
    return due_episodes(clinic).filter(Q(due_since__lte=clinic.today() - OVERDUE_AFTER))


def main_forms() -> QuerySet[Response]:
    """The outer episode's counted forms of its joint's main score."""
    return Response.objects.counted().filter(episode=OuterRef("pk"), instrument__in=MAIN_CODES)


def has_declined(clinic: Clinic) -> Exists:
    """The outer episode's patient declined a form, not a retest, and has answered none since."""
    declined_at = ExpressionWrapper(OuterRef("closed_at"), DateTimeField())
    answered_since = Response.objects.filter(
        episode=OuterRef("episode"),
        voided_at=None,
        received_at__gt=OuterRef("closed_at"),
        # An old paper form that is typed in later is no change of mind.
        completed_on__gte=TruncDate(declined_at, tzinfo=clinic.zone),
    )
    declines = Invitation.objects.filter(
        episode=OuterRef("pk"), status=Invitation.Status.DECLINED, retest_of=None
    )
    return Exists(declines.filter(~Exists(answered_since)))


def treated_again_by(day: date | Expression) -> Exists:
    """The outer episode's joint has a later treatment on or before `day`."""
    return Exists(
        Episode.objects.filter(
            patient=OuterRef("patient"),
            joint=OuterRef("joint"),
            side=OuterRef("side"),
            is_cancelled=False,
            treatment_date__gt=OuterRef("treatment_date"),
            treatment_date__lte=day,
        )
    )


def sent_by(point: TimePoint, day: date) -> Q:
    joint = Q(joint=point.joint) if point.joint else Q()
    latest = day - timedelta(days=point.send_day)
    return joint & Q(schedule=point.schedule_id, treatment_date__lte=latest)


def open_on(point: TimePoint, day: date) -> Q:
    return Q(treatment_date__gte=day - timedelta(days=point.closes_day))


def _date_of(day: str) -> Expression:
    days = ExpressionWrapper(Cast(day, IntegerField()) * timedelta(days=1), DurationField())
    return Cast(F("treatment_date") + days, DateField())
