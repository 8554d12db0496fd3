"""Printing letters, and the page at which a patient types the code from one."""

from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.csrf import csrf_exempt

from questionnaires.access.audit import Subject, Verb, record
from questionnaires.access.scoping import ClinicRequest, clinic_view
from questionnaires.answering import pages
from questionnaires.clinic.forms.invitations import InstrumentForm
from questionnaires.clinic.lookups import view_episode
from questionnaires.forms import explain, form_page, submitted
from questionnaires.models import Link
from questionnaires.models.own_text import Letterhead
from questionnaires.models.schedule import time_point_label
from questionnaires.paper.code_form import CodeForm
from questionnaires.paper.codes import letter_token
from questionnaires.paper.letters import Letter, due_for_letters, write_letter
from questionnaires.phrases import InputError
from questionnaires.wording.in_use import uses_of
from questionnaires.wording.warnings import choice_for_episode, wording_warnings

LETTERS_AT_ONCE = 200


@clinic_view
def letters(request: ClinicRequest) -> HttpResponse:
    if request.method == "POST":
        return _write_letters(request)
    everyone = request.GET.get("show") == "all"
    due = due_for_letters(request.clinic)
    unreached = due_for_letters(request.clinic, everyone=False)
    paginator: Paginator[Any] = Paginator(due if everyone else unreached, LETTERS_AT_ONCE)
    page = paginator.get_page(request.GET.get("page"))
    record(request.user, Verb.VIEWED, Subject.PATIENT_LIST, clinic=request.clinic, list="letters")
    tick = {"all": True, "none": False}.get(request.GET.get("tick", ""))
    context = {
        "page": page,
        "rows": [
            (each, time_point_label(each.due_point), not each.printed_at if tick is None else tick)
            for each in page
        ],
        "wording_warnings": wording_warnings(request.clinic, uses_of(due)),
        "tick": tick,
        "everyone": everyone,
        "due_count": due.count(),
        "unreached_count": unreached.count(),
    }
    return render(request, "paper/letters.html", context)


def _write_letters(request: ClinicRequest) -> HttpResponse:
    ticked = set(request.POST.getlist("episode"))
    episodes = [each for each in due_for_letters(request.clinic) if str(each.pk) in ticked]
    if not ticked:
        messages.error(request, _("Tick at least one patient."))
    elif len(episodes) < len(ticked):
        messages.warning(request, _("Some patients are no longer due, and get no letter."))
    written: list[Letter] = []
    letterhead = Letterhead.of(request.clinic)
    for episode in episodes:
        if any(lead.episode == episode for letter in written for lead in letter.leads):
            continue
        instrument = episode.main_instrument.code
        try:
            written.append(
                write_letter(
                    actor=request.user,
                    episode=episode,
                    instrument=instrument,
                    letterhead=letterhead,
                )
            )
        except InputError as error:
            problem = {"patient": episode.patient.identifier, "problem": explain(error)}
            messages.error(request, _("No letter for %(patient)s: %(problem)s") % problem)
    return _print_page(request, written) if written else redirect(request.get_full_path())


@clinic_view
def episode_letter(request: ClinicRequest, pk: int) -> HttpResponse:
    episode = view_episode(request, pk)
    form = InstrumentForm(submitted(request), episode)

    def write() -> HttpResponse:
        letter = write_letter(actor=request.user, episode=episode, **form.cleaned_data)
        return _print_page(request, [letter], episode=episode)

    warnings = choice_for_episode(episode, [episode.patient.language]).warnings
    return form_page(
        request,
        form,
        write,
        template="paper/letter.html",
        episode=episode,
        wording_warnings=warnings,
    )


def _print_page(request: ClinicRequest, written: list[Letter], **context: Any) -> HttpResponse:
    uses = [(lead.instrument_id, lead.language) for letter in written for lead in letter.leads]
    patients = [letter.patient for letter in written]
    context |= {
        "letters": written,
        "wording_warnings": wording_warnings(request.clinic, uses),
        "unaddressed": [each for each in patients if not (each.name and each.has_postal_address)],
    }
    return render(request, "paper/print_letters.html", context)


@clinic_view
def logo(request: ClinicRequest) -> HttpResponse:
    if picture := Letterhead.of(request.clinic).logo:
        return HttpResponse(bytes(picture), content_type="image/png")
    raise Http404


@login_not_required
@csrf_exempt  # No cookie is involved: the code is what a forger would need.
def code(request: HttpRequest) -> HttpResponse:
    form = CodeForm(request, [Link.Channel.LETTER])
    if form.is_valid():
        token = letter_token(form.cleaned_data["code"], form.secret_key)
        return HttpResponseRedirect(reverse("answer", args=[token]), status=303)
    return pages.page(
        request, "code", pages.chosen_language(request), status=form.status, form=form
    )
