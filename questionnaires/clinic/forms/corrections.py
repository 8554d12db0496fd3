from collections.abc import Iterable
from typing import Any

from django import forms
from django.utils import formats
from django.utils.translation import gettext_lazy as _

from questionnaires.clinic.forms.answer_boxes import AnswerBoxesForm
from questionnaires.clinic.forms.fields import answered_by_field, filled_in_field
from questionnaires.followup.groups import answered_with, copies_of
from questionnaires.models import Clinic, Episode, Response
from questionnaires.responses.history import questions_of


class ReasonForm(forms.Form):
    reason = forms.CharField(
        label=_("Reason"),
        help_text=_("It stays with the form. Do not name any patient."),
        max_length=500,
        widget=forms.Textarea({"rows": 2}),
        error_messages={"required": _("Say why, so that others can follow the change.")},
    )


class CorrectionForm(ReasonForm, AnswerBoxesForm):
    corrections_seen = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, data: Any, response: Response, clinic: Clinic) -> None:
        super().__init__(data)
        self.initial["corrections_seen"] = response.corrections.count()
        self.fields["completed_on"] = filled_in_field(
            clinic, initial=response.completed_on, required=response.completed_on is not None
        )
        self.fields["answered_by"] = answered_by_field(initial=response.answered_by)
        self.add_questions(questions_of(response), response.answers)


class VoidForm(ReasonForm):
    with_copies = forms.BooleanField(
        label=_("Void it under the patient’s other joint too"), initial=True, required=False
    )

    def __init__(self, data: Any, response: Response) -> None:
        super().__init__(data)
        if not copies_of(response):
            del self.fields["with_copies"]


class MoveForm(ReasonForm):
    target = forms.TypedChoiceField(
        label=_("Move to"),
        coerce=int,
        widget=forms.RadioSelect,
        error_messages={"required": _("Choose the episode that this form belongs to.")},
    )
    with_set = forms.BooleanField(
        label=_("Move the other forms of that day too"), initial=True, required=False
    )
    field_order = ["target", "with_set"]

    def __init__(self, data: Any, response: Response, episodes: Iterable[Episode]) -> None:
        super().__init__(data)
        if others := answered_with(response):
            names = (_(form.spec.abbreviation) for form in others)
            self.fields["with_set"].help_text = ", ".join(map(str, names))
        else:
            del self.fields["with_set"]
        self.episodes = {episode.pk: episode for episode in episodes}
        choices = [(pk, _describe(episode)) for pk, episode in self.episodes.items()]
        self.fields["target"].choices = choices  # type: ignore[attr-defined]

    def clean_target(self) -> Episode:
        return self.episodes[self.cleaned_data["target"]]


def _describe(episode: Episode) -> str:
    patient, treated = episode.patient, episode.treatment_date
    born = patient.date_of_birth
    parts = [
        patient.name,
        patient.identifier,
        born and _("born %(date)s") % {"date": formats.date_format(born)},
        episode.site_label,
        treated and _("treatment %(date)s") % {"date": formats.date_format(treated)},
        episode.is_cancelled and _("Cancelled"),
    ]
    return " · ".join(str(part) for part in parts if part)
