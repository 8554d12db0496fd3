from datetime import timedelta

from django import forms
from django.http import QueryDict
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from questionnaires.forms import DateInput
from questionnaires.wording.adaptation.progress import Part
from questionnaires.wording.adaptation.stages import Kind
from questionnaires.wording.texts_form import TextsForm


class PartForm(TextsForm):
    who = forms.CharField(
        label=_("Who"), help_text=_("Name, background and first language."), max_length=300
    )
    done_on = forms.DateField(label=_("Date"), widget=DateInput)
    patients = forms.IntegerField(label=_("Number of patients"), min_value=1, max_value=10_000)
    report = forms.CharField(
        label=pgettext_lazy("of an adaptation step", "Report"),
        widget=forms.Textarea({"rows": 6}),
        max_length=50_000,
    )

    def __init__(self, data: QueryDict | None, part: Part) -> None:
        super().__init__(
            data,
            slots=part.slots,
            language=part.column.language,
            values=part.values,
            references=part.references,
        )
        if data is not None and "complete" not in data and not part.saved.is_complete:
            for name in self.declared_fields:
                self.fields[name].required = False
        if part.kind != Kind.PRETEST:
            del self.fields["patients"]

    def clean_done_on(self) -> str | None:
        day = self.cleaned_data["done_on"]
        # Somewhere it is already tomorrow.
        if day and day > timezone.localdate() + timedelta(days=1):
            raise forms.ValidationError(_("This date is in the future."))
        return day and day.isoformat()
