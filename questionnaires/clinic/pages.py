"""What the pages about one patient share."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from questionnaires.access.audit import Subject, Verb, record
from questionnaires.access.scoping import ClinicRequest
from questionnaires.forms import explain
from questionnaires.models import Episode, Patient, Response
from questionnaires.phrases import InputError


def find_patient(request: ClinicRequest, pk: int) -> Patient:
    return get_object_or_404(request.clinic.patients, pk=pk, is_anonymous=False)


def find_episode(request: ClinicRequest, pk: int) -> Episode:
    episodes = request.clinic.episodes.select_related("patient__clinic")
    return get_object_or_404(episodes, pk=pk, patient__is_anonymous=False)


def find_response(request: ClinicRequest, pk: int) -> Response:
    responses = Response.objects.select_related("episode__patient", "wording")
    return get_object_or_404(responses, pk=pk, episode__clinic=request.clinic)


def episode_url(episode: Episode) -> str:
    return f"{episode.patient.get_absolute_url()}#episode-{episode.pk}"


def submitted(request: HttpRequest) -> Any:
    """A form's data. Unlike `request.POST or None`, it binds a form that has no fields."""
    return request.POST if request.method == "POST" else None


@contextmanager
def explaining(form: forms.BaseForm) -> Iterator[None]:
    """Shows a write function's refusal on the form, which keeps what was typed."""
    try:
        yield
    except InputError as error:
        form.add_error(None, explain(error))


def patient_page(
    request: ClinicRequest,
    about: Patient | Episode,
    template: str = "clinic/patient_form.html",
    **context: Any,
) -> HttpResponse:
    """A form headed by who it is about, with a way back to their page."""
    if isinstance(about, Episode):
        context |= {"patient": about.patient, "episode": about, "cancel_url": episode_url(about)}
    else:
        context |= {"patient": about, "cancel_url": about.get_absolute_url()}
    record(request.user, Verb.VIEWED, Subject.PATIENT, patient=context["patient"])
    return render(request, template, context)
