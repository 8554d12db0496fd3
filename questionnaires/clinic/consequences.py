"""Saying what a change will do to follow-up and to stored forms, before it is saved.

The change is made and then undone, so the warning cannot differ from what really happens.
"""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from questionnaires.access.scoping import ClinicRequest
from questionnaires.followup.time_points import occasion_label
from questionnaires.forms import require_accepting
from questionnaires.models import Episode, Response
from questionnaires.models.instrument import spec_of
from questionnaires.models.kept import Outcome, Step, WorklistEntry
from questionnaires.models.review import Review
from questionnaires.models.schedule import time_point_label

MOST_DESCRIBED = 8
"""Beyond this many, consequences are counted and not described."""


@contextmanager
def warning_first(request: ClinicRequest, episodes: QuerySet[Episode]) -> Iterator[list[str]]:
    """Wrap a write in this, inside the `save` of a `form_page`. It may add doubts of its own."""
    today = request.clinic.today()
    with transaction.atomic():
        before = _State.of(episodes, today)
        doubts: list[str] = []
        yield doubts
        require_accepting(request, doubts + _differences(before, _State.of(episodes, today)))


@dataclass(frozen=True)
class _State:
    today: date
    episodes: dict[int, Any]
    forms: dict[int, Any]
    steps: dict[tuple[int, str], Any]
    worse_until: dict[tuple[int, str], date]
    """By episode and questionnaire."""

    @classmethod
    def of(cls, episodes: QuerySet[Episode], today: date) -> "_State":
        about = episodes.values_list(
            "pk", "joint", "side", "treatment_date", "baseline", named=True
        )
        counted = Response.objects.counted().filter(episode__in=episodes)
        filed = counted.values_list(
            "pk", "episode", "instrument", "completed_on", *Response.FILING, named=True
        )
        steps = Step.objects.filter(episode__in=episodes).order_by("episode", "opens_on")
        planned = steps.values_list("episode", "time_point", "owed_until", "outcome", named=True)
        worse = WorklistEntry.objects.filter(episode__in=episodes, reason=Review.Reason.WORSE)
        falls = worse.listed_on(today).values_list(
            "episode", "response__instrument", "listed_until"
        )
        return cls(
            today,
            {episode.pk: episode for episode in about},
            {form.pk: form for form in filed.order_by("completed_on", "pk")},
            {(step.episode, step.time_point): step for step in planned},
            {(episode, instrument): until for episode, instrument, until in falls},
        )

    def is_owed(self, key: tuple[int, str]) -> bool:
        return key in self.steps and (self.steps[key].owed_until or date.min) >= self.today

    def label(self, pk: int) -> str:
        form = self.forms[pk]
        if form.is_after_next_treatment:
            return _("After the next replacement")
        episode = Episode(treatment_date=self.episodes[form.episode].treatment_date)
        response = Response(completed_on=form.completed_on, time_point=form.time_point)
        label = occasion_label(episode, response) or _("No time point")
        is_too_old = form.outside_window and form.time_point
        return f"{label} ({_('Outside the window')})" if is_too_old else label

    def headed(self, pk: int, sentence: str) -> str:
        found = self.episodes[pk]
        site = Episode(joint=found.joint, side=found.side).site_label
        day = f", {date_format(found.treatment_date)}" if found.treatment_date else ""
        return f"{site}{day}: {sentence}"


def _differences(before: _State, after: _State) -> list[str]:
    ended = defaultdict(list)
    for episode, code in filter(before.is_owed, before.steps):
        if _has_ended(before, after, (episode, code)):
            ended[episode].append(time_point_label(code))
    refiled = [pk for pk, form in before.forms.items() if form[4:] != after.forms.get(pk, form)[4:]]
    rebased = [
        pk
        for pk, episode in before.episodes.items()
        if episode.baseline and episode.baseline != after.episodes.get(pk, episode).baseline
    ]
    unlisted = [
        key
        for key, until in before.worse_until.items()
        if after.worse_until.get(key, date.min) < until
    ]
    if len(ended) + len(refiled) + len(rebased) + len(unlisted) > MOST_DESCRIBED:
        return _counted(len(ended), len(refiled), len(rebased), len(unlisted))

    found = []
    for pk, labels in ended.items():
        text = _("Follow-up ends for these time points: %(forms)s.")
        found.append((pk, text % {"forms": ", ".join(labels)}))
    found += [(before.forms[pk].episode, _refiling(before, after, pk)) for pk in refiled]
    found += [(pk, _("The baseline changes, and with it the change in score.")) for pk in rebased]
    found += [(key[0], _leaving(after.worse_until.get(key))) for key in unlisted]
    return [before.headed(pk, sentence) for pk, sentence in found]


def _has_ended(before: _State, after: _State, key: tuple[int, str]) -> bool:
    outcome = after.steps[key].outcome if key in after.steps else None
    if outcome == Outcome.TREATED_AGAIN != before.steps[key].outcome:
        return True
    return outcome != Outcome.ANSWERED and not after.is_owed(key)


def _refiling(before: _State, after: _State, pk: int) -> str:
    form = before.forms[pk]
    day = date_format(form.completed_on) if form.completed_on else _("No date")
    name = f"{_(spec_of(form.instrument).abbreviation)}, {day}"
    if after.forms[pk].is_after_next_treatment:
        text = _(
            "One form (%(form)s) is from after the next replacement and no longer counts here. "
            "You will be offered to move it."
        )
    else:
        text = _("One form (%(form)s) is filed anew: “%(old)s” becomes “%(new)s”.")
    return text % {"form": name, "old": before.label(pk), "new": after.label(pk)}


def _leaving(until: date | None) -> str:
    if until is None:
        return _("The entry “Got worse” leaves the worklist without a review.")
    return _("The entry “Got worse” leaves the worklist after %(date)s.") % {
        "date": date_format(until)
    }


def _counted(ended: int, refiled: int, rebased: int, unlisted: int) -> list[str]:
    counts = {
        _("Episodes in which a form is no longer asked for"): ended,
        _("Forms that are filed anew"): refiled,
        _("Episodes whose baseline changes"): rebased,
        _("Entries “Got worse” that leave the worklist"): unlisted,
    }
    return [f"{label}: {count}" for label, count in counts.items() if count]
