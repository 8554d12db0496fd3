"""An import's columns, counts and first rows, as its page words them."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from itertools import islice
from typing import Any

from django.utils.formats import date_format
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from questionnaires.models import Clinic, Episode, Patient
from questionnaires.models.instrument import spec_of
from questionnaires.models.schedule import time_point_label
from questionnaires.models.value_set import value_set_of
from questionnaires.phrases import InputError, Phrase
from questionnaires.tables.cells import quote, read_number
from questionnaires.tables.problems import MAX_PROBLEMS, AmbiguityError, ProblemsError
from scoring.files.companion_reader import Reader
from scoring.files.field_headings import field_of
from scoring.files.form_reader import FormReader
from scoring.files.headings import item_of
from scoring.files.meanings import Meanings
from scoring.importing.records import Form, Record
from scoring.importing.summary import Change, Outcome, Summary
from scoring.importing.three_way import ENDS_FOLLOW_UP
from scoring.importing.values import time_point
from scoring.results.display import Figure
from scoring.rules.scales import Scale
from scoring.rules.totals import score

MAX_COLUMNS_SHOWN = 500
EXAMPLES = 2
_TAKEN_FOR = re.compile(r"(?<= = )\w+(?=, |$)")
MAY_BE_CODED = {
    "side",
    "sex",
    "joint",
    "procedure",
    "consent",
    "has_died",
    "cancelled",
    "time_point",
}

PATIENT_LABELS = {
    "patient_id": _("Patient ID"),
    "family_name": _("Family name"),
    "given_name": _("Given name"),
    "name": _("Name"),
    "date_of_birth": _("Date of birth"),
    "sex": _("Sex"),
    "language": _("Language"),
    "email": _("E-mail address"),
    "phone": _("Telephone number"),
    **{name: getattr(Patient, name).field.verbose_name for name in Patient.CONTACT_FIELDS},
    "house_number": _("House number"),
    "consent": _("Consent"),
    "has_died": _("The patient has died"),
    "date_of_death": _("Date of death"),
    "withdrawn": _("Consent withdrawn"),
    "status": _("Status (died, withdrawn or cancelled)"),
}
EPISODE_LABELS = {
    "joint": _("Joint"),
    "side": _("Side"),
    "procedure": _("Procedure"),
    "surgeon": _("Surgeon"),
    "treatment_date": _("Treatment date"),
    "cancelled": _("Cancelled"),
    "revision_flag": _("Revision (yes or no)"),
}
FORM_LABELS = {
    "instrument": _("Questionnaire"),
    "date": _("Date of the form"),
    "time_point": _("Time point"),
    "scale": _("Answer scale"),
}
LABELS = {
    **PATIENT_LABELS,
    **EPISODE_LABELS,
    **FORM_LABELS,
    "address": _("Postal address"),
    "alive": _("The patient is alive"),
    "stamp": FORM_LABELS["date"],
    "episode": _("Episode"),
    "anonymous": _("Anonymous record"),
    "provider": _("Hospital"),
    "record_year": _("Year"),
    "age_band": _("Age group"),
    "answered_by": _("Who answered"),
    "mode": _("How the answers were given"),
    "wording": _("Wording"),
    "wording_edition": _("Edition"),
}


@dataclass(frozen=True)
class Column:
    letter: str
    heading: str
    name: str
    """As messages name it."""
    examples: str
    meaning: str
    """In words; empty if the column is not used."""
    occasion: str
    """The time point in its heading, where a row holds several forms."""
    coded_field: str
    """The detail that it holds, if that is given as numbers which may need explaining."""


@dataclass(frozen=True)
class PreviewRow:
    row: int
    patient: Patient
    episode: Episode | None
    instrument: str = ""
    time_point: str = ""
    completed_on: date | None = None
    total: Figure | None = None


@dataclass(frozen=True)
class ChangeRow:
    row: int
    identifier: str
    site: str
    field: str
    old: str
    new: str
    outcome: Outcome
    result: str


class Trouble:
    """Why a file cannot be used as it is: a list of faults, or one sentence."""

    def __init__(self, error: InputError) -> None:
        found = error.problems if isinstance(error, ProblemsError) else []
        self.problems = [(one.row, one.column, one.phrase.render(gettext)) for one in found]
        self.has_more = len(found) >= MAX_PROBLEMS
        self.text = in_page_words(error.phrase)
        self.option = error.option if isinstance(error, AmbiguityError) else ""


def describe_columns(
    meanings: Meanings, reader: Reader | None, *, is_settled: bool
) -> list[Column]:
    """Until the layout is settled, a column is described by its heading alone."""
    table = meanings.table
    sample = [cells for _row, cells in islice(table.rows(), 20)]
    fields = {column: field for field, column in meanings.used.items()}
    own_totals = dict(reader.totals.pairs) if isinstance(reader, FormReader) else {}
    columns = []
    for at, heading in enumerate(table.header[:MAX_COLUMNS_SHOWN]):
        item = item_of(meanings.heading(at))
        field = fields.get(at) if is_settled else fields.get(at, field_of(meanings.heading(at)))
        if at in meanings.questions:
            label, position, topic = meanings.questions[at]
            meaning = f"{question_label(label, position)}: {gettext(topic)}"
        elif at in own_totals:
            meaning = gettext("The file’s own total, checked against ours")
        elif item and item.position and not is_settled:
            meaning = question_label(item.time, item.position)
        else:
            meaning = field_label(field) if field else ""
        examples = dict.fromkeys(quote(cells[at]) for cells in sample if cells[at].strip())
        shown = " · ".join(islice(examples, EXAMPLES))
        occasion = item.time if item else ""
        is_coded = field in MAY_BE_CODED and any(read_number(one) is not None for one in examples)
        names = (table.letter(at), quote(heading), table.name(at))
        columns.append(Column(*names, shown, meaning, occasion, str(field) if is_coded else ""))
    return columns


def field_label(key: str) -> str:
    """The key of a field that belongs to one of a row's forms begins with that form's label."""
    fitting = [field for field in LABELS if f"_{key}".endswith(f"_{field}")]
    if not fitting:
        return key
    field = max(fitting, key=len)
    return _on_occasion(key.removesuffix(field).rstrip("_"), str(LABELS[field]))


def in_page_words(phrase: Phrase) -> str:
    """With each field named as the page's lists name it, not as an option would."""
    values = dict(phrase.values)
    if isinstance(meaning := values.get("meaning"), str):
        values["meaning"] = f"“{field_label(meaning)}”" if meaning in LABELS else meaning
    if isinstance(columns := values.get("columns"), str):
        values["columns"] = _TAKEN_FOR.sub(lambda found: field_label(found[0]), columns)
    return Phrase(phrase.template, values).render(gettext)


