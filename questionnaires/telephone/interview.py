"""Reading the questions aloud, and taking the answers down."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from questionnaires.access.audit import Subject, Verb, record
from questionnaires.access.scoping import ClinicRequest, clinic_view
from questionnaires.answering.forms import AnswerForm, unanswered
from questionnaires.answering.pages import ABOUT
from questionnaires.clinic.lookups import find_episode
from questionnaires.followup.groups import parts_of
from questionnaires.followup.invitations import invitation_for_all_due
from questionnaires.forms import explain, form_page, require_accepting, submitted
from questionnaires.languages import language_name
from questionnaires.models import Invitation, Response, Wording
from questionnaires.phrases import InputError, gettext_noop
from questionnaires.responses import recording
from questionnaires.responses.checks import check_not_blank
from questionnaires.telephone.call_list import numbers_of
from questionnaires.wording.offered import Offer
from questionnaires.wording.published import FormText, form_text
from questionnaires.wording.warnings import warnings_for_wording

CLOSED = gettext_noop("This form has been answered or closed meanwhile, so nothing was stored.")


class InterviewForm(AnswerForm):
    def __init__(self, text: FormText, data: Any, answered_by: str) -> None:
        super().__init__(text, data)
        self.fields["answered_by"] = forms.ChoiceField(
            label=_("Who answered"),
            choices=Response.AnsweredBy.choices,
            initial=answered_by,
            widget=forms.RadioSelect,
            error_messages={"required": _("Say who gave the answers.")},
        )

    def rows(self) -> list[tuple[forms.BoundField, list[tuple[Any, str]]]]:
        """Each question, and each of its boxes with the key that ticks it, if one does."""
        found = []
        for name, field in self.questions.items():
            boxes = list(self[name]) if self[name].use_fieldset else []
            if field.layout == "scale":
                keys = ["+" if box.data["value"] == 10 else str(box.data["value"]) for box in boxes]
            else:
                keys = [str(place) * field.is_radio for place in range(1, len(boxes) + 1)]
            keys = [key if len(key) == 1 else "" for key in keys]
            found.append((self[name], list(zip(boxes, keys, strict=True))))
        return found


@clinic_view
@require_POST
def start(request: ClinicRequest, pk: int) -> HttpResponse:
    episode = find_episode(request, pk)
    try:
        lead = invitation_for_all_due(
            actor=request.user, episode=episode, instrument=episode.main_instrument.code
        )
    except InputError as error:
        messages.error(request, explain(error))
        return redirect(episode.patient)
    return redirect("interview", request.clinic.code, lead.pk)


@clinic_view
def interview(request: ClinicRequest, pk: int) -> HttpResponse:
    """As a patient's link does, it serves the first open part, and each is stored when saved."""
    lead = get_object_or_404(Invitation, pk=pk, episode__clinic=request.clinic)
    parts = parts_of(lead)
    waiting = [part for part in parts if part.is_usable]
    named = [part for part in waiting if str(part.pk) == request.GET.get("part")]
    if request.method == "POST" and not named:
        messages.warning(request, _(CLOSED))
        return redirect(request.path)
    if not waiting:
        return redirect("call_list", request.clinic.code)
    invitation = (named or waiting)[0]
    offer, episode = Offer(invitation), invitation.episode
    wording = _wording(request, offer)
    if wording is None:
        messages.error(request, _("This form is not published in the patient’s language."))
        return redirect(episode.patient)
    form = InterviewForm(form_text(wording), submitted(request), request.GET.get("who", ""))

    def go_on(who: str) -> HttpResponse:
        if len(waiting) == 1:
            text = _("The interview is finished.")
            messages.success(request, f"{episode.patient}: {text}")
        query = {"language": wording.language, "who": who}
        return redirect(reverse("interview", args=[request.clinic.code, pk], query=query))

    def save() -> HttpResponse:
        _store(request, invitation, wording, form)
        return go_on(form.cleaned_data["answered_by"])

    if "skip" in request.POST and invitation.part_of_id:
        recording.skip(actor=request.user, invitation=invitation)
        return go_on(request.POST.get("answered_by", ""))
    return form_page(
        request,
        form,
        save,
        template="telephone/interview.html",
        on_show=lambda: record(request.user, Verb.VIEWED, Subject.EPISODE, patient=episode.patient),
        accept=_("Save it as it is"),
        invitation=invitation,
        episode=episode,
        numbers=numbers_of(request.clinic, episode.patient),
        about=None if invitation.spec.is_about_person else ABOUT.get((episode.joint, episode.side)),
        wording=wording,
        text=form.text,
        wording_warnings=warnings_for_wording(request.clinic, wording),
        languages=[(code, language_name(code)) for code in offer.languages],
        position=len(parts) - len(waiting) + 1,
        parts=len(parts),
    )


def _wording(request: ClinicRequest, offer: Offer) -> Wording | None:
    """A page names the wording that was read out, since a newer one may be published by now."""
    seen = offer.named(request.GET.get("wording", ""))
    if seen and offer.takes(seen):
        return seen
    return offer.languages.get(request.GET.get("language", "")) or offer.current


def _store(
    request: ClinicRequest, invitation: Invitation, wording: Wording, form: InterviewForm
) -> None:
    given = form.answers()
    answers = [given.get(name) for name in invitation.spec.field_names]
    if not unanswered(form.text, given) and not any(each is not None for each in answers):
        recording.skip(actor=request.user, invitation=invitation)  # It has only a comment.
        return
    check_not_blank(answers)
    if gaps := [str(position) for position, _name in unanswered(form.text, given)]:
        text = _("These questions have no answer: %(numbers)s.") % {"numbers": ", ".join(gaps)}
        require_accepting(request, [text])
    try:
        recording.record_response(
            actor=request.user,
            episode=invitation.episode,
            instrument=invitation.instrument_id,
            answers=answers,
            source=Response.Source.TELEPHONE,
            completed_on=request.clinic.today(),
            wording=wording,
            invitation=invitation,
            answered_by=form.cleaned_data["answered_by"],
        )
    except recording.InvitationClosedError:
        raise InputError(CLOSED) from None
