"""The form that corrects how a waiting file is understood."""

import re
from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from questionnaires.models.response import ITEM_FIELDS
from questionnaires.models.upload import Upload
from questionnaires.phrases import InputError
from questionnaires.tables.problems import ProblemsError
from scoring.files.form_reader import STATEMENTS
from scoring.files.meanings import IGNORE
from scoring.files.options import ReadOptions
from scoring.importing.forms import AUTOMATIC, OptionsForm
from scoring.importing.presenters import (
    EPISODE_LABELS,
    FORM_LABELS,
    PATIENT_LABELS,
    Column,
    field_label,
    question_label,
)

UNNEEDED: dict[str, list[str]] = {
    Upload.Kind.PATIENTS: ["instrument", "scale", "order", "items", "impute", "joint", "value_set"],
    Upload.Kind.RESPONSES: ["impute", "value_set"],
    Upload.Kind.SCORES: ["date_order", "joint"],
}


class ReadingForm(OptionsForm):
    """Its result is the upload's `options`."""

    def __init__(
        self, *data: Any, upload: Upload, sheets: list[str], columns: list[Column]
    ) -> None:
        initial = dict(upload.options)
        for name, text in upload.options.get("columns", ()):
            initial[name], _bracket, codes = text.partition(" (")
            initial[f"codes{name}"] = codes.removesuffix(")")
        super().__init__(*data, initial=initial)  # type: ignore[misc]
        self._columns = columns
        self._asked: list[str] = []
        self.asks_for_columns = False
        unneeded = UNNEEDED[upload.kind] + ["encoding"] * bool(sheets)
        # One that was typed beside the file stays on offer, so that it can be taken back.
        if len(sheets) > 1 or initial.get("sheet"):
            self.fields["sheet"] = forms.ChoiceField(
                label=_("Worksheet"),
                required=False,
                choices=[AUTOMATIC, *zip(sheets, sheets, strict=True)],
            )
        else:
            unneeded.append("sheet")
        for name in unneeded:
            del self.fields[name]
        self._general = list(self.fields)
        if upload.kind == Upload.Kind.PATIENTS:
            self.fields["update"] = forms.BooleanField(
                label=_("Take over what the file has changed"),
                help_text=_(
                    "Such as a moved date, a cancellation or a new address. "
                    "Corrections by staff always stay."
                ),
                required=False,
            )
        chosen = ReadOptions.from_values(upload.options).companion
        choices = _meanings(upload.kind, columns, chosen.field_names if chosen else ITEM_FIELDS)
        for column in columns:
            name = f"${column.letter}"
            self.fields[name] = forms.ChoiceField(
                label=gettext("Column %(column)s") % {"column": column.name},
                required=False,
                choices=choices,
            )
            if upload.kind != Upload.Kind.SCORES and column.coded_field:
                self.fields[f"codes{name}"] = forms.CharField(
                    label=gettext("Codes in column %(column)s") % {"column": column.name},
                    help_text=_("What its numbers stand for, such as: 1 left, 2 right"),
                    required=False,
                )
                self._general.append(f"codes{name}")
        for field in self.fields.values():
            field.widget.attrs["form"] = "reading"  # They stand in several parts of the page.

    def ask(self, errors: Sequence[InputError]) -> None:
        """Brings forward the fields that settle these, and those of the columns that they name."""
        for error in errors:
            found = error.problems if isinstance(error, ProblemsError) else []
            faulty = {problem.column for problem in found}
            asked = [error.field, *(f"codes${c.letter}" for c in self._columns if c.name in faulty)]
            if error.field in ("columns", "scale", "date_order"):
                named = _columns_named(str(error.phrase), self._columns)
                for column in named:
                    asked += [f"${column.letter}", f"codes${column.letter}"]
                    self.fields[f"${column.letter}"].help_text = _about(column)
            asked = [name for name in asked if name in self.fields]
            self.asks_for_columns |= error.field == "items" or not asked
            self._asked += [name for name in asked if name not in self._asked]

    @property
    def asked(self) -> list[forms.BoundField]:
        return [self[name] for name in self._asked]

    @property
    def general(self) -> list[forms.BoundField]:
        return [self[name] for name in self._general if name not in self._asked]

    @property
    def has_choices(self) -> bool:
        return any(field.value() for field in self.general)

    def columns(self) -> list[tuple[Column, forms.BoundField | None]]:
        """Without the field where that was brought forward."""
        names = ((column, f"${column.letter}") for column in self._columns)
        return [(column, None if name in self._asked else self[name]) for column, name in names]

    def options(self) -> dict[str, Any]:
        chosen, columns = super().options(), []
        for column in self._columns:
            name = f"${column.letter}"
            meaning, codes = chosen.pop(name, ""), chosen.pop(f"codes{name}", "")
            if codes and meaning in ("", column.coded_field):
                meaning = f"{column.coded_field} ({codes})"
            columns += [(name, meaning)] * bool(meaning)
        if "sheet" in self.changed_data:
            # What was said of one sheet's columns does not hold for another's.
            return {name: value for name, value in chosen.items() if name != "items"}
        return chosen | {"columns": columns}


def _about(column: Column) -> str:
    return gettext("It holds, for example: %(examples)s. To leave it out, choose “Do not use”.") % {
        "examples": column.examples or "–"
    }


def _columns_named(text: str, columns: list[Column]) -> list[Column]:
    return [one for one in columns if one.heading and re.search(rf"\b{re.escape(one.name)}", text)]


def _meanings(kind: str, columns: list[Column], questions: Sequence[str]) -> list[tuple[Any, Any]]:
    choices: list[tuple[Any, Any]] = [
        ("", gettext("Automatic")),
        (IGNORE, gettext("Do not use")),
    ]
    if kind != Upload.Kind.SCORES:
        choices.append((gettext("Patient"), list(PATIENT_LABELS.items())))
        choices.append((gettext("Episode"), list(EPISODE_LABELS.items())))
    if kind != Upload.Kind.PATIENTS:
        is_import = kind == Upload.Kind.RESPONSES
        answers = [(one, field_label(one)) for one in (FORM_LABELS if is_import else STATEMENTS)]
        for occasion in dict.fromkeys(["", *(column.occasion for column in columns)]):
            if occasion and is_import:
                answers.append((f"{occasion}_date", field_label(f"{occasion}_date")))
            answers += [
                (f"{occasion}_{name}".lstrip("_"), question_label(occasion, position))
                for position, name in enumerate(questions, 1)
            ]
        choices.append((gettext("Response"), answers))
    return choices