def question_label(occasion: str, position: int) -> str:
    return _on_occasion(occasion, gettext("Question %(position)s") % {"position": position})


def _on_occasion(occasion: str, text: str) -> str:
    try:
        name = time_point_label(time_point(occasion)) or gettext("After treatment")
    except InputError:
        name = occasion
    return f"{text} ({name})" if name else text


def counts(summary: Summary) -> list[dict[str, object]]:
    labels = {
        "patients": gettext("New patients"),
        "episodes": gettext("New episodes"),
        "responses": gettext("New responses"),
    }
    return [
        {
            "label": label,
            "added": summary.added[name],
            "present": summary.present[name],
            "completed": summary.completed[name],
            "changed": summary.changed[name],
        }
        for name, label in labels.items()
        if name != "responses" or summary.added[name] or summary.present[name]
    ]


def change_rows(
    changes: Iterable[Change], day: Callable[[date], str] = date_format
) -> Iterator[ChangeRow]:
    results = {
        Outcome.TAKEN: gettext("Taken over."),
        Outcome.WAITS: gettext("Taken over only if you tick the box."),
        Outcome.KEPT: gettext("The record stays as staff have it. Edit it if the file is right."),
    }
    for one in changes:
        result = results[one.outcome]
        if one.outcome is Outcome.TAKEN and ENDS_FOLLOW_UP.get(one.field) == one.new:
            result += " " + gettext("Follow-up ends.")
        old, new = (_shown(one, value, day) for value in (one.old, one.new))
        label = field_label(one.field.removeprefix("is_"))
        yield ChangeRow(one.row, one.identifier, one.site, label, old, new, one.outcome, result)


def _shown(change: Change, value: Any, day: Callable[[date], str]) -> str:
    if isinstance(value, bool):
        return gettext("Yes") if value else gettext("No")
    if isinstance(value, date):
        return day(value)
    if change.field == "address":
        return str(value or "–")
    field: Any = (Episode if change.site else Patient)._meta.get_field(change.field)
    return str(dict(field.choices or ()).get(value, value or "–"))


def _first_score(form: Form, scale: Scale, clinic: Clinic) -> Figure:
    spec = spec_of(form.instrument)
    result = score(spec, form.answers, value_set=value_set_of(clinic, spec))
    return Figure(result.total, scale)


def preview_rows(records: list[Record], scale: Scale, clinic: Clinic) -> list[PreviewRow]:
    rows = []
    for record in records:
        patient = Patient(identifier=record.identifier, **record.patient)
        episode = Episode(**record.episode) if "joint" in record.episode else None
        rows += [
            PreviewRow(
                record.row,
                patient,
                episode,
                gettext(spec_of(form.instrument).abbreviation),
                time_point_label(form.time_point),
                form.completed_on,
                _first_score(form, scale, clinic),
            )
            for form in record.forms
        ] or [PreviewRow(record.row, patient, episode)]
    return rows
