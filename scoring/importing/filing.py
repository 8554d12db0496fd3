"""Adding a row's forms to an episode, and saying where they will go. Nothing is written here."""

from collections.abc import Callable
from datetime import date

from django.utils import timezone

from questionnaires import rows
from questionnaires.catalogue import MAIN_INSTRUMENT
from questionnaires.clinic.episodes import default_schedule
from questionnaires.followup.time_points import (
    days_after_treatment,
    file_forms,
    nearest_time_point,
    next_treatment,
    plausible_days,
)
from questionnaires.models import Clinic, Episode, Response, TimePoint, Wording
from questionnaires.models.schedule import BEFORE
from questionnaires.phrases import InputError, gettext_noop
from questionnaires.tables.problems import Problems
from scoring.importing.held import HeldEpisode, HeldPatient, is_same_occasion
from scoring.importing.records import Form
from scoring.importing.sharing import STAMP_UNFIT
from scoring.importing.summary import Summary

REFILES = gettext_noop("The row changes where forms that are already on record are filed.")
ENDS_FOLLOW_UP = gettext_noop(
    "This replacement ends the follow-up of the joint’s earlier episode, which is on record."
)
AFTER_NEXT_TREATMENT = gettext_noop(
    "The form is from after the joint’s next replacement, so it does not count for this episode. "
    "The worklist will offer to move it."
)
NOT_AS_STATED = gettext_noop(
    "By its date, the form is outside the window of the time point that the file gives, and is "
    "not filed under it."
)


class FormFiler:
    def __init__(
        self,
        clinic: Clinic,
        *,
        is_exact: bool,
        column: Callable[[str], str],
        problems: Problems,
        summary: Summary,
    ) -> None:
        self.is_exact, self.column = is_exact, column
        self.problems, self.summary = problems, summary
        self._blank = Response(source=Response.Source.IMPORT.value, received_at=timezone.now())
        self._default = default_schedule(clinic)
        self._time_points = {
            (schedule.pk, joint): schedule.time_points_for(joint)
            for schedule in clinic.schedules.prefetch_related("time_points")
            for joint in MAIN_INSTRUMENT
        }
        published = Wording.objects.filter(published_at__isnull=False).select_related("edition")
        self._wordings = {
            (w.edition.instrument_id, w.edition.number, w.language): w for w in published
        }

    def add(self, case: HeldEpisode, form: Form, row: int) -> None:
        if form.is_stamped and not _is_plausible(form, case.episode):
            form.completed_on = None
            self.summary.note(row, STAMP_UNFIT)
        if self.is_exact:
            repeats = [one for one in case.repeats(form) if one not in case.matched]
        else:
            repeats = case.repeats(form, in_file=True)
        if repeats:
            case.matched.append(repeats[0])
            self.summary.present["responses"] += 1
            return
        if not self.is_exact:
            counted = (one for one in case.responses if not (one.voided_at or one.retest_of_id))
            placed = (
                one for one in counted if one.time_point or (one.completed_on and form.completed_on)
            )
            if any(is_same_occasion(form, one) for one in placed):
                error = InputError(
                    gettext_noop(
                        "This episode already has a form with other answers for the same date or "
                        "time point, on record or in another row. Check the patient, side and "
                        "date, or delete one of the two."
                    )
                )
                self.problems.add(row, self.column("date") or self.column("time_point"), error)
                return
        response = rows.like(
            self._blank,
            instrument_id=form.instrument,
            wording_id=self._wording(form, row),
            answered_by=form.answered_by,
            stated_mode=form.mode,
            language=form.language,
            completed_on=form.completed_on,
            stated_time_point=form.time_point,
            time_point=form.time_point,
        )
        response.set_answers(form.answers)
        case.added.append((row, response))
        self.summary.added["responses"] += 1

    def _wording(self, form: Form, row: int) -> int | None:
        if form.edition is None:
            return None
        wording = self._wordings.get((form.instrument, int(form.edition), form.language))
        if wording and form.is_sample in (None, wording.is_sample):
            return wording.pk
        self.summary.note(
            row, gettext_noop("This site lacks the form’s wording, so it is recorded as unknown.")
        )
        return None

    def file(self, case: HeldEpisode, held: HeldPatient) -> None:
        """Give a new or newly dated episode its schedule, and say where its forms will go."""
        episode = case.episode
        is_fresh = not episode.pk or (case.filled.keys() - case.changed) & {
            "side",
            "treatment_date",
        }
        # A schedule with no date is for a patient who still waits for the treatment.
        if (
            is_fresh
            and self._default
            and episode.schedule_id is None
            and not case.history.replaced("schedule")
            and episode.side
            and not episode.patient.is_anonymous
            and (episode.treatment_date or not case.responses)
        ):
            points = self._points(self._default.pk, episode)
            if not all(_fits(one, episode, points) for one in case.responses):
                self.summary.note(
                    case.first_row,
                    gettext_noop(
                        "The time points do not fit the clinic’s usual schedule. They are kept, "
                        "and the episode gets no schedule."
                    ),
                )
            else:
                episode.schedule = case.filled["schedule"] = self._default
        others = [other.episode for other in held.cases]
        treated_again = next_treatment(episode, others)
        filed = [(one.time_point, one.counts) for one in case.stored]
        file_forms(
            episode, case.responses, self._points(episode.schedule_id, episode), treated_again
        )
        if filed != [(one.time_point, one.counts) for one in case.stored]:
            self.summary.note(case.first_row, REFILES)
        if (
            is_fresh or case.filled.keys() & {"side", "treatment_date", "procedure", "is_cancelled"}
        ) and any(other.pk and next_treatment(other, [episode]) for other in others):
            self.summary.note(case.first_row, ENDS_FOLLOW_UP)
        if case.changed and any(
            one.is_after_next_treatment != _is_after(one, next_treatment(other.episode, others))
            for other in held.cases
            for one in other.stored
            if one.completed_on
        ):
            self.summary.note(case.first_row, REFILES)
        for row, response in case.added:
            if response.is_after_next_treatment:
                self.summary.note(row, AFTER_NEXT_TREATMENT)
            elif response.stated_time_point not in ("", response.time_point):
                self.summary.note(row, NOT_AS_STATED)

    def _points(self, schedule: int | None, episode: Episode) -> list[TimePoint]:
        return self._time_points.get((schedule or 0, episode.joint), [])


def _is_plausible(form: Form, episode: Episode) -> bool:
    if not (form.time_point and form.completed_on and episode.treatment_date):
        return True
    day = (form.completed_on - episode.treatment_date).days
    return day <= 0 if form.time_point == BEFORE else day in plausible_days(form.time_point)


def _is_after(response: Response, day: date | None) -> bool:
    return bool(day and response.completed_on and response.completed_on > day)


def _fits(response: Response, episode: Episode, points: list[TimePoint]) -> bool:
    """The time point that was given, if any, is the schedule's nearest."""
    day, stated = days_after_treatment(episode, response), response.stated_time_point
    if day is None or not (stated and points):
        return True
    nearest = nearest_time_point(day, points)
    return nearest is not None and nearest.code == stated
