"""A form with a box for every text of a questionnaire, each beside the texts it is made from."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Any

from django import forms
from django.core import signing
from django.http import QueryDict
from django.utils.translation import gettext as _

from questionnaires.catalogue import ItemSpec
from questionnaires.edits import EditConflictError
from questionnaires.forms import explain
from questionnaires.phrases import InputError
from questionnaires.wording.slots import Slot, clean_text, text_key

SALT = "wording.seen"


@dataclass(frozen=True)
class Column:
    label: str
    language: str
    texts: Mapping[str, str]


@dataclass(frozen=True)
class TextToEdit:
    slot: Slot
    field: forms.BoundField
    references: list[tuple[Column, str]]
    source_change: str = ""
    confirm: forms.BoundField | None = None


@dataclass(frozen=True)
class Group:
    """The headings, or one question with its answers."""

    first: Slot
    rows: list[TextToEdit]
    share: forms.BoundField | None


class TextsForm(forms.Form):
    """Carries what the page showed when it was opened, so that only real changes are saved."""

    seen = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(
        self,
        data: QueryDict | None,
        *,
        slots: list[Slot],
        language: str,
        values: dict[str, Any],
        references: list[Column],
    ) -> None:
        super().__init__(data, initial={**values, "seen": _sign(values)})
        self.slots, self.references = slots, references
        self.value_names = [*self.declared_fields, *(slot.key for slot in slots)]
        self.value_names.remove("seen")
        for slot in slots:
            widget = forms.Textarea({"rows": 1 if slot.points is not None else 2, "lang": language})
            self.fields[slot.key] = forms.CharField(label=slot.label, required=False, widget=widget)
        self.items = list(dict.fromkeys(slot.item for slot in slots if slot.item))
        for item in self.items:
            if others := self._sharing(item):
                numbers = ", ".join(str(other.number) for other in others)
                self.fields[f"share_{item.number}"] = forms.BooleanField(
                    label=_("Copy the answers of question %(number)s to: %(others)s")
                    % {"number": item.number, "others": numbers},
                    required=False,
                )

    def clean(self) -> None:
        for slot in self.slots:
            try:
                self.cleaned_data[slot.key] = clean_text(slot, self.cleaned_data.get(slot.key, ""))
            except InputError as error:
                self.add_error(slot.key, explain(error))
        if not self.errors:
            self._share_answers()

    @cached_property
    def seen_values(self) -> dict[str, Any]:
        try:
            return dict(signing.loads(self.cleaned_data.get("seen", ""), salt=SALT))
        except signing.BadSignature:
            return {}  # Then every difference from what is saved counts as a conflict.

    @property
    def values(self) -> dict[str, Any]:
        return {name: self.cleaned_data[name] for name in self.value_names if name in self.fields}

    def show(self, error: EditConflictError) -> None:
        # The editor has now seen the other version, so saving again is a choice.
        self.data = {**dict(self.data.items()), "seen": _sign(self.seen_values | error.theirs)}
        message = _(
            "Someone else has meanwhile changed this to “%(text)s”. "
            "Save again to replace that with what is in the box."
        )
        for name, value in error.theirs.items():
            text = ", ".join(map(str, value)) if isinstance(value, list) else value
            self.add_error(name, message % {"text": text})

    @property
    def other_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.declared_fields if name in self.fields]

    @property
    def groups(self) -> list[Group]:
        groups = []
        for item, slots in groupby(self.slots, key=lambda slot: slot.item):
            rows = [self.row(slot) for slot in slots]
            name = f"share_{item.number}" if item else ""
            groups.append(Group(rows[0].slot, rows, self[name] if name in self.fields else None))
        return groups

    def row(self, slot: Slot) -> TextToEdit:
        references = [(column, column.texts.get(slot.key, "")) for column in self.references]
        return TextToEdit(slot, self[slot.key], references)

    def _sharing(self, item: ItemSpec) -> list[ItemSpec]:
        return [
            other
            for other in self.items
            if item.answer_scale and _scale(other) == _scale(item) and other != item
        ]

    def _share_answers(self) -> None:
        shared: dict[object, list[str]] = {}
        for item in self.items:
            if self.cleaned_data.get(f"share_{item.number}"):
                answers = [self.cleaned_data[text_key(item.number, v)] for v in item.worded_values]
                if not all(answers):
                    self.add_error(f"share_{item.number}", _("Fill in all its answers first."))
                elif shared.setdefault(_scale(item), answers) != answers:
                    self.add_error(
                        f"share_{item.number}",
                        _("Another question’s answers are being copied here. Tick only one."),
                    )
        for item in self.items:
            for points, answer in zip(
                item.worded_values, shared.get(_scale(item), ()), strict=False
            ):
                self.cleaned_data[text_key(item.number, points)] = answer


def _scale(item: ItemSpec) -> tuple[str, tuple[int, ...]]:
    return item.answer_scale, item.worded_values


def _sign(values: Mapping[str, Any]) -> str:
    return signing.dumps(values, salt=SALT, compress=True)
