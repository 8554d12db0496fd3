from django.core.paginator import Paginator
from django.http import HttpResponse, HttpResponseBadRequest, HttpResponseRedirect
from django.shortcuts import get_object_or_404, render
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_POST

from questionnaires.access.audit import Subject, Verb, record
from questionnaires.access.scoping import ClinicRequest, StaffRequest, clinic_view
from scoring.dashboard.scale import choose_scale
from scoring.rules.scales import TOTAL_SCALES


@clinic_view
def patient_list(request: ClinicRequest) -> HttpResponse:
    patients = request.clinic.patients.order_by("search_text")
    page = Paginator(patients, 25).get_page(request.GET.get("page"))
    record(request.user, Verb.VIEWED, Subject.PATIENT_LIST, clinic=request.clinic)
    return render(request, "dashboard/patient_list.html", {"page": page})


@clinic_view
def patient_detail(request: ClinicRequest, pk: int) -> HttpResponse:
    patient = get_object_or_404(request.clinic.patients, pk=pk)
    record(request.user, Verb.VIEWED, Subject.PATIENT, patient=patient)
    return render(request, "dashboard/patient.html", {"patient": patient})


@require_POST
def set_scale(request: StaffRequest) -> HttpResponse:
    scale = TOTAL_SCALES.get(request.POST.get("scale", ""))
    if scale is None:
        return HttpResponseBadRequest(f"Choose one of the scales: {', '.join(TOTAL_SCALES)}.")
    choose_scale(actor=request.user, scale=scale)
    back = request.POST.get("next", "")
    return HttpResponseRedirect(back if url_has_allowed_host_and_scheme(back, None) else "/")
