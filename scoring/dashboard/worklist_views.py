from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse, HttpResponseRedirect
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from questionnaires.access.audit import Subject, Verb, record
from questionnaires.access.scoping import ClinicRequest, clinic_view
from questionnaires.administration.checklist.steps import next_step
from questionnaires.forms import form_page, submitted
from questionnaires.models import Episode
from questionnaires.models.review import Review
from scoring.dashboard.forms import ReviewForm
from scoring.dashboard.views import PAGE_SIZE
from scoring.dashboard.worklist import (
    by_reason,
    chosen_reasons,
    chosen_surgeon,
    entries,
    mark_reviewed,
)
from scoring.dashboard.worklist_page import Section, shown_entries, turn_to
from scoring.results.queries import names_in_use
from scoring.results.scale import scale_of

OVERVIEW_SIZE = 5
RARE = (Review.Reason.COMMENT, Review.Reason.MISFILED, Review.Reason.OLD_ADDRESS)
"""Their counts are shown only when there are any."""


@clinic_view
def worklist(request: ClinicRequest) -> HttpResponse:
    clinic, scale = request.clinic, scale_of(request.user)
    reasons, surgeon = chosen_reasons(request.GET), chosen_surgeon(clinic, request.GET)
    only = reasons[0] if len(reasons) == 1 else None
    size = PAGE_SIZE if only else OVERVIEW_SIZE
    sections = [Section(*part, size) for part in by_reason(clinic, surgeon).items()]
    shown = [section for section in sections if section.reason in reasons and section.count]
    turn_to(request.GET.get("page") if only else None, shown, request.clinic, scale)
    record(request.user, Verb.VIEWED, Subject.WORKLIST, clinic=clinic)
    context = {
        "sections": [s for s in sections if s.count or s.reason not in RARE],
        "shown": shown,
        "next_step": next_step(request.membership),
        "only": only,
        # The patient page hands these back, so that a review ends on the same list.
        "filters": f"?{request.GET.urlencode()}" if request.GET else "",
        "scale": scale,
        "surgeon": surgeon,
        "surgeons": names_in_use(clinic, "surgeon"),
        "has_sample_wording": any(
            entry.course.has_sample_wording for section in shown for entry in section.entries
        ),
    }
    return render(request, "dashboard/worklist.html", context)


@clinic_view
def review(request: ClinicRequest, pk: int, reason: str) -> HttpResponse:
    if reason not in Review.Reason.values:
        raise Http404
    episode = get_object_or_404(request.clinic.episodes, pk=pk)
    if reason == Review.Reason.OLD_ADDRESS:  # It needs an answer, not a note.
        return redirect("old_address", request.clinic.code, episode.patient_id)
    back = _after_review(request, episode)
    listed = entries(request.clinic).filter(episode=episode, reason=reason)
    # An episode may have one for each questionnaire, and for each comment.
    named = sorted(listed, key=lambda kept: str(kept.response_id) != request.GET.get("form"))
    entry = next(iter(shown_entries(named[:1], request.clinic, scale_of(request.user))), None)
    if entry is None and request.method != "POST":
        messages.info(request, _("That entry is no longer on the worklist."))
        return HttpResponseRedirect(back)
    form = ReviewForm(submitted(request), episode=episode, initial=entry and entry.subject)

    def save() -> HttpResponse:
        mark_reviewed(actor=request.user, episode=episode, reason=reason, **form.cleaned_data)
        messages.success(request, _("The entry is marked as reviewed."))
        return HttpResponseRedirect(back)

    return form_page(
        request,
        form,
        save,
        template="dashboard/review.html",
        on_show=lambda: record(request.user, Verb.VIEWED, Subject.EPISODE, patient=episode.patient),
        episode=episode,
        entry=entry,
        title=_("Mark as reviewed"),
        lead=_("The entry leaves the worklist. A newer form can bring the patient back."),
        submit=_("Mark as reviewed"),
        cancel_url=back,
    )


def _after_review(request: ClinicRequest, episode: Episode) -> str:
    """The page on which the review began. Either keeps the worklist's filters."""
    filters, code = request.GET.copy(), request.clinic.code
    filters.pop("form", None)
    if filters.pop("from", None) != ["patient"]:
        return reverse("worklist", args=[code], query=filters)
    card = f"episode-{episode.pk}"
    return reverse("patient_detail", args=[code, episode.patient_id], query=filters, fragment=card)


@clinic_view
def reviewed(request: ClinicRequest) -> HttpResponse:
    reviews = Review.objects.filter(episode__clinic=request.clinic).order_by("-pk")
    reviews = reviews.select_related("episode__patient", "reviewed_by")
    page = Paginator(reviews, PAGE_SIZE).get_page(request.GET.get("page"))
    record(request.user, Verb.VIEWED, Subject.WORKLIST, clinic=request.clinic)
    return render(request, "dashboard/reviewed.html", {"page": page})
