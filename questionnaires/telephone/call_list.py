"""The nurse's page: whom to ring first, and what came of each call."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from questionnaires.access.audit import Subject, Verb, record
from questionnaires.access.scoping import ClinicRequest, clinic_view
from questionnaires.clinic.lookups import find_patient
from questionnaires.followup.ladder import numbers_to_ring, to_ring
from questionnaires.followup.locks import lock_episodes
from questionnaires.followup.refiling import grouped
from questionnaires.followup.timing import local_day
from questionnaires.forms import explain
from questionnaires.models import Clinic, Patient
from questionnaires.models.call import Call
from questionnaires.models.schedule import time_point_label
from questionnaires.phones import shown_number
from questionnaires.phrases import InputError
from questionnaires.responses.calls import record_call

PAGE_SIZE = 20
SOON = timedelta(days=7)


@dataclass(frozen=True)
class Number:
    label: str
    dialled: str
    shown: str


class Callee:
    """A patient, with the rows of `to_ring` for each of their forms."""

    def __init__(self, clinic: Clinic, patient: Patient, owed: list[Any]) -> None:
        self.patient, self.episode = patient, owed[0]
        self.forms = [(each, time_point_label(each.due_point)) for each in owed]
        self.closes_on: date = owed[0].due_until
        self.closes_soon = self.closes_on - clinic.today() <= SOON
        self.suggested_day = min(clinic.today() + timedelta(days=1), self.closes_on)
        since, calls = min(each.due_since for each in owed), patient.calls.all()
        self.calls_seen = len(calls)
        self.calls = [
            (call, shown_number(call.number, clinic.country))
            for call in calls
            if local_day(call.at, clinic) >= since
        ]
        self.was_rung_today = any(local_day(call.at, clinic) == clinic.today() for call in calls)
        self.numbers = numbers_of(clinic, patient)


def numbers_of(clinic: Clinic, patient: Patient) -> list[Number]:
    labels = {
        "mobile": _("Mobile"),
        "landline": _("Landline"),
        "relative_phone": " ".join(filter(None, [_("Relative"), patient.relative_name])),
    }
    return [
        Number(labels[field], number, shown_number(number, clinic.country))
        for field, number in numbers_to_ring(patient).items()
    ]


@clinic_view
def call_list(request: ClinicRequest) -> HttpResponse:
    clinic, today = request.clinic, request.clinic.today()
    everyone = grouped(to_ring(clinic, with_later=True), "patient_id").values()
    now = [owed for owed in everyone if (owed[0].call_back_on or today) <= today]
    later = [owed for owed in everyone if (owed[0].call_back_on or today) > today]
    later.sort(key=lambda owed: owed[0].call_back_on)
    shows_later = request.GET.get("show") == "later"
    page = Paginator(later if shows_later else now, PAGE_SIZE).get_page(request.GET.get("page"))
    patients = clinic.patients.prefetch_related("bad_numbers", "calls__by")
    found = patients.in_bulk([owed[0].patient_id for owed in page])
    record(request.user, Verb.VIEWED, Subject.PATIENT_LIST, clinic=clinic, list="calls")
    context = {
        "page": page,
        "callees": [Callee(clinic, found[owed[0].patient_id], owed) for owed in page],
        "counts": {"now": len(now), "later": len(later)},
        "shows_later": shows_later,
        "today": today,
    }
    return render(request, "telephone/call_list.html", context)


class CallForm(forms.Form):
    outcome = forms.ChoiceField(choices=Call.Outcome.choices, required=False)
    wrong_number = forms.CharField(required=False)
    call_back_on = forms.DateField(required=False)
    calls_seen = forms.IntegerField()


@clinic_view
@require_POST
def note_call(request: ClinicRequest, pk: int) -> HttpResponse:
    patient, form = find_patient(request, pk), CallForm(request.POST)
    form.is_valid()  # An unreadable date counts as none, for which `record_call` has the words.
    values = form.cleaned_data
    outcome = Call.Outcome.WRONG_NUMBER if values.get("wrong_number") else values.get("outcome")
    try:
        with transaction.atomic():
            lock_episodes(patient)
            # A double tap, or a colleague who has just rung, must not count as a further try.
            if outcome and values.get("calls_seen") == patient.calls.count():
                call = record_call(
                    actor=request.user,
                    patient=patient,
                    outcome=Call.Outcome(outcome),
                    number=values.get("wrong_number", ""),
                    call_back_on=values.get("call_back_on"),
                )
                messages.success(request, f"{patient}: {_noted(call)}")
            else:
                text = _("A call has just been noted. Check it before you note another.")
                messages.warning(request, f"{patient}: {text}")
    except InputError as error:
        messages.error(request, f"{patient}: {explain(error)}")
    return redirect(reverse("call_list", args=[request.clinic.code], query=request.GET))


def _noted(call: Call) -> str:
    if call.call_back_on:
        return _("To be called back on %(date)s.") % {"date": date_format(call.call_back_on)}
    if call.outcome == Call.Outcome.WRONG_NUMBER:
        return _("The number is no longer used. You can undo that on the patient’s page.")
    if call.outcome == Call.Outcome.DECLINED:
        return _(
            "Declined, so no more forms are sent. If that was a slip, invite the patient again."
        )
    return _("No answer. The patient stays on the list.")
