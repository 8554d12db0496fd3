"""What each column of an export means, in the active language."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from django.utils.translation import gettext as _

from questionnaires.catalogue import POINTS, InstrumentSpec
from questionnaires.languages import language_codes
from questionnaires.models import Episode, Patient
from questionnaires.models.schedule import time_point_label
from questionnaires.tables.variables import Kind
from scoring.exporting.row_shapes import BASELINE, LATEST, Column
from scoring.exporting.selection import Selection
from scoring.files.columns import column_name, score_scales
from scoring.rules.scales import CURRENT


class ColumnNote(NamedTuple):
    meaning: str
    values: str = ""
    missing: str = ""
    # The rest is for SPSS and Stata.
    kind: Kind = Kind.TEXT
    scale: str = ""
    codes: Mapping[int, str] = {}
    """The number that stands for each of the table's words, or what an answer's points mean."""
    is_answer: bool = False


def codebook_rows(selection: Selection, columns: Sequence[Column]) -> Iterator[list[str]]:
    yield [_("Column"), _("Meaning"), _("Values and direction"), _("Missing values")]
    for column, note in zip(columns, column_notes(selection, columns), strict=True):
        meaning, missing = note.meaning, note.missing
        if column.occasion:
            meaning = f"{_occasion_label(column.occasion)}: {meaning}"
            missing = " ".join([missing, _("Empty if there is no such form.")]).strip()
        yield [column.heading, meaning, note.values, missing]


def column_notes(selection: Selection, columns: Iterable[Column]) -> list[ColumnNote]:
    entries = {
        **_episode_entries(selection.de_identified),
        **_form_entries(),
        **_item_entries(selection.spec),
        **_score_entries(selection.spec),
    }
    return [entries[column.name] for column in columns]


def _occasion_label(occasion: str) -> str:
    labels = {
        BASELINE: _("Baseline, with no time point"),
        LATEST: _("Latest score, if it has no time point"),
    }
    return labels.get(occasion) or time_point_label(occasion)


def _choice(meaning: str, words: Sequence[str], missing: str = "") -> ColumnNote:
    """Analysts' scripts rely on the numbers, so a new word goes last."""
    codes = dict(enumerate(words, 1))
    return ColumnNote(meaning, ", ".join(words), missing, Kind.INTEGER, codes=codes)


def _mark(meaning: str) -> ColumnNote:
    codes = {0: "no", 1: "yes"}
    return ColumnNote(meaning, "yes", _("Empty otherwise."), Kind.INTEGER, codes=codes)


def _date(meaning: str) -> ColumnNote:
    return ColumnNote(meaning, _("Year-month-day"), _("Empty if not recorded."), Kind.DATE)


def _count(meaning: str, values: str = "", missing: str = "") -> ColumnNote:
    return ColumnNote(meaning, values, missing, Kind.INTEGER)


def _episode_entries(de_identified: bool) -> dict[str, ColumnNote]:
    unknown, otherwise = _("Empty if not recorded."), _("Empty otherwise.")
    name = _("A pseudonym") if de_identified else _("As recorded")
    return {
        "patient_id": ColumnNote(_("Patient ID"), name),
        "episode": _count(
            _("Numbers each patient’s episodes in this file, oldest first"), "1, 2, …"
        ),
        "joint": ColumnNote(_("Joint"), ", ".join(Episode.Joint.values)),
        # Numbered as in the Dutch register.
        "side": _choice(_("Side"), [Episode.Side.RIGHT, Episode.Side.LEFT], unknown),
        "treatment_date": _date(_("Treatment date")),
        "treatment_year": _count(_("Year of treatment"), missing=unknown),
        "procedure": _choice(_("Procedure"), Episode.Procedure.values, unknown),
        "surgeon": ColumnNote(_("Surgeon"), name, unknown),
        "cancelled": _mark(_("The treatment was cancelled")),
        # Numbered as in NHS England's records.
        "sex": _choice(
            _("Sex"), [Patient.Sex.MALE, Patient.Sex.FEMALE, Patient.Sex.OTHER], unknown
        ),
        "age": _count(_("Age at treatment"), _("Whole years"), unknown),
        "age_band": ColumnNote(
            _("Age at treatment"), _("Bands of ten years, and 90 or over"), unknown
        ),
        "consent": _choice(_("Consent"), Patient.Consent.values),
        "has_died": _mark(_("The patient has died")),
        "date_of_death": _date(_("Date of death")),
        "anonymous": _mark(_("An anonymous record from a registry")),
        "provider": ColumnNote(_("The hospital of a registry record"), name, otherwise),
        "record_year": ColumnNote(_("The year of a registry record"), missing=otherwise),
        "forms": _count(_("How many forms the episode has, including any that have no columns")),
    }


