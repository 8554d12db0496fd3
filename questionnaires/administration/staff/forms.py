from functools import cache
from typing import Any
from zoneinfo import available_timezones

from django import forms
from django.utils.translation import gettext_lazy as _

from questionnaires.administration.staff.clinics import SENDING_HOURS, check_sending_hours
from questionnaires.countries import country_choices
from questionnaires.edits import ChangesForm
from questionnaires.forms import errors_shown_on
from questionnaires.models import Clinic, Membership, User

REGIONS = ("Africa", "America", "Asia", "Atlantic", "Australia", "Europe", "Indian", "Pacific")


@cache
def time_zone_choices() -> list[tuple[str, str]]:
    names = sorted(name for name in available_timezones() if name.startswith(REGIONS))
    return [(name, name.replace("_", " ")) for name in [*names, "UTC"]]


class ClinicForm(ChangesForm, forms.ModelForm):
    time_zone = forms.ChoiceField(
        label=_("Time zone"),
        choices=time_zone_choices,
        help_text=_("It decides on which day a form counts as answered."),
    )
    country = forms.ChoiceField(
        label=_("Country"),
        choices=country_choices,
        required=False,
        help_text=_("Telephone numbers and addresses are read as they are written there."),
    )

    class Meta:
        model = Clinic
        fields = [
            "name",
            "phone",
            "email",
            "language",
            "time_zone",
            "country",
            "link_days",
            "reminder_days",
            "reminder_limit",
            *SENDING_HOURS,
            "response_target",
            "shows_progress",
        ]
        widgets = dict.fromkeys(SENDING_HOURS, forms.TimeInput({"type": "time"}, "%H:%M"))
        help_texts = {
            "name": _("Patients see it on their form, and in letters and messages."),
            "shows_progress": _(
                "Staff can then give a patient a link to their scores, or print them. "
                "Turning this off ends those links."
            ),
            "reminder_limit": _("With 0, no reminders are sent."),
            "email": _("Patients’ replies to your e-mails go here."),
            "send_from": _(
                "In the clinic’s time zone. Scheduled e-mails and reminders wait for these hours, "
                "unless a timer of your own sends them."
            ),
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            # As a browser sends them back.
            hours = {name: f"{getattr(self.instance, name):%H:%M}" for name in SENDING_HOURS}
            self.start_from({**self.initial, **hours})
            self.fields["response_target"].required = False
        else:
            del self.fields["seen"]

    def clean(self) -> None:
        super().clean()
        if all(name in self.cleaned_data for name in SENDING_HOURS):
            with errors_shown_on(self):
                check_sending_hours(*(self.cleaned_data[name] for name in SENDING_HOURS))

    def clean_country(self) -> str:
        return self.cleaned_data["country"] or self.instance.country

    def clean_response_target(self) -> int:
        target = self.cleaned_data["response_target"]
        return self.instance.response_target if target is None else target

    def clean_name(self) -> str:
        # It goes into the subject of a mail, where a line break is not allowed.
        return " ".join(self.cleaned_data["name"].split())


class NewClinicForm(ClinicForm):
    country = None  # type: ignore[assignment]  # It follows from the time zone.

    class Meta(ClinicForm.Meta):
        fields = ["name", "code", "language", "time_zone"]
        help_texts = {
            **ClinicForm.Meta.help_texts,
            "code": _("A short word for web addresses and commands. It cannot be changed later."),
        }

    def clean_code(self) -> str:
        return self.cleaned_data["code"].lower()


class PersonForm(forms.Form):
    first_name = forms.CharField(label=_("Given name"), max_length=150)
    last_name = forms.CharField(label=_("Family name"), max_length=150)
    # No longer than a user name, which it also becomes.
    email = forms.EmailField(label=_("E-mail address"), max_length=150)

    def clean_email(self) -> str:
        return self.cleaned_data["email"].lower()


class RoleForm(ChangesForm):
    role = forms.ChoiceField(
        label=_("Role"),
        choices=Membership.Role.choices,
        initial=Membership.Role.CLINICIAN,
        widget=forms.RadioSelect,
        help_text=_(
            "Both see all the clinic’s patients. An administrator also manages staff and "
            "settings, imports files, reads the audit trail and can erase a patient."
        ),
    )
    sees_surgeons = forms.BooleanField(
        label=_("Sees surgeons by name"),
        required=False,
        help_text=_("In the funnel plot and the annual report. Others see letters in their place."),
    )


class NewMemberForm(RoleForm, PersonForm):
    pass


class AccountForm(ChangesForm, PersonForm):
    """All of an account, as a site administrator sees it."""

    is_translator = forms.BooleanField(
        label=_("Translator"), required=False, help_text=_("Edits wording, but cannot publish it.")
    )
    is_superuser = forms.BooleanField(
        label=_("Site administrator"),
        required=False,
        help_text=_("Manages every clinic and account, and publishes wording."),
    )
    is_active = forms.BooleanField(
        label=_("The account is open"),
        required=False,
        initial=True,
        help_text=_("A closed account cannot sign in. It stays in the audit trail."),
    )

    def __init__(self, data: Any, user: User | None = None) -> None:
        super().__init__(data)
        self._clinics = {f"role_{clinic.pk}": clinic for clinic in Clinic.objects.order_by("name")}
        for name, clinic in self._clinics.items():
            self.fields[name] = forms.ChoiceField(
                label=_("Role in %(clinic)s") % {"clinic": clinic},
                choices=[("", _("No role")), *Membership.Role.choices],
                required=False,
            )
        if user is None:
            del self.fields["is_active"]
            return
        # Accounts made on the command line can lack these.
        for name in PersonForm.base_fields:
            self.fields[name].required = bool(getattr(user, name))
        held = dict(user.memberships.values_list("clinic", "role"))
        roles = {name: held.get(clinic.pk, "") for name, clinic in self._clinics.items()}
        self.start_from(forms.model_to_dict(user, self.fields) | roles)

    def changed_values(self) -> dict[str, Any]:
        values = self.cleaned_data.items()
        return {name: value for name, value in values if name not in self._clinics}

    def changed_roles(self) -> dict[Clinic, str]:
        values = self.cleaned_data.items()
        return {self._clinics[name]: role for name, role in values if name in self._clinics}
