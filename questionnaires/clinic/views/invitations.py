"""Inviting from a page. A link is in the reply to its POST and nowhere else, not even a session."""

from collections.abc import Callable
from itertools import product

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from questionnaires.access.audit import Subject, Verb, record
from questionnaires.access.scoping import ClinicRequest, clinic_view
from questionnaires.catalogue import MAIN_CODES, OXFORD
from questionnaires.clinic.doubts import described, doubts_about_patient
from questionnaires.clinic.forms.invitations import DeliveryForm, EpisodeInviteForm, InviteForm
from questionnaires.clinic.identity import patient_with
from questionnaires.clinic.invite_by_id import current_episodes
from questionnaires.clinic.lookups import find_episode, find_response
from questionnaires.clinic.pages import about, episode_url
from questionnaires.followup.channels import MAIL, channel_asked
from questionnaires.followup.groups import parts_of
from questionnaires.followup.invitations import (
    ask_for_form,
    hand_out_link,
    revoke_invitation,
)
from questionnaires.followup.sending import mail_now
from questionnaires.followup.sending_back import check_can_be_sent_back, send_back
from questionnaires.followup.timing import last_day
from questionnaires.forms import confirm_page, explain, form_page, require_accepting, submitted
from questionnaires.models import Episode, Invitation, Patient, Response
from questionnaires.phrases import InputError
from questionnaires.wording.warnings import (
    WordingChoice,
    choice_for_episode,
    warnings_for_invitation,
    warnings_for_wording,
    wording_warnings,
)


@clinic_view
def invite(request: ClinicRequest) -> HttpResponse:
    form = InviteForm(submitted(request), request.clinic)
    choice = WordingChoice(request.clinic, product(MAIN_CODES, [request.clinic.language]), OXFORD)

    def save() -> HttpResponse:
        values = form.cleaned_data
        identifier, address, mobile = (
            values["identifier"],
            values.get("email"),
            values.get("mobile"),
        )
        known = patient_with(request.clinic, identifier)
        doubts = _doubts_about_who(request, known, email=address, mobile=mobile)
        with transaction.atomic():
            (episode,) = current_episodes(
                actor=request.user,
                clinic=request.clinic,
                identifiers=[identifier],
                joint=OXFORD[values["instrument"]].joint,
                side=values["side"],
                language=values["language"],
                addresses={identifier: address} if address else {},
                mobiles={identifier: mobile} if mobile else {},
            )
            invitation = _ask(request, episode, form)
            require_accepting(request, doubts + _about_wording(choice, invitation))
        if known is None:
            messages.info(request, _("This ID was new, so the patient has been added."))
        return deliver(request, invitation, channel_asked(bool(address), bool(mobile)))

    return form_page(
        request,
        form,
        save,
        title=_("Invite a patient"),
        wording_warnings=choice.warnings,
        lead=_("Makes one private link. The patient needs no account."),
        submit=_("Make the link"),
        accept=_("Yes, make the link"),
        cancel_url=reverse("patient_list", args=[request.clinic.code]),
    )


def _doubts_about_who(
    request: ClinicRequest, known: Patient | None, **contacts: str | None
) -> list[str]:
    """A mistyped ID may be someone else's, whose saved answers the link would show."""
    doubts = []
    if known:
        record(request.user, Verb.VIEWED, Subject.PATIENT, patient=known)
        text = _("This ID belongs to %(patient)s. Is that the patient you mean?")
        doubts.append(text % {"patient": described(known)})
    new = {name: text for name, text in contacts.items() if text and not getattr(known, name, "")}
    readdressed = Patient(pk=known.pk if known else None, clinic=request.clinic, **new)
    return doubts + doubts_about_patient(readdressed, new)


@clinic_view
def episode_invite(request: ClinicRequest, pk: int) -> HttpResponse:
    episode = find_episode(request, pk)
    form = EpisodeInviteForm(submitted(request), episode)
    choice = choice_for_episode(episode)

    def save() -> HttpResponse:
        with transaction.atomic():
            invitation = _ask(request, episode, form)
            require_accepting(request, _about_wording(choice, invitation))
        return deliver(request, invitation, form.channel)

    return form_page(
        request,
        form,
        save,
        wording_warnings=choice.warnings,
        accept=_("Yes, make the link"),
        title=_("Invite the patient"),
        lead=_("Makes one private link. The patient needs no account."),
        submit=_("Make the link"),
        **about(request, episode),
    )


