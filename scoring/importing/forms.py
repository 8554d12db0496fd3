"""The forms with which staff give a file, and say how it is to be read."""

import re
from typing import Any

from django import forms
from django.utils.text import capfirst
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from questionnaires.models import Episode
from questionnaires.models.instrument import usable_specs
from questionnaires.models.upload import Upload
from questionnaires.models.value_set import known_value_sets
from questionnaires.tables.dates import DAY_FIRST, MONTH_FIRST
from questionnaires.tables.encoding import CODE_PAGES
from scoring.files.answer_scale import SCALE_NAMES

AUTOMATIC = ("", _("Work it out from the file"))


def file_field() -> forms.FileField:
    return forms.FileField(
        label=_("File"),
        max_length=255,
        help_text=_("Excel, OpenDocument, CSV, TSV, SPSS or Stata, or a zip that holds one."),
        widget=forms.FileInput(
            {"accept": ".csv,.tsv,.txt,.xlsx,.xlsm,.xls,.ods,.sav,.zsav,.dta,.zip"}
        ),
    )


class ListField(forms.CharField):
    """Several values in one box, for an option that the command line repeats."""

    def __init__(self, parted_by: str, **kwargs: Any) -> None:
        super().__init__(required=False, **kwargs)
        self._parted_by = parted_by

    def clean(self, value: Any) -> list[str]:
        return self._parts(super().clean(value))

    def prepare_value(self, value: Any) -> Any:
        return "; ".join(value) if isinstance(value, list) else value

    def has_changed(self, initial: Any, data: Any) -> bool:
        return (initial or []) != self._parts(data or "")

    def _parts(self, text: str) -> list[str]:
        return [part.strip() for part in re.split(self._parted_by, text) if part.strip()]


class UploadForm(forms.Form):
    kind = forms.ChoiceField(
        label=_("What does the file hold?"),
        choices=[(kind, kind.label) for kind in Upload.Kind if kind != Upload.Kind.SCORES],
        widget=forms.RadioSelect,
    )
    file = file_field()


class OptionsForm(forms.Form):
    """The options of the commands."""

    instrument = forms.ChoiceField(
        label=_("Questionnaire"),
        required=False,
        choices=lambda: [
            AUTOMATIC,
            *((code, gettext(spec.name)) for code, spec in usable_specs().items()),
        ],
    )
    joint = forms.ChoiceField(
        label=_("Joint"),
        required=False,
        help_text=_("For a questionnaire that suits any joint, such as the EQ-5D."),
        choices=lambda: [AUTOMATIC, *Episode.Joint.choices],
    )
    value_set = forms.ChoiceField(
        label=_("EQ-5D value set"),
        required=False,
        choices=lambda: [
            ("", "–"),
            *((code, f"{code} ({one.levels}L)") for code, one in known_value_sets().items()),
        ],
    )
    scale = forms.ChoiceField(
        label=_("Answer scale"),
        required=False,
        choices=lambda: [AUTOMATIC, *((k, capfirst(gettext(v))) for k, v in SCALE_NAMES.items())],
    )
    order = forms.ChoiceField(
        label=_("Order of the questions"),
        required=False,
        choices=[
            ("", _("Standard, as on Oxford’s forms")),
            ("nhs", _("NHS England (knee and hip)")),
            ("web", _("As on many websites (hip)")),
            ("pain-first", _("Pain questions first (shoulder)")),
        ],
    )
    items = ListField(
        r"[;\n]",
        label=_("Question columns"),
        help_text=_(
            "The first and the last, by letter or heading, such as B:M. "
            "For several forms in a row: pre=B:M; 6m=N:Y"
        ),
    )
    missing = ListField(
        r"[;,\n]|(?<=[0-9])\s+(?=-?[0-9])",
        label=_("Further codes for a missing value"),
        help_text=_("Such as 88; -1"),
    )
    impute = forms.ChoiceField(
        label=_("One or two unanswered questions"),
        required=False,
        choices=[
            ("", _("Mean of the others (Oxford’s rule)")),
            ("none", _("Give no score")),
            ("em", _("Estimate from the file (EM)")),
        ],
    )
    date_order = forms.ChoiceField(
        label=_("Dates such as 01/02/2024"),
        required=False,
        choices=[AUTOMATIC, (DAY_FIRST, _("Day first")), (MONTH_FIRST, _("Month first"))],
    )
    sheet = forms.CharField(label=_("Worksheet"), required=False, max_length=100)
    encoding = forms.ChoiceField(
        label=_("Character encoding"),
        required=False,
        choices=[AUTOMATIC, *((name, name) for name in ("utf-8", *CODE_PAGES))],
    )

    def options(self) -> dict[str, Any]:
        return {
            name: value for name, value in self.cleaned_data.items() if value and name != "file"
        }


class ScoreFileForm(OptionsForm):
    file = file_field()
    date_order = joint = None  # type: ignore[assignment]

    @property
    def general(self) -> list[forms.BoundField]:
        return [field for field in self if field.name != "file"]
