"""The page on which a clinic sets how its patients are asked and chased."""

from copy import copy
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from questionnaires.access.scoping import ClinicRequest, clinic_admin_view
from questionnaires.administration.staff.clinics import change_clinic
from questionnaires.edits import ChangesForm
from questionnaires.followup.channels import TEXT, next_in_order
from questionnaires.followup.transport import can_send_texts
from questionnaires.forms import form_page, submitted
from questionnaires.models import Clinic, Patient
from questionnaires.models.clinic import LastStep


class LadderForm(ChangesForm, forms.ModelForm):
    class Meta:
        model = Clinic
        fields = ["message_order", "reminder_limit", "reminder_days", "last_step"]
        widgets = {"message_order": forms.RadioSelect, "last_step": forms.RadioSelect}
        help_texts = {
            "message_order": _("A patient’s preferred contact comes first."),
            "reminder_limit": _("With 0, no reminders are sent."),
            "last_step": _(
                "A letter follows three calls with no answer, and a call follows two weeks after "
                "a letter. Whom one of them cannot reach gets the other."
            ),
        }

    def __init__(self, data: Any, clinic: Clinic) -> None:
        # A copy, because a form writes even rejected input to its instance.
        super().__init__(data, instance=copy(clinic))
        self.start_from(self.initial)


@clinic_admin_view
def ladder_settings(request: ClinicRequest) -> HttpResponse:
    clinic = request.clinic
    form = LadderForm(submitted(request), clinic)

    def save() -> HttpResponse:
        change_clinic(actor=request.user, clinic=clinic, **form.cleaned_data)
        messages.success(request, gettext("The steps are saved. They apply to open forms too."))
        return redirect(request.path)

    return form_page(
        request,
        form,
        save,
        template="administration/ladder.html",
        title=gettext("Reminders"),
        lead=gettext(
            "How a patient is asked for each form until they answer. Everyone starts at the first "
            "step that can reach them."
        ),
        steps=_steps(clinic),
        can_send_texts=can_send_texts(clinic),
    )


def _steps(clinic: Clinic) -> list[tuple[int, str]]:
    """Each one's day, for a patient who can be reached in every way."""
    used: list[str] = []
    for _number in range(clinic.reminder_limit + 1):
        channel = next_in_order(clinic, used)
        used.append(channel if channel != TEXT or can_send_texts(clinic) else Patient.Channel.MAIL)
    used.append(
        Patient.Channel.CALL if clinic.last_step == LastStep.CALL else Patient.Channel.LETTER
    )
    return [
        (number * clinic.reminder_days, str(Patient.Channel(channel).label))
        for number, channel in enumerate(used)
    ]
