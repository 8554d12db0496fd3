from collections.abc import Mapping
from typing import Any

from django import forms
from django.utils.formats import number_format
from django.utils.translation import gettext, ngettext
from django.utils.translation import gettext_lazy as _

from questionnaires.catalogue import OXFORD
from questionnaires.models.instrument import spec_of
from scoring.exporting.downloads import Format, Shape


class ExportForm(forms.Form):
    instrument = forms.TypedChoiceField(
        label=_("Questionnaire"), widget=forms.RadioSelect, coerce=spec_of
    )
    rows = forms.TypedChoiceField(
        label=_("Rows"),
        choices=Shape.choices,
        coerce=Shape,
        initial=Shape.RESPONSES,
        widget=forms.RadioSelect,
    )
    file_format = forms.TypedChoiceField(
        label=_("File format"),
        choices=Format.choices,
        coerce=Format,
        initial=Format.XLSX,
        widget=forms.RadioSelect,
    )
    de_identified = forms.BooleanField(
        label=_("De-identify the file"),
        help_text=_("Pseudonyms replace IDs and names, and exact dates are left out."),
        required=False,
    )
    include_voided = forms.BooleanField(
        label=_("Add voided forms (FHIR only)"),
        help_text=_("They are marked as entered in error, so that the receiver can withdraw them."),
        required=False,
    )

    def __init__(self, data: Any, responses: Mapping[str, int]) -> None:
        """`responses` counts the forms of each questionnaire that can be chosen."""
        super().__init__(data)
        field = self.fields["instrument"]
        assert isinstance(field, forms.ChoiceField)
        field.choices = [(code, _label(code, count)) for code, count in responses.items()]
        field.initial = max(filter(OXFORD.get, responses), key=responses.__getitem__, default=None)


def _label(code: str, count: int) -> str:
    return ngettext("%(name)s (%(count)s response)", "%(name)s (%(count)s responses)", count) % {
        "name": gettext(spec_of(code).name),
        "count": number_format(count, force_grouping=True),
    }
