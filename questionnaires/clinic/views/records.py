"""Adding and editing patients and their episodes."""

from copy import copy
from itertools import product
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from questionnaires.access.scoping import ClinicRequest, clinic_view
from questionnaires.catalogue import MAIN_CODES
from questionnaires.clinic.consequences import warning_first
from questionnaires.clinic.doubts import (
    doubts_about_episode,
    doubts_about_identifier,
    doubts_about_patient,
    doubts_about_surgeon,
)
from questionnaires.clinic.episodes import create_episode, update_episode
from questionnaires.clinic.forms.records import BOTH, EpisodeForm, NewPatientForm, PatientForm
from questionnaires.clinic.lookups import find_episode, find_patient
from questionnaires.clinic.pages import about, episode_url
from questionnaires.clinic.patients import create_patient, update_patient
from questionnaires.clinic.views.old_address import after_new_address
from questionnaires.forms import confirm_page, form_page, submitted
from questionnaires.models import Episode, Patient
from questionnaires.wording.warnings import WordingChoice, main_codes


@clinic_view
def patient_add(request: ClinicRequest) -> HttpResponse:
    clinic = request.clinic
    form = NewPatientForm(submitted(request), clinic)
    choice = WordingChoice(clinic, product(MAIN_CODES, [clinic.language]), MAIN_CODES)

    def save() -> HttpResponse:
        details, treatment = form.values_of(PatientForm), form.values_of(EpisodeForm)
        with warning_first(request, Episode.objects.none()) as doubts:
            doubts += doubts_about_identifier(clinic, details["identifier"], None)
            patient = create_patient(actor=request.user, clinic=clinic, **details)
            doubts += doubts_about_patient(patient, details)
            if treatment["joint"]:
                doubts += _add_episodes(request, patient, choice, **treatment)
        messages.success(request, _("%(patient)s is added.") % {"patient": patient})
        return (
            redirect("patient_add", clinic.code) if "another" in request.POST else redirect(patient)
        )

    return form_page(
        request,
        form,
        save,
        template="clinic/patient_add.html",
        title=_("Add a patient"),
        wording_warnings=choice.warnings,
        cancel_url=reverse("patient_list", args=[clinic.code]),
    )


@clinic_view
def patient_edit(request: ClinicRequest, pk: int) -> HttpResponse:
    patient = find_patient(request, pk)
    form = PatientForm(submitted(request), request.clinic, patient)
    codes = main_codes(patient.episodes.all()) if patient.can_be_asked else []
    choice = WordingChoice(request.clinic, product(codes, [patient.language]), codes)

    def save() -> HttpResponse:
        edited = copy(patient)  # So that the page is not headed by values that were refused.
        with warning_first(request, patient.episodes.all()) as doubts:
            typed = form.cleaned_data.get("identifier", "")
            doubts += doubts_about_identifier(request.clinic, typed, patient)
            update_patient(actor=request.user, patient=edited, **form.cleaned_data)
            doubts += doubts_about_patient(edited, form.cleaned_data)
            if "language" in form.cleaned_data:
                doubts += choice.not_yet_told(product(codes, [edited.language]))
        messages.success(request, _("The patient’s details are saved."))
        return after_new_address(patient) if "email" in form.cleaned_data else redirect(patient)

    return form_page(
        request,
        form,
        save,
        title=_("Edit the patient"),
        wording_warnings=choice.warnings,
        **about(request, patient, "clinic/patient_edit.html"),
    )


@clinic_view
def episode_add(request: ClinicRequest, pk: int) -> HttpResponse:
    patient = find_patient(request, pk)
    form = EpisodeForm(submitted(request), request.clinic)
    choice = _choice_of_joint(request, patient, MAIN_CODES)

    def save() -> HttpResponse:
        with warning_first(request, patient.episodes.all()) as doubts:
            doubts += _add_episodes(request, patient, choice, **form.cleaned_data)
        messages.success(request, _("The episode is added."))
        return redirect(patient)

    return form_page(
        request,
        form,
        save,
        title=_("Add an episode"),
        wording_warnings=choice.warnings,
        lead=_("One joint, one side and one treatment. A revision is an episode of its own."),
        **about(request, patient),
    )


