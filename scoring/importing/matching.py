"""Which of a patient's episodes a record is about. Where that would be a guess, it is refused."""

from collections.abc import Sequence
from datetime import date, timedelta

from questionnaires.catalogue import OXFORD
from questionnaires.models import Episode, Response
from questionnaires.phrases import InputError, gettext_noop
from scoring.importing.held import HeldEpisode, HeldPatient, Place
from scoring.importing.records import Record

MOVED_WITHIN = timedelta(days=90)
POSTPONED_WITHIN = timedelta(days=365)


def known_case(held: HeldPatient, record: Record) -> HeldEpisode | None:
    """The episode that is, or once was, exactly where the row has it. It may be a removed one."""
    place = Place.of(record.episode)
    if record.episode_key or (record.forms and not (place.side and place.treatment_date)):
        return None
    for cases in (held.cases, held.removed):
        fitting = [case for case in cases if place.treatment_date or _has_procedure(case, record)]
        here = [case for case in fitting if case.place == place]
        once = [case for case in fitting if place in case.earlier_places]
        if here or once:
            return min(here + once, key=_is_cancelled)
    return None


def changed_case(held: HeldPatient, record: Record, today: date) -> HeldEpisode | None:
    """In a list, the episode whose row has changed. Ask once the unchanged rows have theirs."""
    place, day = Place.of(record.episode), record.episode.get("treatment_date")

    def distance(case: HeldEpisode) -> tuple[object, ...]:
        stored = case.episode.treatment_date
        gap = abs(stored - day) if stored and day else POSTPONED_WITHIN
        return not case.episode.pk, _is_cancelled(case), case.place[:2] != place[:2], gap

    fitting = []
    for case in [case for case in held.cases if case.episode.pk] + held.removed:
        if case.first_row or not _has_procedure(case, record):
            continue
        if place[:2] in [known[:2] for known in (case.place, *case.earlier_places)]:
            if not day or _may_have_moved(case, record, today):
                fitting.append(case)
        elif _has_other_side(case, place):
            fitting.append(case)
    return min(fitting, key=distance, default=None)


def _has_other_side(case: HeldEpisode, place: Place) -> bool:
    """The row is one that was listed before, but for its side."""
    listed = [known._replace(side=place.side) for known in case.earlier_places]
    return bool(case.listings and case.episode.pk and place.side) and place in listed


def _may_have_moved(case: HeldEpisode, record: Record, today: date) -> bool:
    stored, day = case.episode.treatment_date, record.episode["treatment_date"]
    if stored is None:
        return bool(case.listings or case.history.replaced("treatment_date")) or day >= today
    listed = [date.fromisoformat(p.treatment_date) for p in case.earlier_places if p.treatment_date]
    gap = min(abs(known - day) for known in (stored, *listed))
    procedures = {case.episode.procedure, record.episode.get("procedure", "")}
    if gap <= (POSTPONED_WITHIN if procedures <= {"", Episode.Procedure.PRIMARY} else MOVED_WITHIN):
        return True
    # Other treatments can be repeated, so this one must not be known to have taken place.
    if any(one.completed_on and one.completed_on > stored for one in case.stored):
        return False
    return min(stored, day) >= today - MOVED_WITHIN


def _is_cancelled(case: HeldEpisode) -> bool:
    return case.episode.is_cancelled


def lacks_joint(record: Record) -> bool:
    """Its forms suit any joint, and neither the file nor the user has named one."""
    return "joint" not in record.episode and any(f.instrument not in OXFORD for f in record.forms)


def only_site(held: HeldPatient, record: Record) -> dict[str, str]:
    """The joint and side of the patient's only episode that fits what the row does say."""
    said = {name: record.episode.get(name) for name in ("side", "treatment_date")}
    fitting = [
        case
        for case in held.cases
        if _has_procedure(case, record)
        and all(value in (None, getattr(case.episode, name)) for name, value in said.items())
    ]
    if len(fitting) > 1:
        holding = [case for case in fitting if _holds(case, record)]
        fitting = holding or [case for case in fitting if not _is_cancelled(case)]
    if len(fitting) != 1:
        raise InputError(
            gettext_noop(
                "The questionnaire suits any joint, and the patient has several episodes that fit "
                "the row. Add the columns “joint” and “side”."
            )
            if fitting
            else gettext_noop(
                "The questionnaire suits any joint, and the patient has no episode that fits the "
                "row. Add a column “joint”, or choose the joint for the whole file."
            )
        )
    return {
        name: value for name in ("joint", "side") if (value := getattr(fitting[0].episode, name))
    }