@clinic_view
def send_form_back(request: ClinicRequest, pk: int) -> HttpResponse:
    response = find_response(request, pk)
    return ask_again(
        request,
        response,
        check=check_can_be_sent_back,
        invite=lambda: send_back(actor=request.user, response=response),
        title=_("Send the form back for the rest"),
        lead=_(
            "The patient gets the form with their answers filled in. When they send it again, it "
            "replaces this one, which is kept in the history."
        ),
    )


def ask_again(
    request: ClinicRequest,
    response: Response,
    *,
    check: Callable[[Response], None],
    invite: Callable[[], Invitation],
    title: str,
    lead: str,
) -> HttpResponse:
    """The page for a new invitation that follows from a stored form."""
    episode = response.episode
    try:
        check(response)
    except InputError as error:
        messages.warning(request, explain(error))
        return redirect(episode.patient)
    form = DeliveryForm(submitted(request), episode.patient)
    use = response.instrument_id, response.language or episode.patient.language
    warnings = (
        warnings_for_wording(request.clinic, response.wording)
        if response.wording
        else wording_warnings(request.clinic, [use])
    )
    return form_page(
        request,
        form,
        lambda: deliver(request, invite(), form.channel),
        title=title,
        lead=lead,
        wording_warnings=warnings,
        submit=_("Make the link"),
        **about(request, episode),
    )


@clinic_view
def new_link(request: ClinicRequest, pk: int) -> HttpResponse:
    invitation = get_object_or_404(Invitation, pk=pk, episode__clinic=request.clinic)
    if request.method != "POST":
        # As after a change of language on the link's page: the link cannot be shown again.
        return redirect(episode_url(invitation.episode))
    if not any(part.is_usable for part in parts_of(invitation)):
        messages.warning(request, _("This invitation is closed. Invite the patient again."))
        return redirect(invitation.episode.patient)
    return _link_page(request, invitation)


@clinic_view
def revoke(request: ClinicRequest, pk: int) -> HttpResponse:
    invitation = get_object_or_404(Invitation, pk=pk, episode__clinic=request.clinic)

    def close() -> HttpResponse:
        revoke_invitation(actor=request.user, invitation=invitation)
        messages.success(request, _("The invitation is closed, and its links no longer work."))
        return redirect(episode_url(invitation.episode))

    return confirm_page(
        request,
        close,
        title=_("Revoke invitation no. %(number)s?") % {"number": invitation.pk},
        lead=_(
            "Its links and letters stop working, its reminders stop, and answers that the patient "
            "has not yet sent are deleted. Later time points are not affected."
        ),
        submit=_("Revoke"),
        danger=True,
        **about(request, invitation.episode),
    )


def _about_wording(choice: WordingChoice, invitation: Invitation) -> list[str]:
    return choice.not_yet_told((part.instrument_id, part.language) for part in parts_of(invitation))


def _ask(request: ClinicRequest, episode: Episode, form: forms.Form) -> Invitation:
    values = form.cleaned_data
    return ask_for_form(
        actor=request.user,
        episode=episode,
        instrument=values["instrument"],
        language=values["language"],
        also=values["also"],
    )


def deliver(request: ClinicRequest, invitation: Invitation, channel: str | None) -> HttpResponse:
    """Show the link, and send it too if `channel_asked` says so."""
    if channel is None:
        return _link_page(request, invitation)
    if mail_now(actor=request.user, invitation=invitation, channel=channel):
        sent = (
            _("The e-mail is on its way.") if channel == MAIL else _("The message is on its way.")
        )
        messages.success(request, sent)
    elif channel == MAIL:
        messages.warning(
            request, _("The e-mail could not be sent just now. It will be tried again.")
        )
    else:
        messages.warning(
            request, _("The message could not be sent just now. See the patient’s follow-up.")
        )
    return _link_page(request, invitation)


def _link_page(request: ClinicRequest, invitation: Invitation) -> HttpResponse:
    episode = invitation.episode
    record(request.user, Verb.VIEWED, Subject.PATIENT, patient=episode.patient)
    context = {
        "patient": episode.patient,
        "episode": episode,
        "cancel_url": episode_url(episode),
        "invitation": invitation,
        "asks": dict.fromkeys(_(part.spec.name) for part in parts_of(invitation) if part.is_usable),
        "link": hand_out_link(actor=request.user, invitation=invitation),
        "wording_warnings": warnings_for_invitation(invitation),
        "last_day": last_day(invitation),
    }
    return render(request, "clinic/link.html", context)
