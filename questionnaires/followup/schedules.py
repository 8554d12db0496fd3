"""Changing schedules. Stored responses are filed again at once."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from django.db import IntegrityError, transaction

from questionnaires.access.audit import Actor, Subject, Verb, record
from questionnaires.field_checks import check_choice, check_fields
from questionnaires.followup.after_change import follow_schedule
from questionnaires.followup.invitations import check_suits
from questionnaires.followup.locks import lock_clinic
from questionnaires.followup.presets import Point, add_points
from questionnaires.models import Episode, Schedule, TimePoint
from questionnaires.models.instrument import find_spec
from questionnaires.models.schedule import BEFORE, time_point_day
from questionnaires.phrases import InputError, gettext_noop

# Twenty years, which a small integer holds with room to spare.
MAX_DAYS = 7500
MAX_COUNT = 240


@transaction.atomic
def save_schedule(
    *, actor: Actor, schedule: Schedule, points: Sequence[Point] = (), **fields: Any
) -> None:
    """Add one, or change its `fields`. A new schedule starts with `points`."""
    lock_clinic(schedule.clinic_id)
    if not _apply(schedule, fields):
        return
    verb = Verb.CHANGED if schedule.pk else Verb.CREATED
    if schedule.is_default:
        schedule.clinic.schedules.update(is_default=False)
    try:
        schedule.save()
    except IntegrityError:
        raise InputError(
            gettext_noop("There is already a schedule with this name. Choose another."),
            field="name",
        ) from None
    add_points(schedule, points)
    _record(actor, verb, schedule, is_default=schedule.is_default)


@transaction.atomic
def delete_schedule(*, actor: Actor, schedule: Schedule) -> None:
    lock_clinic(schedule.clinic_id)
    if schedule.episodes.exists():
        raise InputError(gettext_noop("Episodes use this schedule, so it cannot be deleted."))
    _record(actor, Verb.DELETED, schedule)
    schedule.delete()


@transaction.atomic
def save_time_point(*, actor: Actor, point: TimePoint, **fields: Any) -> None:
    """Add one, or change its `fields`."""
    schedule = point.schedule
    lock_clinic(schedule.clinic_id)
    if not _apply(point, fields):
        return
    _check_limits(point)
    _check_window(point)
    _check_set(point)
    for other in schedule.time_points.exclude(pk=point.pk):
        if other.code == point.code:
            raise InputError(
                gettext_noop("The schedule already has this time point. Edit that one instead.")
            )
        share_a_joint = other.joint == point.joint or "" in (other.joint, point.joint)
        overlap = point.opens_day <= other.closes_day and other.opens_day <= point.closes_day
        if share_a_joint and overlap:
            raise InputError(
                gettext_noop(
                    "The window overlaps that of “%(other)s”, which runs from day %(opens)s to "
                    "day %(closes)s. Shorten one of them."
                ),
                other=str(other),
                opens=other.opens_day,
                closes=other.closes_day,
            )
    point.save()
    follow_schedule(schedule)
    window = [point.opens_day, point.send_day, point.closes_day]
    details = {"time_point": point.code, "days": window, "joint": point.joint}
    if "also" in fields:
        details["instruments"] = sorted({code for codes in point.also.values() for code in codes})
    _record(actor, Verb.CHANGED, schedule, **details)


@transaction.atomic
def delete_time_point(*, actor: Actor, point: TimePoint) -> None:
    lock_clinic(point.schedule.clinic_id)
    point.delete()
    follow_schedule(point.schedule)
    _record(actor, Verb.CHANGED, point.schedule, removed=point.code)


def _apply(row: Schedule | TimePoint, fields: Mapping[str, Any]) -> bool:
    """Set the fields on the row as it is stored now. False if that leaves nothing to save."""
    if row.pk:
        row.refresh_from_db()
        fields = {name: value for name, value in fields.items() if getattr(row, name) != value}
    check_fields(type(row), fields)
    for name, value in fields.items():
        setattr(row, name, value)
    return bool(fields) or not row.pk


def _check_limits(point: TimePoint) -> None:
    if point.joint:
        check_choice("joint", point.joint, Episode.Joint.values)
    after = re.fullmatch(r"([1-9][0-9]*)[wm]", point.code)
    is_known = point.code == BEFORE or (after and int(after[1]) <= MAX_COUNT)
    if not is_known or max(-point.opens_day, point.closes_day) > MAX_DAYS:
        raise InputError(
            gettext_noop(
                "A time point is before treatment, or 1 to %(count)s weeks or months after it, "
                "with a window within %(days)s days of it."
            ),
            count=MAX_COUNT,
            days=MAX_DAYS,
        )


def _check_set(point: TimePoint) -> None:
    for joint, codes in point.also.items():
        check_choice("joint", joint, Episode.Joint.values)
        for code in codes:
            check_suits(find_spec(code), joint)


def _check_window(point: TimePoint) -> None:
    if not point.opens_day <= point.send_day <= point.closes_day:
        raise InputError(
            gettext_noop(
                "The days must be in order: the window opens, the form is sent, it closes."
            )
        )
    if point.code == BEFORE:
        if point.closes_day > 0:
            raise InputError(
                gettext_noop("A window before treatment must close on day 0 or earlier.")
            )
    elif point.opens_day < 1:
        raise InputError(gettext_noop("A window after treatment must open on day 1 or later."))
    elif not point.opens_day <= time_point_day(point.code) <= point.closes_day:
        raise InputError(
            gettext_noop("“%(point)s” is day %(day)s, so its window must include that day."),
            point=str(point),
            day=time_point_day(point.code),
        )


def _record(actor: Actor, verb: Verb, schedule: Schedule, **details: object) -> None:
    clinic = schedule.clinic
    record(
        actor, verb, Subject.SCHEDULE, clinic=clinic, patient=None, name=schedule.name, **details
    )
