"""A wording laid out for reading."""

from dataclasses import dataclass

from django.utils.translation import gettext

from questionnaires.catalogue.checks import problems
from questionnaires.wording.content import Content
from questionnaires.wording.diff import Change, changes_between, describe_settings, text_changes
from questionnaires.wording.slots import HEADINGS, text_key
from questionnaires.wording.status import Status


@dataclass(frozen=True)
class ShownQuestion:
    position: int
    topic: str
    text: str
    answers: list[tuple[int, str]]


@dataclass(frozen=True)
class Shown:
    settings: dict[str, str]
    headings: list[tuple[str, str]]
    questions: list[ShownQuestion]


def present(content: Content) -> Shown:
    return Shown(
        describe_settings(content),
        [(gettext(label), content.texts[key]) for key, label in HEADINGS.items()],
        [
            ShownQuestion(
                position,
                gettext(content.spec.items[number - 1].label),
                content.texts[text_key(number)],
                content.answers_as_shown(number),
            )
            for position, number in enumerate(content.order, start=1)
        ],
    )


def draft_changes(status: Status) -> list[Change]:
    if not (status.draft and status.live):
        return []
    return changes_between(Content.of(status.live), status.content, status.language)


def source_changes(status: Status) -> list[Change]:
    if status.source is None:
        return []
    return text_changes(
        status.to_review, status.checked_source, status.source_texts, status.source.language
    )


def why_not_publishable(status: Status) -> list[str]:
    reasons = [*problems(status.spec)] if status.is_own else []
    reasons += status.content.why_not_publishable(status.language)
    return [reason.render(gettext) for reason in reasons]
