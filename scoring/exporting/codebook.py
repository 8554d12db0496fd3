"""What each column of an export means, in the active language."""

from collections.abc import Iterable, Iterator, Sequence

from django.utils.translation import gettext as _

from questionnaires.catalogue import InstrumentSpec
from questionnaires.languages import language_codes
from questionnaires.models import Episode, Patient, Response
from questionnaires.models.schedule import time_point_label
from questionnaires.tables.variables import Kind
from scoring.exporting.answer_notes import answer_entries
from scoring.exporting.column_note import ColumnNote
from scoring.exporting.row_shapes import BASELINE, LATEST, Column
from scoring.exporting.selection import Selection
from scoring.rules.scales import CURRENT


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
        **_form_entries(selection.spec),
        **answer_entries(selection),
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


def _form_entries(spec: InstrumentSpec) -> dict[str, ColumnNote]:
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
            _("licensed, or sample: sample wording is not validated, so keep the two apart")
            if spec.is_licensed
            else "own",
            unknown,
        ),
        "scale": ColumnNote(_("How the answers are written: as points from 0 to 4"), CURRENT.key),
        "mode": _choice(_("How the answers were given"), Response.Source.values),
        "answered_by": _choice(
            _("Who answered: the patient alone, with help, or someone for them"),
            Response.AnsweredBy.values,
            unknown,
        ),
        "copy": _mark(_("Answered once for two joints, and also in the other joint’s episode")),
        "double_ticks": ColumnNote(_("The points of all ticks, where a question had several")),
    }
