"""A half-filled form: which of its answers still count."""

from datetime import date, datetime, timedelta
from typing import NamedTuple

from questionnaires.catalogue import Answer
from questionnaires.models import Episode, Invitation

RECALL_PERIOD = timedelta(weeks=4)
"""The questions ask about the past four weeks, so older answers cannot be mixed with new ones."""


class Tick(NamedTuple):
    answer: Answer
    """None for an answer that was cleared."""
    at: int
    """In seconds since 1970."""


Draft = dict[str, Tick]


def is_treated_since(day: date | None, episode: Episode) -> bool:
    treated_on = episode.treatment_date
    return bool(day and treated_on and day <= treated_on < episode.clinic.today())


def is_fresh(tick: Tick, episode: Episode) -> bool:
    day = datetime.fromtimestamp(tick.at, episode.clinic.zone).date()
    return episode.clinic.today() - day <= RECALL_PERIOD and not is_treated_since(day, episode)


def made_at(invitation: Invitation) -> int:
    return int(invitation.created_at.timestamp())


def stored_draft(invitation: Invitation) -> Draft:
    """An answer whose time was not kept is taken to be as old as it can be."""
    times = dict.fromkeys(invitation.draft, made_at(invitation)) | invitation.draft_times
    return {name: Tick(invitation.draft.get(name), at) for name, at in times.items()}


def fresh_draft(invitation: Invitation) -> Draft:
    """Worked out on each reading, since a treatment date may be entered late."""
    ticks = stored_draft(invitation).items()
    return {name: tick for name, tick in ticks if is_fresh(tick, invitation.episode)}


def answers_in(draft: Draft) -> dict[str, Answer]:
    return {name: tick.answer for name, tick in draft.items() if tick.answer is not None}


class Progress(NamedTuple):
    answered: int
    questions: int
    stale: int
    is_begun: bool
    """The answers with which a form was sent back are no beginning."""

    @property
    def lacks_only_sending(self) -> bool:
        return self.answered == self.questions


def progress(invitation: Invitation) -> Progress:
    """All that staff and mails may tell of a draft."""
    answered = len(answers_in(fresh_draft(invitation)))
    return Progress(
        answered,
        questions=len(invitation.spec.items),
        stale=len(invitation.draft) - answered,
        is_begun=any(
            tick.answer is not None and tick.at >= made_at(invitation)
            for tick in stored_draft(invitation).values()
        ),
    )
