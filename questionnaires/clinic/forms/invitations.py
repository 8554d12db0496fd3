from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from questionnaires.catalogue import OXFORD, InstrumentSpec
from questionnaires.clinic.checks import IDENTIFIER_LENGTH
from questionnaires.clinic.identity import patient_with
from questionnaires.followup.channels import channel_asked
from questionnaires.followup.groups import set_for
from questionnaires.followup.time_points import time_points_of
from questionnaires.followup.timing import time_point_on
from questionnaires.followup.transport import can_send_mail, can_send_texts
from questionnaires.forms import explain
from questionnaires.languages import language_choices
from questionnaires.models import Clinic, Episode, Patient
from questionnaires.models.clinic import MessageOrder
from questionnaires.models.instrument import further_specs
from questionnaires.phones import read_mobile, shown_number
from questionnaires.phrases import InputError
from questionnaires.wording.published import all_live_wordings

EITHER = _("With both, the clinic’s order of e-mails and texts decides.")


class DeliveryForm(forms.Form):
    """Offers e-mail and text, each where the patient can get it and the site can send it."""

    def __init__(self, data: Any, patient: Patient) -> None:
        super().__init__(data)
        clinic, mobile = patient.clinic, patient.mobile
        if patient.email and can_send_mail(clinic):
            label = _("Send it to %(address)s, with reminders") % {"address": patient.email}
            self.fields["by_mail"] = forms.BooleanField(label=label, required=False, initial=True)
        if mobile and can_send_texts(clinic) and not patient.bad_numbers.filter(number=mobile):
            self.fields["by_text"] = forms.BooleanField(
                label=_("Text it to %(number)s, with reminders")
                % {"number": shown_number(mobile, clinic.country)},
                help_text=EITHER if "by_mail" in self.fields else "",
                required=False,
                initial=clinic.message_order != MessageOrder.NO_TEXTS,
            )

    @property
    def channel(self) -> str | None:
        return channel_asked(
            *(self.cleaned_data.get(name, False) for name in ("by_mail", "by_text"))
        )


NO_OXFORD_SCORE = "none"


def _choices(specs: Iterable[InstrumentSpec]) -> list[tuple[str, str]]:
    """Those that a patient could be given."""
    published = {code for code, _language in all_live_wordings()}
    return [(s.code, gettext(s.name)) for s in specs if s.code in published or s.code in OXFORD]


def _instrument_field(episode: Episode, choices: list[tuple[str, str]]) -> forms.ChoiceField:
    return forms.ChoiceField(
        label=_("Questionnaire"),
        choices=choices,
        initial=episode.main_instrument.code,
        widget=forms.RadioSelect,
    )


def _also_field(joint: str = "") -> forms.MultipleChoiceField:
    return forms.MultipleChoiceField(
        label=_("Also ask"),
        help_text=_("The same link goes on to these, after the Oxford score."),
        choices=_choices(further_specs(joint)),
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )


class InstrumentForm(forms.Form):
    def __init__(self, data: Any, episode: Episode) -> None:
        super().__init__(data)
        specs = [episode.main_instrument, *further_specs(episode.joint)]
        self.fields["instrument"] = field = _instrument_field(episode, _choices(specs))
        field.help_text = _("The Oxford score comes with the rest of its time point’s set.")


class EpisodeInviteForm(DeliveryForm):
    language = forms.ChoiceField(label=_("Language"), choices=language_choices)

    def __init__(self, data: Any, episode: Episode) -> None:
        super().__init__(data, episode.patient)
        oxford = _choices(spec for spec in OXFORD.values() if spec.suits(episode.joint))
        oxford.append((NO_OXFORD_SCORE, gettext("No Oxford score, only what is ticked below")))
        self.fields["instrument"] = _instrument_field(episode, oxford)
        self.fields["also"] = _also_field(episode.joint)
        points = time_points_of(episode)
        now = time_point_on(episode.clinic.today(), episode, points)
        self.initial["also"] = [spec.code for spec in set_for(episode, now, points)]
        self.initial["language"] = episode.patient.language
        self.order_fields(["instrument", "also", "language"])

    def clean(self) -> None:
        values = self.cleaned_data
        if values.get("instrument") != NO_OXFORD_SCORE:
            return
        if values.get("also"):
            values["instrument"], *values["also"] = values["also"]
        else:
            self.add_error("also", _("Tick at least one questionnaire."))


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
    mobile = forms.CharField(
        label=_("Mobile number"),
        required=False,
        help_text=_("The link is texted there, with reminders. It becomes the patient’s number."),
        widget=forms.TextInput({"type": "tel", "autocomplete": "off"}),
    )

    def __init__(self, data: Any, clinic: Clinic) -> None:
        super().__init__(data)
        self.clinic = clinic
        self.fields["also"] = _also_field()
        self.order_fields(["identifier", "instrument", "also"])
        if not can_send_mail(clinic):
            del self.fields["email"]
        if not can_send_texts(clinic):
            del self.fields["mobile"]

    def clean_email(self) -> str:
        problem = _("This patient has another address. Check the ID, or edit the patient first.")
        return self._unless_other("email", self.cleaned_data["email"], problem)

    def clean_mobile(self) -> str:
        typed = self.cleaned_data["mobile"]
        try:
            number = typed and read_mobile(typed, self.clinic.country)
        except InputError as error:
            raise forms.ValidationError(explain(error)) from None
        problem = _("This patient has another number. Check the ID, or edit the patient first.")
        return self._unless_other("mobile", number, problem)

    def _unless_other(self, name: str, value: str, problem: Any) -> str:
        # A mistyped ID must not hand another patient's follow-up to this address.
        with suppress(InputError):  # The page explains an ID that fits several patients.
            known = patient_with(self.clinic, self.cleaned_data.get("identifier", ""))
            if value and known and getattr(known, name).casefold() not in ("", value.casefold()):
                raise forms.ValidationError(problem)
        return value
