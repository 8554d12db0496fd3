"""A clinic administrator's schedules and their time points."""

from copy import copy
from itertools import product

from django.contrib import messages
from django.db.models import Count
from django.forms import model_to_dict
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from questionnaires.access.scoping import ClinicRequest, clinic_admin_view
from questionnaires.clinic.consequences import warning_first
from questionnaires.clinic.forms.schedules import NewScheduleForm, ScheduleForm, TimePointForm
from questionnaires.followup import schedules
from questionnaires.followup.presets import PRESETS, WHOLE_SETS
from questionnaires.forms import confirm_page, form_page, submitted
from questionnaires.models import Episode, Schedule, TimePoint
from questionnaires.models.instrument import spec_of
from questionnaires.wording.warnings import wording_warnings


@clinic_admin_view
def schedule_list(request: ClinicRequest) -> HttpResponse:
    rows = request.clinic.schedules.annotate(episode_count=Count("episodes"))
    rows = rows.prefetch_related("time_points").order_by("-is_default", "name")
    shown = [(row, [(each, _sets(each)) for each in row.time_points.all()]) for row in rows]
    codes = {
        code
        for row in rows
        for point in row.time_points.all()
        for own in point.also.values()
        for code in own
    }
    warnings = wording_warnings(request.clinic, product(codes, [request.clinic.language]))
    context = {"schedules": shown, "wording_warnings": warnings}
    return render(request, "clinic/schedules.html", context)


def _sets(point: TimePoint) -> list[str]:
    """What follows the Oxford score: one line, or one for each joint where they differ."""
    lines = {
        joint.label: ", ".join(_(spec_of(code).abbreviation) for code in point.also.get(joint, ()))
        for joint in Episode.Joint
        if point.is_for(joint)
    }
    if len(alike := set(lines.values())) == 1:
        return list(filter(None, alike))
    return [f"{joint}: {line}" for joint, line in lines.items() if line]


@clinic_admin_view
def schedule_add(request: ClinicRequest) -> HttpResponse:
    form = NewScheduleForm(submitted(request))

    def save() -> HttpResponse:
        values = dict(form.cleaned_data)
        points = (PRESETS | WHOLE_SETS).get(values.pop("preset"), [])
        schedule = Schedule(clinic=request.clinic)
        schedules.save_schedule(actor=request.user, schedule=schedule, points=points, **values)
        return _done(request, _("The schedule is saved."))

    return form_page(request, form, save, title=_("Add a schedule"), cancel_url=_list_url(request))


@clinic_admin_view
def schedule_edit(request: ClinicRequest, pk: int) -> HttpResponse:
    schedule = get_object_or_404(request.clinic.schedules, pk=pk)
    form = ScheduleForm(submitted(request))
    form.start_from(model_to_dict(schedule))

    def save() -> HttpResponse:
        schedules.save_schedule(actor=request.user, schedule=schedule, **form.cleaned_data)
        return _done(request, _("The schedule is saved."))

    return form_page(
        request, form, save, title=_("Edit the schedule"), cancel_url=_list_url(request)
    )


@clinic_admin_view
def schedule_delete(request: ClinicRequest, pk: int) -> HttpResponse:
    schedule = get_object_or_404(request.clinic.schedules, pk=pk)

    def delete() -> HttpResponse:
        schedules.delete_schedule(actor=request.user, schedule=schedule)
        return _done(request, _("The schedule is deleted."))

    title = _("Delete the schedule “%(name)s”?") % {"name": schedule}
    return confirm_page(
        request, delete, title=title, submit=_("Delete"), danger=True, cancel_url=_list_url(request)
    )


@clinic_admin_view
def time_point_add(request: ClinicRequest, pk: int) -> HttpResponse:
    schedule = get_object_or_404(request.clinic.schedules, pk=pk)
    return _time_point(request, TimePoint(schedule=schedule), _("Add a time point to “%(name)s”"))


@clinic_admin_view
def time_point_edit(request: ClinicRequest, pk: int) -> HttpResponse:
    point = get_object_or_404(TimePoint, pk=pk, schedule__clinic=request.clinic)
    return _time_point(request, point, _("Edit a time point of “%(name)s”"))


@clinic_admin_view
def time_point_delete(request: ClinicRequest, pk: int) -> HttpResponse:
    point = get_object_or_404(TimePoint, pk=pk, schedule__clinic=request.clinic)

    def remove() -> HttpResponse:
        schedules.delete_time_point(actor=request.user, point=point)
        return _done(request, _("The time point is removed."))

    return confirm_page(
        request,
        remove,
        title=_("Remove “%(point)s” from “%(name)s”?") % {"point": point, "name": point.schedule},
        lead=_(
            "Its open invitations close. Its responses are kept, and are then called by their day."
        ),
        submit=_("Remove"),
        danger=True,
        cancel_url=_list_url(request),
    )


def _time_point(request: ClinicRequest, point: TimePoint, title: str) -> HttpResponse:
    form = TimePointForm(submitted(request), point)

    def save() -> HttpResponse:
        with warning_first(request, point.schedule.episodes.all()):
            schedules.save_time_point(actor=request.user, point=copy(point), **form.point_fields())
        return _done(request, _("The time point is saved."))

    return form_page(
        request,
        form,
        save,
        template="clinic/time_point.html",
        joints=Episode.Joint.labels,
        title=title % {"name": point.schedule},
        lead=_("This applies at once to every episode on the schedule, past responses included."),
        cancel_url=_list_url(request),
    )


def _list_url(request: ClinicRequest) -> str:
    return reverse("schedule_list", args=[request.clinic.code])


def _done(request: ClinicRequest, message: str) -> HttpResponse:
    messages.success(request, message)
    return redirect(_list_url(request))
