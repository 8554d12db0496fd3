"""Asking staff about what came through an address or number that has been changed."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.formats import date_format
from django.utils.timezone import localtime
from django.utils.translation import gettext as _

from questionnaires.access.scoping import ClinicRequest, clinic_view
from questionnaires.clinic.lookups import find_patient
from questionnaires.clinic.old_address import settle_replies
from questionnaires.clinic.pages import about
from questionnaires.followup.addresses import replies_in_doubt
from questionnaires.forms import form_page, submitted
from questionnaires.models import Invitation, Patient


class WhoseForm(forms.Form):
    def __init__(self, data: Any, replies: list[Invitation]) -> None:
        super().__init__(data)
        for reply in replies:
            if reply.status == Invitation.Status.DECLINED:
                label = _("%(site)s: who declined on %(date)s?")
                other = _("Someone else: ask the patient again")
            else:
                label = _("%(site)s: who sent the form of %(date)s?")
                other = _("Someone else: void the form and ask the patient again")
            day = date_format(localtime(reply.closed_at).date())
            site = f"{reply.episode.site_label}, {_(reply.spec.abbreviation)}"
            self.fields[f"reply-{reply.pk}"] = forms.ChoiceField(
                label=label % {"site": site, "date": day},
                choices=[("own", _("The patient")), ("other", other)],
                widget=forms.RadioSelect,
            )

    def is_own(self) -> dict[int, bool]:
        answers = self.cleaned_data.items()
        return {int(name.removeprefix("reply-")): who == "own" for name, who in answers}


def after_new_address(patient: Patient) -> HttpResponse:
    if replies_in_doubt(patient):
        return redirect("old_address", patient.clinic.code, patient.pk)
    return redirect(patient)


@clinic_view
def old_address(request: ClinicRequest, pk: int) -> HttpResponse:
    patient = find_patient(request, pk)
    replies = replies_in_doubt(patient)
    if not replies:
        return redirect(patient)
    form = WhoseForm(submitted(request), replies)

    def save() -> HttpResponse:
        settle_replies(actor=request.user, patient=patient, is_own=form.is_own())
        messages.success(request, _("The patient’s details are saved."))
        return redirect(patient)

    return form_page(
        request,
        form,
        save,
        title=_("Was it the patient?"),
        lead=_(
            "This came through a link that was sent to an old address or number. If that was "
            "wrong, someone else may have replied. It counts until you say so; if you are not "
            "sure, ask the patient."
        ),
        cancel_label=_("Decide later"),
        **about(request, patient),
    )
