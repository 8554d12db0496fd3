"""Joining a posted page to the stored draft. The page may be weeks old, and one of several.

A page says when it was `opened`, and lists in `ticks` the answers whose time it knows, each as
`name.mark.time`: those that it was drawn with, and those that its script saw given or cleared.
The mark is a radio button's value, `t` for anything typed or ticked, and empty once cleared.
"""

import re
from collections.abc import Mapping
from typing import Any

from django.utils import timezone

from questionnaires.answering.forms import AnswerForm, QuestionField
from questionnaires.catalogue import Answer
from questionnaires.followup.drafts import (
    Draft,
    Tick,
    answers_in,
    fresh_draft,
    is_fresh,
    made_at,
    stored_draft,
)
from questionnaires.models import Invitation

Timed = dict[str, tuple[str, int]]


def page_fields(form: AnswerForm, draft: Draft) -> dict[str, Any]:
    ticks = (
        f"{name}.{_mark(form.questions[name], answer)}.{draft[name].at}"
        for name, answer in answers_in(draft).items()
    )
    return {"opened": str(_now()), "ticks": " ".join(ticks)}


def merge(invitation: Invitation, form: AnswerForm, *, is_sending: bool) -> tuple[Draft, bool]:
    """The new draft, and whether the page showed an answer that is too old to be part of it."""
    posted, answers = form.data, form.answers()
    now, draft, has_stale = _now(), fresh_draft(invitation), False
    if opened := re.fullmatch(r"[0-9]{1,12}", posted.get("opened", "")):
        opened_at, timed = min(int(opened[0]), now), _timed(posted, invitation, now)
    else:  # Drawn by an earlier release.
        opened_at, timed = now, _same_as_stored(invitation, answers)

    for name, field in form.questions.items():
        answer, stored = answers.get(name), draft.get(name)
        mark, marked_at = timed.get(name, (None, 0))
        if name == posted.get("clear"):
            tick = Tick(None, now)
        elif mark == _mark(field, answer):
            # Another tab has had a later word, but what is sent is what the patient sees.
            if stored and stored.at > marked_at and not (is_sending and answer is not None):
                continue
            tick = Tick(answer, marked_at)
        elif answer is None and (field.is_radio or not mark):
            continue  # Untouched here, so it may have been answered in another tab.
        else:
            tick = Tick(answer, opened_at)  # Given or emptied without the script, since then.

        if stored and stored.answer == tick.answer:
            draft[name] = Tick(tick.answer, max(tick.at, stored.at))
        elif is_fresh(tick, invitation.episode):
            draft[name] = tick
        elif tick.answer is not None:
            has_stale = True
    return draft, has_stale


def _mark(field: QuestionField, answer: Answer) -> str:
    return "" if answer is None else str(answer) if field.is_radio else "t"


def _timed(posted: Mapping[str, Any], invitation: Invitation, now: int) -> Timed:
    found = re.findall(r"(q[0-9]+)\.(t|-?[0-9]*)\.([0-9]{1,12})", posted.get("ticks", ""))
    # The time is 0 for an answer that an earlier release left in the browser's storage.
    return {name: (mark, min(int(at) or made_at(invitation), now)) for name, mark, at in found}


def _same_as_stored(invitation: Invitation, answers: Mapping[str, Answer]) -> Timed:
    return {
        name: ("" if tick.answer is None else str(tick.answer), tick.at)
        for name, tick in stored_draft(invitation).items()
        if tick.answer == answers.get(name)
    }


def _now() -> int:
    return int(timezone.now().timestamp())
