"""Answers as staff see them on paper: no tick is a blank, and two are a double tick."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from questionnaires.catalogue import Answer
from questionnaires.catalogue.specs import NONE_OF_THESE, Kind, ticks_of
from questionnaires.forms import explain
from questionnaires.phrases import InputError
from questionnaires.wording.published import Question


class AnswerBoxesForm(forms.Form):
    """clinic/answer_boxes.html draws its questions. There is no scale to mistake."""

    def add_questions(self, questions: Sequence[Question], answers: Sequence[Answer] = ()) -> None:
        self.questions = questions
        for position, question in enumerate(questions, start=1):
            label = _("Question %(position)s") % {"position": position}
            answer = answers[question.number - 1] if answers else None
            self.fields[f"q{question.number}"] = _field(
                question, answer, label=label, required=False
            )

    def rows(self) -> list[tuple[forms.BoundField, Question]]:
        return [(self[f"q{question.number}"], question) for question in self.questions]

    def clean(self) -> None:
        for position, (field, question) in enumerate(self.rows(), start=1):
            given = self.cleaned_data.get(field.name)
            if given == [NONE_OF_THESE]:
                self.cleaned_data[field.name] = []
            elif isinstance(given, list) and NONE_OF_THESE in given:
                self.add_error(
                    field.name, _("Please tick “None of these” or the others, not both.")
                )
            else:
                if isinstance(given, list):
                    given = list(map(int, given)) or None
                elif isinstance(given, str):
                    given = given.replace("\r\n", "\n")
                try:
                    self.cleaned_data[field.name] = question.item.checked(given, position)
                except InputError as error:
                    self.add_error(field.name, explain(error))

    def answers(self) -> list[Answer]:
        """In the standard order."""
        return [self.cleaned_data[f"q{number}"] for number in range(1, len(self.questions) + 1)]


def _field(question: Question, answer: Answer, **options: Any) -> forms.Field:
    item = question.item
    if item.kind == Kind.COMMENT:
        return forms.CharField(initial=answer, widget=forms.Textarea({"rows": 4}), **options)
    if item.is_typed:
        return forms.IntegerField(initial=item.counted(answer), **options)
    choices: list[tuple[Any, str]] = list(question.answers)
    if item.kind == Kind.NUMBER:
        choices = [(number, str(number)) for number in item.values]
    elif item.kind == Kind.TICKS:
        choices.append((NONE_OF_THESE, _("None of these")))
    initial = [NONE_OF_THESE] if answer == [] else ticks_of(answer)
    return forms.MultipleChoiceField(
        choices=choices, initial=initial, widget=forms.CheckboxSelectMultiple, **options
    )
