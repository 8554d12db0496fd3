"""A response's corrections, put into words."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

from django.utils import formats
from django.utils.translation import gettext as _

from questionnaires.catalogue import Answer
from questionnaires.catalogue.specs import Kind, ticks_of
from questionnaires.models import Episode, Response
from questionnaires.models.correction import Correction
from questionnaires.wording.markup import to_plain
from questionnaires.wording.published import Question, form_text, topic_questions


@dataclass(frozen=True)
class Change:
    what: str
    before: str
    after: str


@dataclass(frozen=True)
class HistoryItem:
    correction: Correction
    changes: list[Change] = field(default_factory=list)
    origin: str = ""
    """Where a moved response was before."""


def questions_of(response: Response) -> tuple[Question, ...]:
    """As its patient saw them. An import may not say, which leaves topics and points."""
    if response.wording:
        return form_text(response.wording).questions
    return topic_questions(response.spec)


def history(response: Response, corrections: list[Correction]) -> list[HistoryItem]:
    """Newest first. Each correction holds what was before it; what came after is the next's."""
    answers, day, who = response.answers, response.completed_on, response.answered_by
    entries = []
    for correction in sorted(corrections, key=lambda each: each.pk, reverse=True):
        if correction.kind == Correction.Kind.ANSWERS:
            old_answers, old_day = correction.before["answers"], correction.before["completed_on"]
            old_day = old_day and date.fromisoformat(old_day)
            changes = _answer_changes(response, old_answers, answers)
            if old_day != day:
                changes.insert(0, Change(_("Date filled in"), _day(old_day), _day(day)))
            old_who = correction.before.get("answered_by", who)
            if old_who != who:
                changes.append(Change(_("Who answered"), _who(old_who), _who(who)))
            entries.append(HistoryItem(correction, changes))
            answers, day, who = old_answers, old_day, old_who
        elif correction.kind == Correction.Kind.MOVED:
            entries.append(HistoryItem(correction, origin=_origin(response, correction)))
        else:
            entries.append(HistoryItem(correction))
    return entries


def _answer_changes(response: Response, before: list[Answer], after: list[Answer]) -> list[Change]:
    changes = []
    for position, question in enumerate(questions_of(response), start=1):
        index = question.number - 1
        if before[index] != after[index]:
            what = f"{position}. {_(response.spec.items[index].label)}"
            texts = {} if question.item.kind == Kind.NUMBER else dict(question.answers)
            old, new = (answer_in_words(texts, answers[index]) for answers in (before, after))
            changes.append(Change(what, old, new))
    return changes


def answer_in_words(texts: Mapping[int, str], answer: Answer) -> str:
    """`texts` are those of the item's answers. A number that has none stands for itself."""
    if isinstance(answer, str):
        return answer
    if answer is None:
        return _("Left blank")
    ticks = ticks_of(answer)
    words = [to_plain(text) for value, text in texts.items() if value in ticks]
    return " + ".join(words or map(str, ticks)) or _("None of these")


def _who(code: str) -> str:
    return str(Response.AnsweredBy(code).label) if code else _("Not known")


def _day(day: date | None) -> str:
    return formats.date_format(day) if day else _("No date")


def _origin(response: Response, correction: Correction) -> str:
    site = Episode(joint=response.episode.joint, side=correction.before["side"]).site_label
    if correction.filed_under_id == response.episode.patient_id:
        return _("From another episode of this patient (%(site)s).") % {"site": site}
    return _("From another patient’s record (%(site)s).") % {"site": site}