def find_case(held: HeldPatient, record: Record, siblings: Sequence[Record]) -> HeldEpisode | None:
    """None where the episode is new. `siblings` are all the file's records of this patient."""
    joint = [case for case in held.cases if case.episode.joint == record.episode["joint"]]
    if not joint:
        return None
    side, day = record.episode.get("side", ""), record.episode.get("treatment_date")
    site = [case for case in joint if case.episode.side == side]
    if record.episode_key:
        return _exported(site, record)

    if day:
        # A cancelled operation is found too, so that a repeated import does not bring it back.
        fitting = [case for case in (site if side else joint) if case.episode.treatment_date == day]
        fitting = fitting or [case for case in site if _was_moved(case, record, siblings)]
    else:
        fitting = [case for case in site or joint * (not side) if _holds(case, record)] or [
            case for case in site if _has_procedure(case, record)
        ]
    fitting = [case for case in fitting if not case.episode.is_cancelled] or fitting
    if not side:
        fitting = [case for case in fitting if not case.episode.side] or fitting
    if len(fitting) == 1 or (fitting and not record.forms):
        return fitting[0]
    if len(joint) == 1 and _can_be_completed(joint[0], record, siblings):
        return joint[0]
    if not side and any(case.episode.side for case in joint) and (fitting or not day):
        raise InputError(
            gettext_noop("The patient has an episode for this joint with a side. Give the side.")
        )
    if fitting:
        raise InputError(
            gettext_noop(
                "The patient has several episodes for this joint and side. Give the treatment date."
            )
        )
    return None


def _exported(site: list[HeldEpisode], record: Record) -> HeldEpisode | None:
    """An export says exactly which rows belong together, even where they have no date."""
    day, cancelled = record.episode.get("treatment_date"), "is_cancelled" in record.episode
    alike = [
        case
        for case in site
        if (case.episode.treatment_date, case.episode.is_cancelled) == (day, cancelled)
    ]
    if not day or cancelled:
        alike = [case for case in alike if case.key in ("", record.episode_key)]
    return max(alike, key=lambda case: (bool(case.key), _holds(case, record)), default=None)


def _was_moved(case: HeldEpisode, record: Record, siblings: Sequence[Record]) -> bool:
    """The same operation under another date: one of the two has been changed since."""
    stored = case.episode.treatment_date
    if not (case.episode.pk and stored and _has_procedure(case, record)):
        return False
    if case.given.get("treatment_date") not in (None, record.episode["treatment_date"]):
        return False
    site = (case.episode.joint, case.episode.side, stored)
    for other in siblings:
        if tuple(other.episode.get(name) for name in ("joint", "side", "treatment_date")) == site:
            return False
    is_near = abs(stored - record.episode["treatment_date"]) <= MOVED_WITHIN
    return is_near or any(case.repeats(form) for form in record.forms if form.completed_on)


def _holds(case: HeldEpisode, record: Record) -> bool:
    return any(case.repeats(form) for form in record.forms)


def _has_procedure(case: HeldEpisode, record: Record) -> bool:
    procedures = {case.episode.procedure, record.episode.get("procedure", "")} - {""}
    return len(procedures) < 2


def _can_be_completed(case: HeldEpisode, record: Record, siblings: Sequence[Record]) -> bool:
    """An episode that lacks only the side or date which the file now gives, and gives alone.

    Not one about which the patient has been asked: that may be a coming operation, and the file
    about an earlier one.
    """
    episode = case.episode
    if case.was_invited or episode.is_cancelled or not _has_procedure(case, record):
        return False
    if any(response.source != Response.Source.IMPORT for response in case.stored):
        return False
    if episode.side and "side" not in record.episode:
        return False
    same_joint = [
        other.episode for other in siblings if other.episode.get("joint") == episode.joint
    ]
    return all(
        len({getattr(episode, name), *(other.get(name) for other in same_joint)} - {"", None}) < 2
        for name in ("side", "treatment_date")
    )
