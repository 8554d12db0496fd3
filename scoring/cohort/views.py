from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render

from questionnaires.access.audit import Subject, Verb, record
from questionnaires.access.scoping import ClinicRequest, clinic_view
from scoring.cohort.cohort_page import CohortFilter, CohortPage
from scoring.cohort.filters import EpisodeFilter
from scoring.cohort.funnel_page import FunnelFilter, FunnelPage
from scoring.results.exhibits import download
from scoring.results.patients_like_this import compare_with_peers


@clinic_view
def cohort(request: ClinicRequest) -> HttpResponse:
    form = CohortFilter(request.clinic, request.GET)
    measure = request.GET.get("measure", "")
    page = CohortPage(request.clinic, request.user, form, measure) if form.is_valid() else None
    return _respond(request, "cohort", form, page)


@clinic_view
def funnel(request: ClinicRequest) -> HttpResponse:
    form = FunnelFilter(request.clinic, request.user, request.GET)
    page = FunnelPage(request.membership, form) if form.is_valid() else None
    return _respond(request, "funnel", form, page)


@clinic_view
def reference_chart(request: ClinicRequest, pk: int) -> HttpResponse:
    episode = get_object_or_404(request.clinic.episodes, pk=pk)
    comparison = compare_with_peers(episode, request.user)
    if comparison is None:
        raise Http404
    notes = [comparison.population, *comparison.cautions, comparison.credit]
    response = download([comparison.exhibit], request.GET.get("download", "peers.png"), notes)
    record(request.user, Verb.EXPORTED, Subject.REPORT, patient=episode.patient, report="peers")
    return response


def _respond(
    request: ClinicRequest,
    report: str,
    form: EpisodeFilter,
    page: CohortPage | FunnelPage | None,
) -> HttpResponse:
    if page and page.exhibits and "download" in request.GET:
        verb = Verb.EXPORTED
        notes = [*page.file_notes, *form.notes()]
        response = download(page.exhibits.values(), request.GET["download"], notes)
    else:
        verb = Verb.VIEWED
        response = render(request, f"cohort/{report}.html", {"form": form, "page": page})
    for clinic in form.clinics:
        record(request.user, verb, Subject.REPORT, clinic=clinic, report=report)
    return response
