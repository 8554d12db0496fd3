from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext, ngettext
from django.utils.translation import gettext_lazy as _

from questionnaires.models.clinic import Clinic

BEFORE = "pre"
"""A time point's code is this, or weeks or months after treatment, as in `6w` and `12m`."""


def time_point_day(code: str) -> int:
    """The nominal day of a time point, counted from the treatment."""
    if code in ("", BEFORE):
        return 0
    count = int(code[:-1])
    return count * 7 if code.endswith("w") else round(count * 365.25 / 12)


def time_point_label(code: str) -> str:
    if not code:
        return ""
    if code == BEFORE:
        return gettext("Before treatment")
    count = int(code[:-1])
    if code.endswith("w"):
        return ngettext("%(count)s week", "%(count)s weeks", count) % {"count": count}
    return ngettext("%(count)s month", "%(count)s months", count) % {"count": count}


class Schedule(models.Model):
    clinic = models.ForeignKey(Clinic, models.CASCADE, related_name="schedules")
    name = models.CharField(_("Name"), max_length=100)
    is_default = models.BooleanField(_("Use for new episodes"), default=False)

    class Meta:
        constraints = [
            models.UniqueConstraint("clinic", "name", name="one_schedule_per_name"),
            models.UniqueConstraint(
                "clinic", condition=Q(is_default=True), name="one_default_schedule"
            ),
        ]

    def __str__(self) -> str:
        return self.name

    def time_points_for(self, joint: str) -> list["TimePoint"]:
        return [point for point in self.time_points.all() if point.is_for(joint)]


class TimePoint(models.Model):
    """Days count from the treatment date, and a window includes both its ends."""

    schedule = models.ForeignKey(Schedule, models.CASCADE, related_name="time_points")
    code = models.CharField(max_length=5)
    opens_day = models.SmallIntegerField()
    send_day = models.SmallIntegerField()
    closes_day = models.SmallIntegerField()
    # Blank for every joint.
    joint = models.CharField(max_length=10, blank=True)
    # For each joint, the codes of the questionnaires that follow its Oxford score.
    also = models.JSONField(default=dict, blank=True)

    class Meta:
        ordering = ["opens_day"]
        constraints = [
            models.UniqueConstraint("schedule", "code", name="one_time_point_per_code"),
            models.CheckConstraint(
                condition=Q(opens_day__lte=F("send_day"), send_day__lte=F("closes_day")),
                name="sent_inside_window",
            ),
        ]

    def __str__(self) -> str:
        return time_point_label(self.code)

    def is_for(self, joint: str) -> bool:
        return self.joint in ("", joint)

    def days_outside(self, day: int) -> int:
        return max(self.opens_day - day, day - self.closes_day, 0)

    @property
    def joint_label(self) -> str:
        labels = {"knee": _("Knee"), "hip": _("Hip"), "shoulder": _("Shoulder")}
        return str(labels.get(self.joint, _("All joints")))
