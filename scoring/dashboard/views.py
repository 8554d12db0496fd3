from typing import Any, cast

from django.core.paginator import Paginator
from django.http import HttpResponse, HttpResponseBadRequest, HttpResponseRedirect
from django.shortcuts import get_object_or_404, render
from django.utils.http import url_has_allowed_host_and_scheme, urlencode
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from questionnaires.access import tickets
from questionnaires.access.audit import Subject, Verb, record
from questionnaires.access.scoping import ClinicRequest, StaffRequest, clinic_view
from questionnaires.clinic.contacts import contact_facts, marked_numbers
from questionnaires.clinic.duplicates import duplicates_of
from questionnaires.clinic.lookups import find_record
from questionnaires.tables.dates import age_on
from questionnaires.wording.warnings import warnings_for_patient
from scoring.dashboard.forms import SearchForm
from scoring.dashboard.patient_list import PatientList
from scoring.dashboard.patient_page import EpisodeSummary, episode_cards
from scoring.results.exhibits import download
from scoring.results.scale import choose_scale, scale_of
from scoring.rules.scales import TOTAL_SCALES

PAGE_SIZE = 25


@clinic_view
def patient_list(request: ClinicRequest) -> HttpResponse:
    rows = PatientList(request.clinic, request.GET, request.session, scale_of(request.user))
    initial = {"term": rows.term, "joint": rows.joint, "sort": rows.sort}
    form = SearchForm(request.POST or None, initial=initial)
    if form.is_valid():
        params = {name: value for name, value in form.cleaned_data.items() if value}
        if term := params.pop("term", ""):
            params["search"] = tickets.remember(request.session, term)
        return HttpResponseRedirect(f"{request.path}?{urlencode(params)}")
    page = Paginator(cast(Any, rows), PAGE_SIZE).get_page(request.GET.get("page"))
    record(request.user, Verb.VIEWED, Subject.PATIENT_LIST, clinic=request.clinic)
    context = {
        "form": form,
        "list": rows,
        "page": page,
        "has_sample_wording": any(row.latest and row.latest.is_sample for row in page),
    }
    return render(request, "dashboard/patient_list.html", context)


@clinic_view
def patient_detail(request: ClinicRequest, pk: int) -> HttpResponse:
    patient = find_record(request, pk)
    record(request.user, Verb.VIEWED, Subject.PATIENT, patient=patient)
    today = request.clinic.today()
    context = {
        "patient": patient,
        "today": today,
        "age": patient.date_of_birth and age_on(today, patient.date_of_birth),
        "contacts": contact_facts(patient),
        "bad_numbers": marked_numbers(patient),
        "duplicates": duplicates_of(patient),
        "former_identifiers": list(patient.former_identifiers.order_by("pk")),
        "wording_warnings": warnings_for_patient(request.clinic, patient),
        "summaries": episode_cards(patient, request.user),
    }
    return render(request, "dashboard/patient.html", context)


@clinic_view
def episode_chart(request: ClinicRequest, pk: int) -> HttpResponse:
    """The file names no patient, so that it can go into a letter or a talk."""
    episode = get_object_or_404(request.clinic.episodes, pk=pk)
    summary = EpisodeSummary(episode, scale_of(request.user))
    notes = [episode.site_label, _("Sample wording") if summary.course.has_sample_wording else ""]
    file = download(summary.exhibits, request.GET.get("download", "total.svg"), notes)
    record(request.user, Verb.EXPORTED, Subject.REPORT, patient=episode.patient, report="course")
    return file


@require_POST
def set_scale(request: StaffRequest) -> HttpResponse:
    scale = TOTAL_SCALES.get(request.POST.get("scale", ""))
    if scale is None:
        return HttpResponseBadRequest(f"Choose one of the scales: {', '.join(TOTAL_SCALES)}.")
    choose_scale(actor=request.user, scale=scale)
    back = request.POST.get("next", "")
    return HttpResponseRedirect(back if url_has_allowed_host_and_scheme(back, None) else "/")
