"""The two pages of loading: the text or file, then the preview."""

from dataclasses import dataclass
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from questionnaires.forms import explain
from questionnaires.phrases import InputError
from questionnaires.wording.content import Content
from questionnaires.wording.loading.points import Points
from questionnaires.wording.loading.printed_form import read_printed_form
from questionnaires.wording.loading.reading import PrintedForm
from questionnaires.wording.loading.sources import MAX_BYTES, read_source
from questionnaires.wording.loading.translator_files import take_back
from questionnaires.wording.slots import HEADINGS
from questionnaires.wording.status import Status


class SourceForm(forms.Form):
    text = forms.CharField(
        label=_("Paste the form"),
        help_text=_(
            "Its title, instruction and recall period, then the numbered questions, "
            "each followed by its five answers."
        ),
        widget=forms.Textarea({"rows": 14}),
        required=False,
    )
    file = forms.FileField(
        label=_("Or choose a file"),
        help_text=_("The form as a text file, or a spreadsheet or PO file from a translator."),
        required=False,
    )

    def __init__(self, *args: Any, status: Status) -> None:
        super().__init__(*args)
        self.status = status
        self.fields["text"].widget.attrs["lang"] = status.language
        if not status.is_oxford:
            del self.fields["text"]
            self.fields["file"] = forms.FileField(label=_("Translated file"))

    def clean(self) -> None:
        text, file = self.cleaned_data.get("text"), self.cleaned_data.get("file")
        if self.errors:
            return
        if bool(text) == bool(file):
            raise forms.ValidationError(_("Either paste the form or choose a file."))
        try:
            self.source = read_source(file.read(MAX_BYTES + 1) if file else str(text).encode())
            if isinstance(self.source, str):
                read_printed_form(self.source, self.status.spec)
            else:
                take_back(self.status, self.source)
        except InputError as error:
            self.add_error("file" if file else "text", explain(error))


@dataclass(frozen=True)
class PreviewQuestion:
    position: int
    topic: forms.BoundField
    text: str
    answers: list[tuple[int | None, str]]


class PreviewForm(forms.Form):
    """What the reader cannot know for sure, for the person to confirm or correct."""

    first_answer_points = forms.TypedChoiceField(
        label=_("Each question’s first answer means"),
        choices=[(4, _("The least symptoms: 4 points")), (0, _("The most symptoms: 0 points"))],
        coerce=int,
        widget=forms.RadioSelect,
        error_messages={"required": _("The form leaves this open. Read its answers, and choose.")},
    )
    licence_reference = forms.CharField(
        label=_("Licence reference"), max_length=200, required=False
    )

    def __init__(self, data: QueryDict | None, printed: PrintedForm, status: Status) -> None:
        self.printed, self.status = printed, status
        numbers = status.spec.numbers
        self.topic_names = [f"topic_{position}" for position in numbers]
        if data and (known := status.spec.orders.get(data.get("order", ""))):
            data = data.copy()
            for name, number in zip(self.topic_names, known, strict=True):
                data[name] = str(number)
        initial = {
            **printed.headings,
            **printed.licence(replacing=status.content),
            **dict(zip(self.topic_names, numbers, strict=True)),
            "first_answer_points": Points(printed, numbers, status.content).settled,
        }
        super().__init__(data, initial=initial)
        self.fields["first_answer_points"].help_text = printed.codes_note.render(gettext)
        for key, label in HEADINGS.items():
            self.fields[key] = forms.CharField(
                label=gettext(label),
                required=key != "copyright_line",
                widget=forms.Textarea({"rows": 2, "lang": status.language}),
            )
        topics = [(item.number, gettext(item.label)) for item in status.spec.items]
        for position, name in enumerate(self.topic_names, start=1):
            self.fields[name] = forms.TypedChoiceField(
                label=_("Topic of question %(position)s") % {"position": position},
                choices=topics,
                coerce=int,
            )

    def clean(self) -> None:
        order = [self.cleaned_data.get(name) for name in self.topic_names]
        for name, number in zip(self.topic_names, order, strict=True):
            if number and order.count(number) > 1:
                self.add_error(name, _("Another question has this topic too."))

    @property
    def content(self) -> Content:
        data = self.cleaned_data
        order = [data[name] for name in self.topic_names]
        content = self.printed.content(order, data["first_answer_points"], self.status.content)
        return content.changed(data)

    @property
    def shown_points(self) -> str:
        points = str(self["first_answer_points"].value())
        return points if points in ("4", "0") else ""

    @property
    def heading_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in (*HEADINGS, "licence_reference")]

    @property
    def doubts(self) -> list[str]:
        printed, status = self.printed, self.status
        chosen = int(self.shown_points) if self.shown_points else None
        doubts, order = list(printed.doubts), list(status.spec.numbers)
        topics = [str(self[name].value()) for name in self.topic_names]
        if set(topics) == set(map(str, order)):
            order = list(map(int, topics))
            doubts += printed.order_doubts(order)
        doubts += Points(printed, order, status.content).doubts(chosen)
        content = printed.content(order, chosen or 0, status.content)
        headings = {key: self[key].value() or "" for key in HEADINGS}
        doubts += content.changed(headings).why_not_publishable(status.language)
        return [doubt.render(gettext) for doubt in doubts]

    @property
    def notes(self) -> list[str]:
        return [note.render(gettext) for note in self.printed.notes]

    @property
    def questions(self) -> list[PreviewQuestion]:
        first = int(self.shown_points) if self.shown_points else None
        return [
            PreviewQuestion(
                position,
                self[f"topic_{position}"],
                question.text,
                [
                    (None if first is None else abs(first - place), answer)
                    for place, answer in enumerate(question.answers)
                ],
            )
            for position, question in enumerate(self.printed.questions, start=1)
        ]
