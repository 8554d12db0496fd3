"""A questionnaire's details, and its questions."""

import re
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from questionnaires.catalogue import plain_code
from questionnaires.catalogue.checks import CODE_LENGTH, LABEL_LENGTH, MAX_VALUE
from questionnaires.catalogue.specs import Better, ItemSpec, Kind
from questionnaires.forms import explain
from questionnaires.languages import language_choices
from questionnaires.models import Episode
from questionnaires.phrases import InputError
from questionnaires.wording.defining.structure import Typed
from questionnaires.wording.edit_form import either
from questionnaires.wording.slots import clean_text

KINDS = {
    Kind.CHOICE: _("Single choice"),
    Kind.NUMBER: _("Number in a range"),
    Kind.TICKS: _("Tick list"),
    Kind.COMMENT: _("Comment"),
}
ENDS = {
    Better.LOWER: _("Lower is better"),
    Better.HIGHER: _("Higher is better"),
    Better.NEITHER: _("Neither is better"),
}
ANSWER = re.compile(r"([-−]?[0-9][0-9.,]{0,8})\s*[=\t]\s*(\S.*)")
NUMBERING = re.compile(r"^[0-9]{1,2}[.)]\s+")


class CodeField(forms.CharField):
    def __init__(self, **options: Any) -> None:
        hint = _("Short, such as sleep-16. Exports name their columns after it. It cannot change.")
        super().__init__(label=_("Code"), max_length=CODE_LENGTH, **{"help_text": hint, **options})

    def to_python(self, value: Any) -> str:
        return plain_code(super().to_python(value) or "")


class CopyForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=LABEL_LENGTH)
    code = CodeField()


class DetailsForm(CopyForm):
    language = forms.ChoiceField(
        label=_("Language in which you type it"),
        choices=language_choices,
        help_text=_("The other languages are translated from this one."),
    )
    joint = forms.ChoiceField(
        label=_("Joint"), choices=[("", _("Any joint")), *Episode.Joint.choices], required=False
    )
    is_about_person = either(
        _("What it asks about"),
        _("One joint: it is asked for each joint that is due"),
        _("The person: it is asked once"),
    )
    is_licensed = forms.BooleanField(
        label=_("Its wording is licensed from someone else"),
        help_text=_("The file for another site then holds no wording."),
        required=False,
    )


class UploadForm(forms.Form):
    file = forms.FileField(label=_("File"))
    code = CodeField(required=False, help_text=_("Only if the file’s own code is taken here."))


class VersionedForm(forms.Form):
    version = forms.CharField(widget=forms.HiddenInput, required=False)


class ItemForm(VersionedForm):
    """Adds several questions with the same answers, or edits the one that has a `number`."""

    questions = forms.CharField(
        label=_("Questions"),
        help_text=_("One on each line, as patients will read it."),
        widget=forms.Textarea({"rows": 8}),
    )
    answers = forms.CharField(
        label=_("Answers"),
        help_text=_("One on each line, with its points first, such as “0 = Never”."),
        widget=forms.Textarea({"rows": 6}),
    )
    lowest = forms.IntegerField(label=_("Lowest number"), min_value=0, max_value=MAX_VALUE)
    lowest_text = forms.CharField(label=_("What the lowest number means"))
    highest = forms.IntegerField(label=_("Highest number"), min_value=1, max_value=MAX_VALUE)
    highest_text = forms.CharField(label=_("What the highest number means"))
    better = forms.ChoiceField(
        label=_("Which points are better?"),
        help_text=_("Only a question with a better end can be part of a score."),
        choices=ENDS.items(),
        widget=forms.RadioSelect,
    )
    FIELDS = {
        Kind.CHOICE: ("answers", "better"),
        Kind.NUMBER: ("lowest", "lowest_text", "highest", "highest_text", "better"),
        Kind.TICKS: ("answers",),
        Kind.COMMENT: (),
    }

    def __init__(
        self, data: QueryDict | None, kind: Kind, like: Typed | None, number: int = 0
    ) -> None:
        super().__init__(data, initial=_as_fields(like) if like else {})
        self.kind, self.number = kind, number
        self.fields = {n: self.fields[n] for n in ("version", "questions", *self.FIELDS[kind])}
        if number and like:
            self.initial["questions"] = like.question
            self.fields["questions"] = forms.CharField(
                label=_("Question"), widget=forms.Textarea({"rows": 2})
            )
        if kind == Kind.TICKS:
            self.fields["answers"].help_text = _("One on each line, as patients will read it.")

    def clean_questions(self) -> list[str]:
        text = self.cleaned_data["questions"]
        # The form numbers its questions itself.
        lines = [text] if self.number else [NUMBERING.sub("", line) for line in _lines(text)]
        return [_cleaned(line) for line in lines]

    def clean_answers(self) -> dict[int, str]:
        lines = _lines(self.cleaned_data["answers"])
        found = [ANSWER.fullmatch(line) for line in lines]
        if not any(found) and self.data.get("better", Better.NEITHER) == Better.NEITHER:
            answers = dict(enumerate(map(_cleaned, lines), start=1))
        else:
            answers = {}
            for line, match in zip(lines, found, strict=True):
                if not (match and match[1].isdigit()) or int(match[1]) in answers:
                    unread = _("“%(line)s” needs whole points of its own first, as in “0 = Never”.")
                    raise forms.ValidationError(unread % {"line": line[:60]})
                answers[int(match[1])] = _cleaned(match[2])
        if len(set(answers.values())) < len(answers):
            raise forms.ValidationError(_("Two answers read the same. Change or remove one."))
        return answers

    def clean(self) -> None:
        data = self.cleaned_data
        if self.kind == Kind.NUMBER and not self.errors:
            if data["lowest"] >= data["highest"]:
                self.add_error("highest", _("This must be above the lowest."))
            else:
                ends = ("lowest", "highest")
                data["answers"] = {data[end]: _cleaned(data[f"{end}_text"]) for end in ends}

    @property
    def typed(self) -> list[Typed]:
        data = self.cleaned_data
        answers, better = data.get("answers", {}), Better(data.get("better", Better.NEITHER))
        values = range(min(answers), max(answers) + 1) if self.kind == Kind.NUMBER else answers
        item = ItemSpec(self.number, "", "", self.kind, tuple(values), better)
        return [Typed(item, question, answers) for question in data["questions"]]


def _as_fields(typed: Typed) -> dict[str, Any]:
    item, answers = typed.item, typed.answers
    if item.kind == Kind.NUMBER:
        (low, low_text), (high, high_text) = answers.items()
        own = {"lowest": low, "lowest_text": low_text, "highest": high, "highest_text": high_text}
    elif item.kind == Kind.TICKS and item.values == tuple(range(1, len(answers) + 1)):
        own = {"answers": "\n".join(answers.values())}
    else:
        own = {"answers": "\n".join(f"{value} = {text}" for value, text in answers.items())}
    return {"better": item.better, **own}


def _lines(text: str) -> list[str]:
    return [line.strip() for line in text.splitlines() if line.strip()]


def _cleaned(text: str) -> str:
    try:
        return clean_text(None, text)
    except InputError as error:
        raise forms.ValidationError(explain(error)) from None
