from contextlib import suppress
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from questionnaires.catalogue import OXFORD
from questionnaires.clinic.checks import IDENTIFIER_LENGTH
from questionnaires.clinic.identity import patient_with
from questionnaires.followup.transport import can_send_mail
from questionnaires.languages import language_choices
from questionnaires.models import Clinic, Episode, Patient
from questionnaires.phrases import InputError


class DeliveryForm(forms.Form):
    """Offers e-mail where the patient has an address and the site can send."""

    by_mail = forms.BooleanField(required=False, initial=True)

    def __init__(self, data: Any, patient: Patient) -> None:
        super().__init__(data)
        if patient.email and can_send_mail(patient.clinic):
            label = _("Send it to %(address)s, with reminders") % {"address": patient.email}
            self.fields["by_mail"].label = label
        else:
            del self.fields["by_mail"]

    @property
    def wants_mail(self) -> bool:
        return self.cleaned_data.get("by_mail", False)


def _instrument_field(episode: Episode) -> forms.ChoiceField:
    return forms.ChoiceField(
        label=_("Questionnaire"),
        choices=[
            (code, _(spec.name)) for code, spec in OXFORD.items() if spec.joint == episode.joint
        ],
        initial=episode.main_instrument.code,
        widget=forms.RadioSelect,
    )


class InstrumentForm(forms.Form):
    def __init__(self, data: Any, episode: Episode) -> None:
        super().__init__(data)
        self.fields["instrument"] = _instrument_field(episode)


class EpisodeInviteForm(DeliveryForm):
    language = forms.ChoiceField(label=_("Language"), choices=language_choices)

    def __init__(self, data: Any, episode: Episode) -> None:
        super().__init__(data, episode.patient)
        self.initial["language"] = episode.patient.language
        self.fields["instrument"] = _instrument_field(episode)
        self.order_fields(["instrument", "language"])


class InviteForm(forms.Form):
    identifier = forms.CharField(
        label=_("Patient ID"),
        max_length=IDENTIFIER_LENGTH,
        help_text=_("If the ID is new, the patient is added."),
        widget=forms.TextInput({"autocomplete": "off"}),
    )
    instrument = forms.ChoiceField(
        label=_("Questionnaire"),
        choices=[(code, _(spec.name)) for code, spec in OXFORD.items()],
        widget=forms.RadioSelect,
    )
    side = forms.ChoiceField(
        label=_("Side"), choices=Episode.Side.choices, widget=forms.RadioSelect
    )
    language = forms.ChoiceField(
        label=_("Language"),
        required=False,
        choices=lambda: [("", _("The patient’s usual language")), *language_choices()],
    )
    email = forms.EmailField(
        label=_("E-mail address"),
        required=False,
        max_length=254,
        help_text=_("The link is mailed there, with reminders. It becomes the patient’s address."),
        widget=forms.EmailInput({"autocomplete": "off"}),
    )

    def __init__(self, data: Any, clinic: Clinic) -> None:
        super().__init__(data)
        self.clinic = clinic
        if not can_send_mail(clinic):
            del self.fields["email"]

    def clean_email(self) -> str:
        # A mistyped ID must not hand another patient's follow-up to this address.
        address = self.cleaned_data["email"]
        with suppress(InputError):  # The page explains an ID that fits several patients.
            known = patient_with(self.clinic, self.cleaned_data.get("identifier", ""))
            if address and known and known.email.casefold() not in ("", address.casefold()):
                raise forms.ValidationError(
                    _("This patient has another address. Check the ID, or edit the patient first.")
                )
        return address
