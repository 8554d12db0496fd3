from typing import Any

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import transaction
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.csrf import csrf_exempt

from questionnaires.access.scoping import ClinicRequest, clinic_view
from questionnaires.answering import pages
from questionnaires.answering.lookup import find_link
from questionnaires.answering.views import respond
from questionnaires.clinic.forms.invitations import InstrumentForm
from questionnaires.clinic.lookups import view_episode
from questionnaires.followup.groups import parts_of
from questionnaires.forms import form_page, require_accepting, submitted
from questionnaires.models import Link
from questionnaires.paper import tablet
from questionnaires.paper.code_form import CodeForm
from questionnaires.paper.codes import TABLET_CODE_MINUTES, issue_code
from questionnaires.wording.warnings import choice_for_episode


@clinic_view
def episode_tablet(request: ClinicRequest, pk: int) -> HttpResponse:
    episode = view_episode(request, pk)
    form = InstrumentForm(submitted(request), episode)
    choice = choice_for_episode(episode, [episode.patient.language])
    context: dict[str, Any] = {
        "wording_warnings": choice.warnings,
        "accept": _("Carry on anyway"),
        "episode": episode,
        "minutes": TABLET_CODE_MINUTES,
        "address": settings.BASE_URL + reverse("tablet"),
    }

    def start() -> HttpResponse:
        with transaction.atomic():
            invitation = tablet.invite_to_tablet(
                actor=request.user, episode=episode, **form.cleaned_data
            )
            use = invitation.instrument_id, invitation.language
            require_accepting(request, choice.not_yet_told([use]))
        if "here" in request.POST:
            return tablet.start_visit(request, invitation)
        code = issue_code(invitation, Link.Channel.TABLET)
        return render(request, "paper/tablet.html", {"form": form, "code": code, **context})

    return form_page(request, form, start, template="paper/tablet.html", **context)


@login_not_required
@csrf_exempt  # The code is what a forger would need.
def start_screen(request: HttpRequest) -> HttpResponse:
    """Whoever sees this screen can be sure that no patient's form lies behind it."""
    tablet.end_visit(request)
    form = CodeForm(request, [Link.Channel.TABLET, Link.Channel.LETTER])
    if form.is_valid():
        code, invitation = form.short_code, form.short_code.invitation
        if code.channel == Link.Channel.TABLET:
            code.delete()
        return tablet.start_visit(request, invitation)
    language = pages.chosen_language(request)
    return pages.page(request, "tablet", language, status=form.status, form=form)


@login_not_required
@csrf_exempt  # The visit in the address is what a forger would need.
def tablet_form(request: HttpRequest, visit: str) -> HttpResponse:
    if visit == tablet.current_visit(request):
        if not tablet.is_holder_confirmed(request, visit):
            return _ask_who_holds_it(request, visit)
        response = respond(request, tablet.visit_token(visit))
        if response.status_code != 404:
            return response
    return _closed(request)


def _ask_who_holds_it(request: HttpRequest, visit: str) -> HttpResponse:
    """A code may be for the wrong patient, and a tablet may be handed to the wrong one."""
    link = find_link(tablet.visit_token(visit))
    if link is None or not any(part.is_usable for part in parts_of(link.invitation)):
        return _closed(request)
    holder = request.POST.get("holder")
    if holder == "yes":
        return tablet.confirm_holder(visit)
    if holder == "no":
        tablet.end_visit(request)
        return HttpResponseRedirect(request.get_full_path(), status=303)
    episode = link.invitation.episode
    return pages.page(
        request,
        "tablet_holder",
        pages.chosen_language(request, link.invitation.language),
        clinic=episode.clinic,
        patient=episode.patient,
        is_tablet=True,
    )


def _closed(request: HttpRequest) -> HttpResponse:
    return pages.page(request, "tablet_closed", pages.chosen_language(request), status=410)
