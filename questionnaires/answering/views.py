"""A patient's link. Opening it changes nothing; only a POST does."""

import logging
from datetime import timedelta

from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError, InterfaceError
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_http_methods

from questionnaires.access.audit import Origin
from questionnaires.access.rate_limit import RateLimit, client_address
from questionnaires.answering import pages
from questionnaires.answering.forms import AnswerForm, unanswered
from questionnaires.answering.lookup import find_link, token_in
from questionnaires.answering.merging import merge
from questionnaires.answering.visit import Visit
from questionnaires.catalogue import Answer
from questionnaires.followup.addresses import note_use
from questionnaires.followup.drafts import answers_in, fresh_draft
from questionnaires.followup.groups import twins
from questionnaires.followup.timing import last_day
from questionnaires.languages.added import use_last_read
from questionnaires.models import Episode, Invitation, Response, Wording
from questionnaires.responses import recording
from questionnaires.responses.declining import decline_all, other_follow_ups
from questionnaires.wording.offered import Offer
from questionnaires.wording.published import form_text

logger = logging.getLogger(__name__)

# Neither limit can keep a patient from opening a good link or sending the form.
WRONG_LINKS = RateLimit("wrong links from one address", 60, timedelta(minutes=1))
SAVES = RateLimit("saves of one link", 120, timedelta(minutes=1))

NEXT_STEPS = {"save": "saved", "ask_to_decline": "decline", "ask_to_skip": "skip"}


@login_not_required
@csrf_exempt  # No cookie is involved: the secret in the address is what a forger would need.
@require_http_methods(["GET", "HEAD", "POST"])
def answer(request: HttpRequest, token: str) -> HttpResponse:
    if (mended := token_in(token)) != token:
        request.path = reverse("answer", args=[mended])  # For the page's own links.
    return respond(request, mended)


@gzip_page
def respond(request: HttpRequest, token: str) -> HttpResponse:
    try:
        response = _answer(request, token)
    except (DatabaseError, InterfaceError):
        logger.exception("The database failed during a patient's request")
        response = _try_again(request, status=503)
    response["Referrer-Policy"] = "no-referrer"
    return response


def _answer(request: HttpRequest, token: str) -> HttpResponse:
    link = find_link(token)
    if link is None:
        status = 404 if WRONG_LINKS.allow(client_address(request)) else 429
        return pages.page(request, "unknown", pages.chosen_language(request), status=status)
    visit = Visit(request, link)
    invitation = visit.invitation
    if request.method != "POST":
        return _show(visit) if invitation.is_usable else visit.ending()
    if (who := request.POST.get("answered_by")) in Response.AnsweredBy.values:
        recording.say_who_answered(invitation=invitation, answered_by=who)
        return visit.go(language=visit.language, step="noted")
    if not (visit.waiting or visit.sent or invitation.status in Invitation.REPLIED):
        return visit.ending()
    if visit.has_come_too_late:
        return visit.message("expired", status=410)
    if visit.is_outdated or not invitation.is_usable:
        return visit.go(language=visit.language)
    try:
        return _act(visit)
    except Episode.DoesNotExist:  # Staff have just merged it, so the link leads elsewhere now.
        return _answer(request, token)


def _show(visit: Visit) -> HttpResponse:
    invitation = visit.invitation
    step = "" if visit.is_outdated else visit.request.GET.get("step")
    if step == "decline":
        return visit.message("decline", others=other_follow_ups(invitation.episode))
    if step == "saved":
        today = invitation.episode.clinic.today()
        return visit.message("saved", last_day=max(last_day(invitation), today))
    if step == "skip":
        return visit.message("skip")
    draft = fresh_draft(invitation)
    answered = len(answers_in(draft))
    if step == "check" and not answered:
        return visit.message("blank")
    is_afresh = step == "afresh" or answered < len(invitation.draft)
    return visit.form(draft, prompt=step == "check", is_afresh=is_afresh)


