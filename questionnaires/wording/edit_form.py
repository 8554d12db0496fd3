"""The side-by-side editor."""

import re
from dataclasses import replace
from typing import TYPE_CHECKING

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from questionnaires.wording.diff import word_diff
from questionnaires.wording.slots import Slot, slots_of
from questionnaires.wording.status import Status
from questionnaires.wording.texts_form import Column, TextsForm, TextToEdit

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise


def either(
    label: "StrOrPromise", no: "StrOrPromise", yes: "StrOrPromise"
) -> forms.TypedChoiceField:
    return forms.TypedChoiceField(
        label=label,
        choices=[(False, no), (True, yes)],
        coerce=lambda value: value == "True",
        widget=forms.RadioSelect,
    )


class OrderField(forms.CharField):
    def prepare_value(self, value: list[int] | str) -> str:
        return ", ".join(map(str, value)) if isinstance(value, list) else value


class EditForm(TextsForm):
    is_sample = either(_("Kind of wording"), _("Licensed"), _("Sample"))
    licence_reference = forms.CharField(
        label=_("Licence reference"),
        help_text=_("For your records. Patients do not see it."),
        max_length=200,
        required=False,
    )
    order = OrderField(label=_("Order of the questions"), max_length=200)
    most_symptoms_first = either(
        _("Order of the answers"), _("Least symptoms first"), _("Most symptoms first")
    )

    def __init__(self, data: QueryDict | None, status: Status) -> None:
        self.status = status
        sources = {f"source_{key}": text for key, text in status.source_texts.items()}
        super().__init__(
            data,
            slots=slots_of(status.spec),
            language=status.language,
            values=status.content.values | sources | {"structure": status.structure},
            references=[_column(status.source)] if status.source else [],
        )
        self.fields["order"].help_text = _(
            "The numbers on this page, in the order that patients see. Or one of: %(known)s."
        ) % {"known": ", ".join(status.spec.orders)}
        if not status.is_oxford:
            del self.fields["is_sample"], self.fields["order"], self.fields["most_symptoms_first"]
        if not status.spec.is_licensed:
            del self.fields["licence_reference"]
        for slot in status.to_review:
            self.fields[f"confirm_{slot.key}"] = forms.BooleanField(
                label=_("The translation is still right"), required=False
            )

    def clean_order(self) -> list[int]:
        spec, text = self.status.spec, self.cleaned_data["order"].lower()
        order = list(spec.orders.get(text) or map(int, re.findall("[0-9]+", text)))
        if sorted(order) != list(spec.numbers):
            raise forms.ValidationError(_("The order must name every question exactly once."))
        return order

    @property
    def checked(self) -> dict[str, str]:
        """The source, as the page showed it, of each text that was changed or confirmed."""
        seen = self.seen_values
        return {
            slot.key: seen[f"source_{slot.key}"]
            for slot in self.slots
            if f"source_{slot.key}" in seen
            and (
                self.cleaned_data[slot.key] != seen[slot.key]
                or self.cleaned_data.get(f"confirm_{slot.key}")
            )
        }

    def row(self, slot: Slot) -> TextToEdit:
        row = super().row(slot)
        if slot not in self.status.to_review:
            return row
        old, new = self.status.checked_source[slot.key], self.status.source_texts[slot.key]
        return replace(row, source_change=word_diff(old, new), confirm=self[f"confirm_{slot.key}"])


def _column(source: Status) -> Column:
    # Beside a licensed translation, our sample must not be taken for its original.
    kind = _("Sample") if source.content.is_sample else _("Licensed")
    label = f"{source.language_name} ({kind})" if source.is_oxford else source.language_name
    return Column(label, source.language, source.content.texts)
