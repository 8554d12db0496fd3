"""Staff give a patient the link to their progress, or print the page."""

from contextlib import closing

from django import forms
from django.conf import settings
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _

from questionnaires.access.audit import Subject, Verb, record
from questionnaires.access.scoping import ClinicRequest, clinic_view
from questionnaires.answering.pages import chosen_language
from questionnaires.clinic.lookups import find_episode, view_episode
from questionnaires.clinic.pages import about
from questionnaires.followup.transport import MailTransport, can_send_mail
from questionnaires.forms import explain, form_page, submitted
from questionnaires.models import Episode
from questionnaires.phrases import InputError, gettext_noop
from scoring.progress import links
from scoring.progress.patient_views import progress_mail, progress_page


@clinic_view
def share(request: ClinicRequest, pk: int) -> HttpResponse:
    episode = view_episode(request, pk)
    can_mail = bool(episode.patient.email) and can_send_mail(request.clinic)
    context = {
        "title": _("The patient’s own progress"),
        "lead": _("A plain line of this joint’s scores, with no prediction and no comparison."),
        "can_mail": can_mail,
        "days": links.LASTS.days,
        "has_form_open": links.has_form_open(episode.patient),
        "has_links": episode.progress_links.filter(expires_at__gt=timezone.now()).exists(),
        **about(request, episode),
        "template": "progress/share.html",
    }

    def act() -> HttpResponse:
        if "revoke" in request.POST:
            links.revoke_progress_links(actor=request.user, episode=episode)
            messages.success(request, _("The links to this page no longer work."))
            return redirect(request.path)
        by_mail = can_mail and "mail" in request.POST
        link = links.issue_progress_link(actor=request.user, episode=episode, by_mail=by_mail)
        if not by_mail:
            return render(request, "progress/share.html", {**context, "link": link})
        _mail(episode, link)
        messages.success(request, _("The e-mail is on its way."))
        return redirect(request.path)

    form = forms.Form(submitted(request))
    return form_page(request, form, act, **context)


def _mail(episode: Episode, link: str) -> None:
    with closing(MailTransport(settings.EMAIL_PAGE_REPLY_TIMEOUT, lambda: None)) as transport:
        transport.open(episode.clinic)
        transport.send(progress_mail(episode, link), episode.patient)


@clinic_view
def handout(request: ClinicRequest, pk: int) -> HttpResponse:
    episode = find_episode(request, pk)
    try:
        links.check_may_be_shown(episode)
        if links.has_form_open(episode.patient):
            raise InputError(
                gettext_noop("The patient has a form to answer first, which this page could sway.")
            )
    except InputError as error:
        messages.warning(request, explain(error))
        return redirect(episode.patient)
    record(request.user, Verb.PRINTED, Subject.PROGRESS, patient=episode.patient, episode=pk)
    language = chosen_language(request, episode.patient.language)
    return progress_page(request, episode, language, is_handout=True)
