"""Correcting, moving and voiding a stored response."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from questionnaires.access.scoping import ClinicRequest, clinic_view
from questionnaires.clinic.consequences import warning_first
from questionnaires.clinic.forms.corrections import CorrectionForm, MoveForm, ReasonForm, VoidForm
from questionnaires.clinic.forms.fields import SearchForm
from questionnaires.clinic.lookups import search_episodes, view_response
from questionnaires.followup.groups import copies_of
from questionnaires.forms import form_page, submitted
from questionnaires.models import Episode, Patient, Response
from questionnaires.responses import corrections
from questionnaires.responses.misfiled import later_episode


@clinic_view
def correct(request: ClinicRequest, pk: int) -> HttpResponse:
    response = view_response(request, pk)
    form = CorrectionForm(submitted(request), response, request.clinic)

    def save() -> HttpResponse:
        is_redated = form.cleaned_data["completed_on"] != response.completed_on
        affected = Episode.objects.filter(pk__in=[response.episode_id] if is_redated else [])
        with warning_first(request, affected):
            corrections.correct_response(
                actor=request.user,
                response=response,
                answers=form.answers(),
                completed_on=form.cleaned_data["completed_on"],
                answered_by=form.cleaned_data["answered_by"]
                if "answered_by" in request.POST
                else None,
                reason=form.cleaned_data["reason"],
                corrections_seen=form.cleaned_data["corrections_seen"],
            )
        messages.success(request, _("The form is corrected. The original is in its history."))
        return _show(response, response.episode.patient)

    has_copies = bool(copies_of(response))
    return _page(request, "correct", response, form, save, has_copies=has_copies)


@clinic_view
def void(request: ClinicRequest, pk: int) -> HttpResponse:
    response = view_response(request, pk)
    form = VoidForm(submitted(request), response)

    def save() -> HttpResponse:
        corrections.void_response(actor=request.user, response=response, **form.cleaned_data)
        messages.success(request, _("The form is voided and no longer counts."))
        return _show(response, response.episode.patient)

    return _page(request, "void", response, form, save)


@clinic_view
def move(request: ClinicRequest, pk: int) -> HttpResponse:
    response = view_response(request, pk)
    source = response.episode
    if request.POST.get("target") == str(source.pk):
        return redirect(source.patient)  # The second click of two: it is there already.
    same_joint = request.clinic.episodes.filter(joint=source.joint).select_related("patient")
    search = SearchForm(request.POST if request.POST.get("patient") else None)
    if search.is_valid():
        episodes = search_episodes(request, same_joint, search.cleaned_data["patient"])
    else:
        episodes = list(same_joint.filter(patient=source.patient).order_by("pk"))
    others = [episode for episode in episodes if episode != source]
    form = MoveForm(request.POST if "move" in request.POST else None, response, others)
    if later := later_episode(response, list(source.patient.episodes.all())):
        form.initial["target"] = later.pk

    def save() -> HttpResponse:
        with_set = form.cleaned_data.pop("with_set", False)
        move = corrections.move_set if with_set else corrections.move_response
        move(actor=request.user, response=response, **form.cleaned_data)
        messages.success(request, _("The form is moved to this record."))
        return _show(response, form.cleaned_data["target"].patient)

    has_retest = response.retests.filter(voided_at=None).exists()
    return _page(request, "move", response, form, save, search=search, has_retest=has_retest)


def _show(response: Response, patient: Patient) -> HttpResponse:
    """The patient's page, with this form unfolded."""
    return redirect(f"{patient.get_absolute_url()}#response-{response.pk}")


def _page(
    request: ClinicRequest,
    name: str,
    response: Response,
    form: ReasonForm,
    save: Callable[[], HttpResponse],
    **context: Any,
) -> HttpResponse:
    if response.voided_at and request.method != "POST":
        messages.warning(request, _("This form is voided and can no longer be changed."))
        return redirect(response.episode.patient)
    context |= {"response": response, "episode": response.episode}
    return form_page(request, form, save, template=f"clinic/{name}.html", **context)
