"""Fields that several of these forms share."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from questionnaires.forms import DateInput
from questionnaires.models import Clinic, Response


def filled_in_field(clinic: Clinic, **options: Any) -> forms.DateField:
    field = forms.DateField(label=_("Date filled in"), widget=DateInput(), **options)
    field.widget.attrs["max"] = clinic.today().isoformat()
    return field


class SearchForm(forms.Form):
    """Sent by POST, so that no name gets into an address or the browser's history."""

    patient = forms.CharField(
        label=_("Patient ID or name"),
        max_length=200,
        widget=forms.TextInput({"autocomplete": "off"}),
    )


def answered_by_field(**options: Any) -> forms.ChoiceField:
    choices = [("", _("Not known")), *Response.AnsweredBy.choices]
    return forms.ChoiceField(label=_("Who answered"), choices=choices, required=False, **options)
