"""What an episode and a form put into a row, by column name."""

from questionnaires.catalogue import columns_of
from questionnaires.catalogue.specs import Kind, ScoreSpec, ticks_of
from questionnaires.followup.time_points import days_after_treatment
from questionnaires.models import Episode, Response
from questionnaires.tables.dates import age_on
from questionnaires.tables.writer import Value
from scoring.exporting.selection import Selection, wording_kind
from scoring.files.columns import (
    column_name,
    companion_cells,
    companion_columns,
    score_cells,
    score_columns,
)
from scoring.files.companion_headings import option_columns
from scoring.rules.scales import CURRENT

Cells = dict[str, Value]

OLDEST_BAND = 90


def episode_columns(selection: Selection) -> list[str]:
    if selection.de_identified:
        when, age = "treatment_year", "age_band"
    else:
        when, age = "treatment_date", "age"
    names = ["patient_id", "episode", "joint", "side", when, "procedure", "surgeon", "cancelled"]
    names += ["sex", age, "consent"]
    if selection.episodes.filter(patient__is_anonymous=True).exists():
        names += ["anonymous", "provider", "record_year", "age_band"]
    return list(dict.fromkeys(names))


def death_columns(selection: Selection) -> list[str]:
    """A date of death is often public, so a de-identified export says only that there is one."""
    if not selection.episodes.filter(patient__has_died=True).exists():
        return []
    return ["has_died"] if selection.de_identified else ["has_died", "date_of_death"]


def episode_cells(selection: Selection, episode: Episode, number: int) -> Cells:
    patient, treated_on = episode.patient, episode.treatment_date
    born = patient.date_of_birth
    age = age_on(treated_on, born) if treated_on and born else None
    cells: Cells = {
        "episode": number,
        "joint": episode.joint,
        "side": episode.side,
        "procedure": episode.procedure,
        "cancelled": _yes(episode.is_cancelled),
        "sex": patient.sex,
        "consent": patient.consent,
        "has_died": _yes(patient.has_died),
        "anonymous": _yes(patient.is_anonymous),
        "record_year": episode.record_year,
    }
    if not selection.de_identified:
        return cells | {
            "patient_id": patient.identifier,
            "treatment_date": treated_on,
            "surgeon": episode.surgeon,
            "provider": episode.provider,
            "age": age,
            "date_of_death": patient.date_of_death,
            "age_band": episode.age_band,
        }
    return cells | {
        "patient_id": selection.pseudonym("patient", patient.pk),
        "treatment_year": treated_on.year if treated_on else None,
        "surgeon": episode.surgeon and selection.pseudonym("surgeon", episode.surgeon),
        "provider": episode.provider and selection.pseudonym("hospital", episode.provider),
        "age_band": episode.age_band if age is None else _age_band(age),
    }


def form_columns(selection: Selection) -> list[str]:
    dates = (
        ["days_after_treatment"] if selection.de_identified else ["date", "days_after_treatment"]
    )
    return [*dates, "outside_window", "language", "wording_edition", "wording"]


def answer_columns(selection: Selection) -> list[str]:
    spec = selection.spec
    if selection.is_oxford:
        return [*spec.field_names, *score_columns(spec.code)]
    return [
        *(name for item in spec.items for name in option_columns(item) or [item.topic]),
        *companion_columns(spec),
    ]


def origin_columns(selection: Selection) -> list[str]:
    return ["mode", "answered_by", *(["copy"] if selection.spec.is_about_person else [])]


def tick_columns(selection: Selection) -> list[str]:
    """For a format whose answers are numbers, and so hold only the tick that counts."""
    if selection.is_oxford:
        has_any = selection.responses.filter(multiple_ticks__isnull=False).exists()
    else:
        has_any = any(item.takes_worse_tick for item in selection.spec.items)
    return ["double_ticks"] if has_any else []


def form_cells(selection: Selection, episode: Episode, form: Response) -> Cells:
    spec, wording = selection.spec, selection.wordings.get(form.wording_id)
    cells: Cells = {
        "time_point": form.time_point,
        "date": None if selection.de_identified else form.completed_on,
        "days_after_treatment": days_after_treatment(episode, form),
        "outside_window": _yes(form.outside_window),
        "after_next_treatment": _yes(form.is_after_next_treatment),
        "language": form.language,
        "wording_edition": wording.edition.number if wording else None,
        "wording": wording_kind(wording) if wording else None,
        "scale": CURRENT.key,
        "mode": form.mode,
        "answered_by": form.answered_by,
        "copy": _yes(form.copy_of_id is not None),
    }
    doubles = []
    for item, name, answer in zip(
        spec.items, columns_of(spec), selection.answers_of(form), strict=True
    ):
        if item.kind == Kind.TICKS:
            ticks = (None if answer is None else int(v in ticks_of(answer)) for v in item.values)
            cells.update(zip(option_columns(item), ticks, strict=True))
        elif isinstance(answer, int | str | None):
            cells[name] = answer
        else:
            cells[name] = "|".join(map(str, answer))
            doubles.append(f"{name}={cells[name]}")
    cells["double_ticks"] = " ".join(doubles)
    result = selection.result_of(form)
    if selection.is_oxford:
        scores = zip(score_columns(spec.code), score_cells(result), strict=True)
    else:
        scores = zip(companion_columns(spec), companion_cells(spec, result), strict=True)
    return cells | dict(scores)


def change_columns(selection: Selection) -> dict[str, ScoreSpec]:
    spec = selection.spec
    if selection.is_oxford:
        return {column_name(spec.code, "change"): spec.scores[0]}
    return {f"{rule.key}_change": rule for rule in spec.scores}


def _yes(is_so: bool) -> str:
    return "yes" if is_so else ""


def _age_band(age: int) -> str:
    """As NHS England writes them. A spreadsheet would take “10-19” for a date."""
    start = age // 10 * 10
    return f"{start} to {start + 9}" if start < OLDEST_BAND else f"{OLDEST_BAND} to 120"
