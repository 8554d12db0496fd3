from collections.abc import Collection, Mapping
from functools import lru_cache
from typing import Any

from crispy_forms.helper import FormHelper
from crispy_forms.utils import render_crispy_form
from django import forms
from django.utils.safestring import SafeString
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from questionnaires.catalogue import OXFORD, Answer
from questionnaires.catalogue.specs import COMMENT_LENGTH, NONE_OF_THESE, Kind
from questionnaires.languages import revision
from questionnaires.wording.published import FormText, Question


class QuestionField(forms.Field):
    layout: str
    """Which part of oxford/question.html draws it."""

    def __init__(self, question: Question, position: int, **options: Any) -> None:
        label = _("Question %(position)s") % {"position": position}
        super().__init__(label=label, required=False, **options)
        self.question, self.position = question, position

    @property
    def is_radio(self) -> bool:
        return isinstance(self, ChoiceField)


class ChoiceField(QuestionField, forms.TypedChoiceField):
    widget = forms.RadioSelect

    def __init__(self, question: Question, position: int, layout: str) -> None:
        self.layout = layout
        numbers = [(number, str(number)) for number in question.item.values]
        message = _("Please choose one of the answers.")
        if layout == "row":
            message = _("Please choose one of the five answers.")
        super().__init__(
            question,
            position,
            choices=numbers if layout == "scale" else question.answers,
            coerce=int,
            empty_value=None,
            error_messages={"invalid_choice": message},
        )


class NumberField(QuestionField, forms.IntegerField):
    layout = "number"

    def __init__(self, question: Question, position: int) -> None:
        low, high = min(question.item.values), max(question.item.values)
        self.hint = _("Type a whole number from %(low)s to %(high)s.") % {"low": low, "high": high}
        messages = dict.fromkeys(("invalid", "min_value", "max_value"), self.hint)
        super().__init__(question, position, min_value=low, max_value=high, error_messages=messages)


class TicksField(QuestionField, forms.MultipleChoiceField):
    layout = "ticks"
    widget = forms.CheckboxSelectMultiple

    def __init__(self, question: Question, position: int) -> None:
        super().__init__(
            question,
            position,
            choices=[*question.answers, (NONE_OF_THESE, _("None of these"))],
            error_messages={"invalid_choice": _("Please choose one of the answers.")},
        )

    def clean(self, value: Any) -> Answer:
        ticks = set(super().clean(value))
        if NONE_OF_THESE in ticks and len(ticks) > 1:
            raise forms.ValidationError(_("Please tick “None of these” or the others, not both."))
        return sorted(map(int, ticks - {NONE_OF_THESE})) if ticks else None


class CommentField(QuestionField, forms.CharField):
    layout = "comment"
    widget = forms.Textarea({"rows": 3})

    def __init__(self, question: Question, position: int) -> None:
        too_long = _("Please shorten this to %(limit)s characters.") % {"limit": COMMENT_LENGTH}
        super().__init__(
            question,
            position,
            max_length=COMMENT_LENGTH,
            empty_value=None,
            error_messages={"max_length": too_long},
        )

    def to_python(self, value: Any) -> Any:
        # A browser counts a line break as one character, and sends it as two.
        return super().to_python((value or "").replace("\r\n", "\n").replace("\0", ""))


def _field(text: FormText, question: Question, position: int) -> QuestionField:
    match question.item.kind:
        case Kind.CHOICE:
            return ChoiceField(question, position, "row" if text.instrument in OXFORD else "list")
        case Kind.NUMBER if not question.item.is_typed:
            return ChoiceField(question, position, "scale")
        case Kind.NUMBER:
            return NumberField(question, position)
        case Kind.TICKS:
            return TicksField(question, position)
    return CommentField(question, position)


@lru_cache(maxsize=64)
def _fields(text: FormText, interface_language: str, strings: str) -> dict[str, QuestionField]:
    # Shared, since no form changes them and building them is a tenth of a patient's journey.
    return {
        f"q{question.number}": _field(text, question, position)
        for position, question in enumerate(text.questions, start=1)
    }


def as_posted(answers: Mapping[str, Answer]) -> dict[str, Any]:
    return {name: [NONE_OF_THESE] if answer == [] else answer for name, answer in answers.items()}


def unanswered(text: FormText, answers: Collection[str]) -> list[tuple[int, str]]:
    """The position and the field of each question that is still open."""
    return [
        (position, f"q{question.number}")
        for position, question in enumerate(text.questions, start=1)
        if f"q{question.number}" not in answers and not question.item.is_optional
    ]


class AnswerForm(forms.Form):
    """Fields are named by standard item number and hold points, so they suit every language."""

    def __init__(
        self, text: FormText, data: Mapping[str, Any] | None, skipped: Collection[str] = ()
    ) -> None:
        super().__init__(data)
        self.text = text
        self.skipped = skipped
        language = get_language()
        self.questions = _fields(text, language, revision(language))
        self.fields = dict(self.questions)

    def answers(self) -> dict[str, Answer]:
        """Every valid answer, even where another is not."""
        self.is_valid()
        return {name: answer for name, answer in self.cleaned_data.items() if answer is not None}

    def rejected(self) -> dict[str, Any]:
        return {name: self[name].data for name in self.errors}

    def as_questions(self, **context: Any) -> SafeString:
        helper = FormHelper()
        helper.form_tag = False
        helper.field_template = "oxford/question.html"
        return render_crispy_form(self, helper, context)