def _act(visit: Visit) -> HttpResponse:
    invitation, posted = visit.invitation, visit.request.POST
    for each in (invitation, *twins(invitation)):
        note_use(visit.link, each)
    action = posted.get("action", "send")
    if action == "decline":
        recording.decline(invitation=invitation)
        return visit.go(language=visit.language, part=visit.part)
    if action == "decline_all":
        decline_all(invitation=invitation)
        return visit.go_to_step("all", language=visit.language)
    if action == "skip" and invitation.part_of_id:
        return _skip(visit)
    return _take_answers(visit, action)


def _take_answers(visit: Visit, action: str) -> HttpResponse:
    invitation, posted = visit.invitation, visit.request.POST
    offer = Offer(invitation)
    switch, clear = posted.get("switch"), posted.get("clear")
    # The page says which wording it showed, since a newer one may be published by now.
    seen = offer.named(posted.get("wording", ""))
    is_refused = seen is not None and not offer.takes(seen)
    wording = (None if is_refused else seen) or offer.current or offer.languages.get(switch or "")
    if wording is None:
        return visit.go()
    form = AnswerForm(form_text(wording), posted)
    # Answers to a wording that this form does not take are kept, for the patient to send anew.
    is_sending = action == "send" and not switch and not clear and not is_refused
    draft, has_stale = merge(invitation, form, is_sending=is_sending)
    answers = answers_in(draft)
    may_send = not unanswered(form.text, answers) or (answers and "prompted" in posted)
    if not has_stale and form.is_valid():
        if is_sending and may_send:
            return _send(visit, wording, answers) if answers else _skip(visit)
        if action == "ask_to_skip" and invitation.part_of_id and not answers:
            return _skip(visit)

    if not SAVES.allow(visit.link.digest):
        return _try_again(visit.request, status=429)
    if switch and switch != wording.language:
        wording = offer.languages.get(switch, wording)
    recording.save_draft(invitation=invitation, draft=draft, wording=wording)
    if wording.language != invitation.language:
        _carry_language(visit, wording.language)
    if action == "autosave":
        return HttpResponse(status=205 if has_stale else 204)  # 205: draw the page anew.
    is_leaving = action in ("ask_to_decline", "ask_to_skip")
    if has_stale and not is_leaving:
        return visit.go_to_step("afresh")
    if clear in form.fields:
        return visit.go(f"#id_{clear}", cleared=str(clear))
    if switch or clear or is_refused:
        return visit.go()
    if form.errors and not is_leaving:
        return visit.form(draft, wording, rejected=form.rejected())
    return visit.go_to_step(NEXT_STEPS.get(action, "check"))


def _send(visit: Visit, wording: Wording, answers: dict[str, Answer]) -> HttpResponse:
    invitation = visit.invitation
    try:
        recording.record_response(
            actor=Origin.PATIENT,
            episode=invitation.episode,
            instrument=invitation.instrument_id,
            answers=[answers.get(name) for name in invitation.spec.field_names],
            source=Response.Source.TABLET if visit.is_tablet else Response.Source.WEB,
            completed_on=invitation.episode.clinic.today(),
            wording=wording,
            invitation=invitation,
            link_channel=visit.link.channel,
        )
    except recording.InvitationClosedError:
        logger.info("A form arrived twice; the first one stands")
    return visit.go(language=wording.language)


def _skip(visit: Visit) -> HttpResponse:
    recording.skip(invitation=visit.invitation)
    return visit.go(language=visit.language)


def _carry_language(visit: Visit, language: str) -> None:
    """Nobody should have to choose their language again for each part."""
    keys = [part.pk for part in visit.waiting if language in Offer(part).languages]
    Invitation.objects.filter(pk__in=keys).update(language=language)


def _try_again(request: HttpRequest, status: int) -> HttpResponse:
    """A page that holds what was posted and needs no database."""
    use_last_read()
    fields = [(name, value) for name, values in request.POST.lists() for value in values]
    response = pages.page(
        request, "try_again", pages.chosen_language(request), status=status, fields=fields
    )
    response["Retry-After"] = "60"
    return response