@clinic_view
def episode_edit(request: ClinicRequest, pk: int) -> HttpResponse:
    episode = find_episode(request, pk)
    form = EpisodeForm(submitted(request), request.clinic, episode)
    choice = _choice_of_joint(request, episode.patient, [episode.main_instrument.code])

    def save() -> HttpResponse:
        edited, changes = copy(episode), form.cleaned_data
        with warning_first(request, episode.patient.episodes.all()) as doubts:
            doubts += doubts_about_surgeon(request.clinic, changes.get("surgeon", ""))
            update_episode(actor=request.user, episode=edited, **changes)
            if changes.keys() & {"joint", "side", "procedure"}:
                doubts += doubts_about_episode(edited)
            if "joint" in changes:
                doubts += _about_wording(choice, edited)
        if form.cleaned_data.get("treatment_date") and not form["schedule"].data:
            messages.info(
                request, _("No forms are scheduled. Edit the episode to choose a schedule.")
            )
        messages.success(request, _("The episode is saved, and its follow-up is up to date."))
        return redirect(episode_url(episode))

    return form_page(
        request,
        form,
        save,
        title=_("Edit the episode"),
        wording_warnings=choice.warnings,
        **about(request, episode),
    )


@clinic_view
def episode_cancel(request: ClinicRequest, pk: int) -> HttpResponse:
    episode = find_episode(request, pk)

    def cancel() -> HttpResponse:
        with warning_first(request, episode.patient.episodes.exclude(pk=pk)):
            update_episode(actor=request.user, episode=copy(episode), is_cancelled=True)
        messages.success(request, _("The episode is cancelled. No more forms are sent for it."))
        return redirect(episode.patient)

    return confirm_page(
        request,
        cancel,
        title=_("Is the treatment cancelled?"),
        lead=_(
            "Open links stop working, no more forms are sent and the episode leaves the worklist. "
            "Answers are kept, and you can reinstate the episode later. If the treatment is only "
            "postponed, edit its date."
        ),
        submit=_("Yes, it is cancelled"),
        cancel_label=_("No, go back"),
        danger=True,
        **about(request, episode),
    )


@clinic_view
def episode_reinstate(request: ClinicRequest, pk: int) -> HttpResponse:
    episode = find_episode(request, pk)

    def reinstate() -> HttpResponse:
        with warning_first(request, episode.patient.episodes.exclude(pk=pk)):
            update_episode(actor=request.user, episode=copy(episode), is_cancelled=False)
        messages.success(request, _("The episode is reinstated."))
        return redirect(episode.patient)

    return confirm_page(
        request,
        reinstate,
        title=_("Reinstate the episode?"),
        lead=_(
            "Its follow-up starts again from this date. If the date has changed, edit it first."
        ),
        submit=_("Reinstate"),
        **about(request, episode),
    )


def _choice_of_joint(request: ClinicRequest, patient: Patient, usual: list[str]) -> WordingChoice:
    languages = [patient.language]
    return WordingChoice(request.clinic, product(usual, languages), MAIN_CODES, languages)


def _about_wording(choice: WordingChoice, episode: Episode) -> list[str]:
    use = episode.main_instrument.code, episode.patient.language
    return choice.not_yet_told([use] if episode.patient.can_be_asked else [])


def _add_episodes(
    request: ClinicRequest, patient: Patient, choice: WordingChoice, side: str, **fields: Any
) -> list[str]:
    """Returns the doubts about them."""
    doubts = doubts_about_surgeon(request.clinic, fields["surgeon"])
    for each in Episode.Side.values if side == BOTH else [side]:
        episode = create_episode(actor=request.user, patient=patient, side=each, **fields)
        doubts += doubts_about_episode(episode)
    return doubts + _about_wording(choice, episode)
