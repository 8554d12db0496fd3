"""A clinic administrator's pages: the clinic's details and its staff."""

from copy import copy

from django.contrib import messages
from django.db.models import F
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from questionnaires.access import mail
from questionnaires.access.scoping import ClinicRequest, clinic_admin_view
from questionnaires.administration.staff import accounts, pages
from questionnaires.administration.staff.clinics import change_clinic
from questionnaires.administration.staff.forms import ClinicForm, NewMemberForm, RoleForm
from questionnaires.forms import form_page, submitted
from questionnaires.models import Membership, User


@clinic_admin_view
def clinic_settings(request: ClinicRequest) -> HttpResponse:
    # A copy, because a form writes even rejected input to its instance.
    form = ClinicForm(submitted(request), instance=copy(request.clinic))

    def save() -> HttpResponse:
        change_clinic(actor=request.user, clinic=request.clinic, **form.cleaned_data)
        messages.success(request, _("The clinic’s details are saved."))
        return redirect(pages.after_saving(request))

    return form_page(request, form, save, title=_("Clinic details"))


@clinic_admin_view
def staff_list(request: ClinicRequest) -> HttpResponse:
    members = pages.people().filter(memberships__clinic=request.clinic)
    members = members.annotate(
        role=F("memberships__role"), sees_surgeons=F("memberships__sees_surgeons")
    )
    rows = [(person, Membership.Role(person.role).label) for person in members]
    return render(request, "administration/staff_list.html", {"rows": rows})


@clinic_admin_view
def staff_invite(request: ClinicRequest) -> HttpResponse:
    form = NewMemberForm(submitted(request))

    def save() -> HttpResponse:
        person = accounts.add_member(actor=request.user, clinic=request.clinic, **form.cleaned_data)
        if not person.has_usable_password():
            return pages.send_link(request, person, _list_url(request), request.clinic)
        mail.send(mail.added_to_clinic(person, request.user, request.clinic))
        added = _("%(name)s already had an account, and now belongs to this clinic.")
        messages.success(request, added % {"name": person})
        return redirect(_list_url(request))

    return form_page(request, form, save, cancel_url=_list_url(request), **pages.INVITING)


@clinic_admin_view
def staff_member(request: ClinicRequest, pk: int) -> HttpResponse:
    member = _member(request, pk)
    form = RoleForm(submitted(request))
    form.start_from({"role": member.role, "sees_surgeons": member.sees_surgeons})

    def save() -> HttpResponse:
        role = "" if "remove" in request.POST else form.cleaned_data.get("role", member.role)
        accounts.set_role(actor=request.user, user=member.user, clinic=request.clinic, role=role)
        if (by_name := form.cleaned_data.get("sees_surgeons")) is not None:
            accounts.show_surgeons(
                actor=request.user, user=member.user, clinic=request.clinic, by_name=by_name
            )
        done = _("The role of %(name)s is saved.") if role else _("%(name)s has been removed.")
        messages.success(request, done % {"name": member.user})
        return redirect("home" if member.user == request.user else _list_url(request))

    return form_page(
        request,
        form,
        save,
        template="administration/staff_member.html",
        person=member.user,
        may_reset=accounts.may_reset(request.user, member.user, request.clinic),
        reset_url=reverse("staff_reset", args=[request.clinic.code, pk]),
    )


@clinic_admin_view
def staff_reset(request: ClinicRequest, pk: int) -> HttpResponse:
    return pages.reset_page(request, _member(request, pk).user, _list_url(request), request.clinic)


def _member(request: ClinicRequest, pk: int) -> Membership:
    return get_object_or_404(request.clinic.memberships, user=get_object_or_404(User, pk=pk))


def _list_url(request: ClinicRequest) -> str:
    return reverse("staff_list", args=[request.clinic.code])
