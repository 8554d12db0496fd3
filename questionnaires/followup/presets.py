"""Schedules to start from. The time points are the programmes'; the windows are ours."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from django.db import transaction

from questionnaires.catalogue import SHIPPED
from questionnaires.models import Clinic, Episode, Schedule, TimePoint
from questionnaires.models.schedule import BEFORE
from questionnaires.phrases import gettext_noop


@dataclass(frozen=True)
class Point:
    code: str
    opens_day: int
    send_day: int
    closes_day: int
    joint: str = ""
    also: Mapping[str, list[str]] = field(default_factory=dict)


NHS = "NHS England"
LROI = "LROI (Nederland)"

PRESETS = {
    # NHS England takes a first form from at most 18 weeks before the operation.
    NHS: [Point(BEFORE, -126, -21, 0), Point("6m", 180, 183, 365)],
    LROI: [
        Point(BEFORE, -182, -21, 0),
        Point("3m", 63, 91, 133),
        Point("6m", 154, 183, 238, joint="knee"),
        Point("12m", 323, 365, 425),
    ],
}
"""The Oxford score alone, which every new clinic starts with."""


def _asking(point: Point, *codes: str, **extra: str) -> Point:
    """`extra` is one more questionnaire, by joint."""
    also = {
        joint: [
            code
            for code, spec in SHIPPED.items()
            if code in (*codes, extra.get(joint)) and spec.suits(joint)
        ]
        for joint in Episode.Joint.values
        if point.joint in ("", joint)
    }
    return replace(point, also=also)


_LROI_SET = ("koos-ps", "hoos-ps", "pain", "eq5d-5l")

WHOLE_SETS = {
    gettext_noop("The same set as NHS England"): [
        _asking(PRESETS[NHS][0], "nhs-before", "eq5d-3l"),
        _asking(PRESETS[NHS][1], "nhs-after", "eq5d-3l"),
    ],
    gettext_noop("The same set as LROI"): [
        _asking(PRESETS[LROI][0], *_LROI_SET),
        *(
            _asking(point, *_LROI_SET, "change", knee="satisfaction", shoulder="recommend")
            for point in PRESETS[LROI][1:]
        ),
    ],
    gettext_noop("The same set as the Canton of Zurich"): [
        _asking(PRESETS[LROI][0], "pain", "eq5d-5l"),
        _asking(PRESETS[LROI][-1], "pain", "satisfaction", "eq5d-5l"),
    ],
}
"""With what each programme asks beside it."""


def country_preset(clinic: Clinic) -> str | None:
    if clinic.language == "nl" or clinic.time_zone == "Europe/Amsterdam":
        return LROI
    return NHS if clinic.time_zone in ("Europe/London", "Europe/Belfast") else None


def suggested_preset(clinic: Clinic) -> str:
    """Most registries ask at twelve months, which of the two presets only LROI does."""
    return country_preset(clinic) or LROI


@transaction.atomic
def add_preset_schedules(clinic: Clinic) -> Schedule:
    """Part of setting up a clinic. Returns the default: its country's, otherwise NHS."""
    default = country_preset(clinic) or NHS
    for name, points in PRESETS.items():
        schedule = Schedule.objects.create(clinic=clinic, name=name, is_default=name == default)
        add_points(schedule, points)
    return clinic.schedules.get(is_default=True)


def add_points(schedule: Schedule, points: Iterable[Point]) -> None:
    TimePoint.objects.bulk_create(TimePoint(schedule=schedule, **vars(point)) for point in points)
