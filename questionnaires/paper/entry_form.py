"""The form into which a returned sheet is typed."""

from dataclasses import dataclass
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from questionnaires.clinic.forms.answer_boxes import AnswerBoxesForm
from questionnaires.clinic.forms.fields import answered_by_field, filled_in_field
from questionnaires.models import Clinic
from questionnaires.paper.keys import KEY_SCALES, read_keys
from questionnaires.wording.published import FormText, Question


@dataclass(frozen=True)
class Box:
    text: str
    keys: dict[str, str]
    """The key that ticks it on each scale."""
    is_ticked: bool


@dataclass(frozen=True)
class TypedQuestion:
    field: forms.BoundField
    question: Question
    boxes: list[Box]
    is_blank: bool


def _add_details(form: forms.Form, clinic: Clinic) -> None:
    form.fields["completed_on"] = filled_in_field(
        clinic, help_text=_("The date on the sheet. It decides the time point.")
    )
    form.fields["completed_on"].widget.attrs["autofocus"] = not form.is_bound
    form.fields["answered_by"] = answered_by_field()


class BoxesEntryForm(AnswerBoxesForm):
    """For sheets with other kinds of question than an Oxford score's."""

    def __init__(self, data: Any, text: FormText, clinic: Clinic, initial: dict[str, Any]) -> None:
        super().__init__(data, initial=initial)
        _add_details(self, clinic)
        self.add_questions(text.questions)


class EntryForm(forms.Form):
    def __init__(self, data: Any, text: FormText, clinic: Clinic, scale: str) -> None:
        super().__init__(data, initial={"scale": scale})
        self.questions = {f"q{question.number}": question for question in text.questions}
        self.ticks: dict[str, list[int]] = {}
        self.fields["scale"] = forms.ChoiceField(
            label=_("What you type"),
            choices=[(each.name, each.label) for each in KEY_SCALES.values()],
            widget=forms.RadioSelect,
        )
        _add_details(self, clinic)
        for position, name in enumerate(self.questions, start=1):
            self.fields[name] = forms.CharField(
                label=_("Question %(position)s") % {"position": position},
                # An empty field is not a blank, so that a skipped line cannot pass for one.
                error_messages={"required": _("Type the answer, or - if it was left blank.")},
                widget=forms.TextInput({"inputmode": "tel", "autocomplete": "off"}),
            )

    def clean(self) -> None:
        scale = KEY_SCALES.get(self.cleaned_data.get("scale", ""))
        for name, question in self.questions.items():
            if scale is None or name not in self.cleaned_data:
                continue
            keys = scale.points_by_key(question)
            ticks = read_keys(self.cleaned_data[name], keys)
            if ticks is None:
                message = _("Type %(low)s to %(high)s, 2+3 for two ticks, or - for a blank.")
                self.add_error(name, message % {"low": min(keys), "high": max(keys)})
            else:
                self.ticks[name] = ticks

    def answers(self) -> list[list[int]]:
        """Points in the standard order."""
        return [self.ticks[f"q{number}"] for number in range(1, len(self.questions) + 1)]

    def rows(self) -> list[TypedQuestion]:
        self.is_valid()
        ticks = self.ticks
        return [
            TypedQuestion(
                self[name], question, _boxes(question, ticks.get(name, [])), ticks.get(name) == []
            )
            for name, question in self.questions.items()
        ]


def _boxes(question: Question, ticks: list[int]) -> list[Box]:
    keys: dict[int, dict[str, str]] = {points: {} for points, _text in question.answers}
    for scale in KEY_SCALES.values():
        for key, points in scale.points_by_key(question).items():
            keys[points][scale.name] = key
    return [Box(text, keys[points], points in ticks) for points, text in question.answers]