def _form_entries() -> dict[str, ColumnNote]:
    unknown = _("Empty if not recorded.")
    return {
        "time_point": ColumnNote(
            _("Time point"),
            _("pre is before treatment; 6w is 6 weeks and 12m is 12 months after it"),
            unknown,
        ),
        "date": _date(_("The day on which the form was filled in")),
        "days_after_treatment": _count(
            _("Days from the treatment to the form"), _("Negative before treatment"), unknown
        ),
        "outside_window": _mark(
            _("Filled in outside every window, or too long before the treatment")
        ),
        "after_next_treatment": _mark(
            _("From after the joint’s next replacement, so no part of this episode")
        ),
        "language": ColumnNote(_("The language of the form"), ", ".join(language_codes()), unknown),
        "wording_edition": _count(_("The edition that the patient saw"), "1, 2, …", unknown),
        "wording": ColumnNote(
            _("The kind of wording that the patient saw"),
            _("licensed, or sample: sample wording is not validated, so keep the two apart"),
            unknown,
        ),
        "scale": ColumnNote(_("How the answers are written: as points from 0 to 4"), CURRENT.key),
        "double_ticks": ColumnNote(_("The points of all ticks, where a question had several")),
    }


def _item_entries(spec: InstrumentSpec) -> dict[str, ColumnNote]:
    values = _("0–4, higher is better. 2|3 is two ticks, of which the lower counts.")
    missing = _("Empty if unanswered. Never imputed in this column.")
    # Not the answers' text, since one file can hold several wordings.
    codes = {points: _("%(points)s of 4 points") % {"points": points} for points in sorted(POINTS)}
    codes[min(POINTS)] = _("0 of 4 points (worst)")
    codes[max(POINTS)] = _("4 of 4 points (best)")
    return {
        f"q{item.number}": ColumnNote(
            _(item.label), values, missing, Kind.INTEGER, codes=codes, is_answer=True
        )
        for item in spec.items
    }


def _score_entries(spec: InstrumentSpec) -> dict[str, ColumnNote]:
    code, scales = spec.code, score_scales(spec.code)
    rule = _(
        "Each unanswered item takes the mean of this score’s answered items. "
        "Empty if the number unanswered is above %(limit)s."
    )
    labels = {
        "total": _("Total score"),
        "legacy_total": _("60 minus the total"),
        "percent_complaints": _("The total as the Dutch percentage of complaints"),
        "pain": _("Pain subscale"),
        "function": _("Function subscale"),
    }
    entries = {}
    for name, label in labels.items():
        if scale := scales.get(column_name(code, name)):
            subscale = next((each for each in spec.subscales if each.key == name), None)
            if subscale:
                label = f"{label} ({', '.join(f'q{number}' for number in subscale.items)})"
            missing = rule % {"limit": (subscale or spec.scores[0]).max_gaps}
            meaning, values = f"{spec.abbreviation}: {label}", _(scale.label)
            entries[name] = ColumnNote(meaning, values, missing, Kind.DECIMAL, scale=values)
    entries["missing"] = _count(_("How many items are unanswered"), f"0–{len(spec.items)}")
    entries["note"] = ColumnNote(
        _("What was imputed, or why there is no score"), missing=_("Empty for a complete form.")
    )
    entries["change"] = ColumnNote(
        _("The total minus the total of the baseline form"),
        _("Points of the total; positive is better"),
        _("Empty unless both forms have a total."),
        Kind.DECIMAL,
    )
    return {column_name(code, name): entry for name, entry in entries.items()}
