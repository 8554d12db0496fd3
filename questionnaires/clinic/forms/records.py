from typing import Any, cast

from django import forms
from django.utils.translation import gettext_lazy as _

from questionnaires.clinic.contacts import shown_contact
from questionnaires.clinic.episodes import default_schedule
from questionnaires.clinic.surgeons import SurgeonList
from questionnaires.countries import country_choices, country_name
from questionnaires.edits import ChangesForm
from questionnaires.forms import DateInput, SuggestingInput
from questionnaires.models import Clinic, Episode, Patient

BOTH = "both"


class RecordForm(ChangesForm, forms.ModelForm):
    def _post_clean(self) -> None:
        """It only borrows the model's fields: the write functions check and save."""


class PatientForm(RecordForm):
    SIDE_BY_SIDE = {"mobile": "landline", "postcode": "town", "relative_name": "relative_phone"}

    class Meta:
        model = Patient
        fields = [
            "identifier",
            "given_name",
            "family_name",
            "date_of_birth",
            "sex",
            "language",
            "consent",
            "has_died",
            "date_of_death",
            "email",
            *Patient.CONTACT_FIELDS,
        ]
        widgets = {
            "identifier": forms.TextInput({"autocomplete": "off"}),
            "given_name": forms.TextInput({"autocomplete": "off"}),
            "family_name": forms.TextInput({"autocomplete": "off"}),
            "email": forms.EmailInput({"autocomplete": "off"}),
            **dict.fromkeys(Patient.CONTACT_FIELDS, forms.TextInput({"autocomplete": "off"})),
            **dict.fromkeys(Patient.PHONE_FIELDS, forms.TelInput({"autocomplete": "off"})),
            "street": forms.Textarea({"autocomplete": "off", "rows": 3}),
            "preferred_channel": forms.Select,
            "date_of_birth": DateInput(),
            "date_of_death": DateInput(),
            "consent": forms.RadioSelect,
        }
        help_texts = {
            "identifier": _("The number by which your clinic knows the patient."),
            "language": _("For forms, e-mails and letters."),
            "email": _(
                "If you change it, links mailed to the old address stop working, and answers "
                "begun through them are deleted."
            ),
            "consent": _(
                "Scheduled e-mails go out only once consent is given. "
                "A withdrawal closes all open invitations."
            ),
            "mobile": _("If you change it, links texted to the old number stop working."),
            "relative_name": _("Someone whom the patient is happy for you to ring."),
            "has_died": _("Closes all open invitations and ends the follow-up."),
        }

    def __init__(self, data: Any, clinic: Clinic, patient: Patient | None = None) -> None:
        super().__init__(data, initial={"language": clinic.language})
        abroad = [choice for choice in country_choices() if choice[0] != clinic.country]
        self.fields["country"] = forms.ChoiceField(
            label=_("Country"),
            choices=[("", country_name(clinic.country)), *abroad],
            required=False,
        )
        channel = cast(forms.ChoiceField, self.fields["preferred_channel"])
        channel.choices = [("", _("No preference")), *Patient.Channel.choices]
        if patient:
            numbers = {name: shown_contact(patient, name) for name in Patient.PHONE_FIELDS}
            self.start_from(forms.model_to_dict(patient) | numbers)
        else:
            del self.fields["has_died"], self.fields["date_of_death"]
            self.fields["email"].help_text = _("With no address, you can send letters instead.")
            self.fields["mobile"].help_text = _(
                "Begin a foreign number with + and its country code."
            )


class EpisodeForm(RecordForm):
    class Meta:
        model = Episode
        fields = ["joint", "side", "procedure", "surgeon", "treatment_date", "schedule"]
        widgets = {"treatment_date": DateInput()}
        labels = {"schedule": _("Schedule")}
        help_texts = {
            "procedure": _(
                "A replacement or revision ends the follow-up of this joint’s earlier episodes."
            ),
            "treatment_date": _(
                "Leave it empty until it is known. When it moves, change it here and the "
                "follow-up moves with it."
            ),
            "schedule": _("Says when forms are sent. Nothing is sent until there is a date."),
        }

    def __init__(self, data: Any, clinic: Clinic, episode: Episode | None = None) -> None:
        super().__init__(data)
        self.fields["surgeon"].widget = SuggestingInput(SurgeonList(clinic).names)
        sides = [*Episode.Side.choices, *([] if episode else [(BOTH, _("Both sides"))])]
        for name, choices in (("joint", Episode.Joint.choices), ("side", sides)):
            label = self.fields[name].label
            self.fields[name] = forms.ChoiceField(
                label=label, choices=choices, widget=forms.RadioSelect
            )
        # An imported record may name no side.
        self.fields["side"].required = episode is None or bool(episode.side)
        schedule = cast(forms.ModelChoiceField, self.fields["schedule"])
        schedule.queryset = clinic.schedules.order_by("name")
        schedule.empty_label = _("No schedule: invite by hand")
        if episode:
            self.start_from(forms.model_to_dict(episode))
        else:
            self.initial["schedule"] = default_schedule(clinic)


class NewPatientForm(PatientForm):
    """A patient and their treatment, which may be left out."""

    def __init__(self, data: Any, clinic: Clinic) -> None:
        super().__init__(data, clinic)
        treatment = EpisodeForm(None, clinic)
        self.fields |= treatment.fields
        self.initial = {**self.initial, "schedule": treatment.initial["schedule"]}
        self.fields["joint"].required = self.fields["side"].required = False

    def clean(self) -> None:
        values = self.values_of(EpisodeForm)
        if any(value for name, value in values.items() if name != "schedule"):
            for name in ("joint", "side"):
                if values.get(name) == "":
                    self.add_error(name, self.fields[name].error_messages["required"])

    def values_of(self, part: type[forms.ModelForm]) -> dict[str, Any]:
        return {
            name: value for name, value in self.cleaned_data.items() if name in part.base_fields
        }
