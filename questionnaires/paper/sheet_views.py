"""Printing paper forms, and typing them in when they come back."""

from contextlib import suppress
from datetime import date
from itertools import dropwhile
from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import formats
from django.utils.translation import gettext as _

from questionnaires.access.scoping import ClinicRequest, clinic_view
from questionnaires.answering.pages import ABOUT
from questionnaires.clinic.forms.fields import SearchForm
from questionnaires.clinic.lookups import MOST_MATCHES, search_episodes, view_episode
from questionnaires.followup.time_points import occasion_label
from questionnaires.forms import form_page, submitted
from questionnaires.models import Episode, Response
from questionnaires.paper.entry_form import BoxesEntryForm, EntryForm
from questionnaires.paper.keys import KEY_SCALES
from questionnaires.paper.sheets import (
    Sheet,
    choose_sheet,
    instruments_for,
    live_sheets,
    published_sheets,
    sheets_of_set,
)
from questionnaires.responses.checks import check_filled_in
from questionnaires.responses.paper_entry import enter_paper_form
from questionnaires.wording.warnings import warnings_for_wording

SCALE_IN_SESSION = "paper_scale"


@clinic_view
def paper_forms(request: ClinicRequest) -> HttpResponse:
    form = SearchForm(submitted(request))
    form.fields["patient"].widget.attrs["autofocus"] = not form.is_bound
    episodes = None
    if form.is_valid():
        text = form.cleaned_data["patient"]
        episodes = search_episodes(request, request.clinic.episodes.all(), text)
        if len(episodes) == 1 and episodes[0].patient.identifier == text:
            return redirect("paper_entry", request.clinic.code, episodes[0].pk)
    context = {
        "form": form,
        "episodes": episodes,
        "is_cut_short": len(episodes or ()) == MOST_MATCHES,
        "sheets": live_sheets(instruments_for()),
    }
    return render(request, "paper/paper_forms.html", context)


@clinic_view
def blank_form(request: ClinicRequest) -> HttpResponse:
    return _print_page(request, None)


@clinic_view
def episode_form(request: ClinicRequest, pk: int) -> HttpResponse:
    return _print_page(request, view_episode(request, pk))


def _print_page(request: ClinicRequest, episode: Episode | None) -> HttpResponse:
    sheets = live_sheets(instruments_for(episode.joint if episode else ""))
    language = episode.patient.language if episode else request.clinic.language
    sheet = choose_sheet(sheets, request.GET.get("sheet"), language)
    printed = [sheet] if sheet else []
    if episode and sheet and sheet.spec is episode.main_instrument:
        printed = sheets_of_set(episode, sheets, request.clinic.today(), sheet.wording.language)
    context: dict[str, Any] = {"episode": episode, "sheets": sheets, "sheet": sheet}
    context["printed"] = printed
    if sheet:
        context["wording_warnings"] = warnings_for_wording(request.clinic, sheet.wording)
    if episode and episode.side:
        context["about"] = ABOUT[episode.joint, episode.side]
    elif sheet:
        joint = episode.joint if episode else sheet.spec.joint
        joints = [joint] if joint else Episode.Joint.values
        context["sites"] = [
            Episode(joint=one, side=side) for one in joints for side in Episode.Side
        ]
    return render(request, "paper/print_form.html", context)


@clinic_view
def paper_entry(request: ClinicRequest, pk: int) -> HttpResponse:
    episode = view_episode(request, pk)
    sheets = published_sheets(instruments_for(episode.joint))
    sheet = choose_sheet(sheets, request.GET.get("sheet"), episode.patient.language)
    context: dict[str, Any] = {"episode": episode, "sheets": sheets, "sheet": sheet}
    if sheet is None:
        return render(request, "paper/entry.html", context)
    form: EntryForm | BoxesEntryForm
    if sheet.is_oxford:
        scale = request.session.get(SCALE_IN_SESSION, "box")
        form = EntryForm(submitted(request), sheet.text, request.clinic, scale)
    else:
        form = BoxesEntryForm(submitted(request), sheet.text, request.clinic, _carried(request))
    context |= {"text": sheet.text, "scales": KEY_SCALES.values()}

    def save() -> HttpResponse | None:
        if "check" in request.POST:
            check_filled_in(form.cleaned_data["completed_on"], request.clinic.today())
            return None
        response = enter_paper_form(
            actor=request.user,
            episode=episode,
            wording=sheet.wording,
            answers=form.answers(),
            completed_on=form.cleaned_data["completed_on"],
            answered_by=form.cleaned_data["answered_by"],
        )
        if sheet.is_oxford:
            request.session[SCALE_IN_SESSION] = form.cleaned_data["scale"]
        _say_what_is_stored(request, response, episode)
        if following := _next_sheet(episode, sheets, response):
            messages.info(
                request,
                _("This sheet comes next in the set. Leave the page if it did not come back."),
            )
            carried = {"date": str(response.completed_on), "by": response.answered_by}
            query = urlencode({"sheet": following.key, **carried})
            return redirect(f"{request.path}?{query}")
        if "next" in request.POST:
            return redirect("paper_forms", request.clinic.code)
        return redirect(episode.patient)

    return form_page(request, form, save, template="paper/entry.html", **context)


def _carried(request: ClinicRequest) -> dict[str, Any]:
    """From the sheet before it in the set."""
    carried: dict[str, Any] = {"answered_by": request.GET.get("by", "")}
    with suppress(ValueError):
        carried["completed_on"] = date.fromisoformat(request.GET.get("date", ""))
    return carried


def _next_sheet(episode: Episode, sheets: list[Sheet], stored: Response) -> Sheet | None:
    """The first after this one in its set that has not come in yet."""
    assert stored.completed_on
    in_set = sheets_of_set(episode, sheets, stored.completed_on, stored.language)
    held = episode.responses.counted().filter(time_point=stored.time_point)
    codes = set(held.values_list("instrument", flat=True))
    later = dropwhile(lambda sheet: sheet.spec is not stored.spec, in_set)
    return next((sheet for sheet in later if sheet.spec.code not in codes), None)


def _say_what_is_stored(request: ClinicRequest, response: Response, episode: Episode) -> None:
    assert response.completed_on
    facts = [
        _(response.spec.abbreviation),
        episode.site_label,
        formats.date_format(response.completed_on),
        occasion_label(response.episode, response),
    ]
    message = _("The paper form is stored: %(facts)s.")
    messages.success(request, message % {"facts": ", ".join(filter(None, facts))})
    if response.outside_window:
        messages.warning(request, _("Its date is outside the windows of the schedule."))
    if response.has_too_many_gaps:
        messages.warning(request, _("It has too many blanks to be scored."))
