"""What changed between two wordings, word by word."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from difflib import SequenceMatcher

from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from questionnaires.catalogue import OXFORD
from questionnaires.wording.content import Content
from questionnaires.wording.slots import Slot, slots_of

# Emphasis is shown as it is written, so that a change to it alone can be seen.
TOKEN = re.compile(r"[\w*]+|.")


@dataclass(frozen=True)
class Change:
    label: str
    html: SafeString
    language: str = ""


def word_diff(old: str, new: str) -> SafeString:
    before, after = TOKEN.findall(old), TOKEN.findall(new)
    parts: list[list[str]] = []  # Each holds what is kept, then removed, then added.
    matcher = SequenceMatcher(None, before, after, autojunk=False)
    for kind, i, j, k, m in matcher.get_opcodes():
        removed, added = "".join(before[i:j]), "".join(after[k:m])
        # A space between two changed words belongs to the change: it reads as one phrase.
        is_bridge = removed == " " and parts and (before[j:] or after[m:])
        if kind == "equal" and not is_bridge:
            parts.append([removed, "", ""])
        elif parts:
            parts[-1][1] += removed
            parts[-1][2] += added
        else:
            parts.append(["", removed, added])
    return format_html_join(
        "", "{}{}{}", ((kept, _tag("del", old), _tag("ins", new)) for kept, old, new in parts)
    )


def _tag(name: str, text: str) -> str:
    return format_html("<{0}>{1}</{0}>", name, text) if text else ""


def text_changes(
    slots: Iterable[Slot], old: Mapping[str, str], new: Mapping[str, str], language: str
) -> list[Change]:
    return [
        Change(slot.label, word_diff(old[slot.key], new[slot.key]), language)
        for slot in slots
        if old[slot.key] != new[slot.key]
    ]


def changes_between(old: Content, new: Content, language: str) -> list[Change]:
    was, now = describe_settings(old), describe_settings(new)
    return [
        Change(label, format_html("{}{}", _tag("del", was[label]), _tag("ins", now[label])))
        for label in now
        if was[label] != now[label]
    ] + text_changes(slots_of(new.spec), old.texts, new.texts, language)


def describe_settings(content: Content) -> dict[str, str]:
    if content.instrument not in OXFORD:
        is_licensed = content.spec.is_licensed
        return {_("Licence reference"): content.licence_reference} if is_licensed else {}
    return {
        _("Kind of wording"): _("Sample") if content.is_sample else _("Licensed"),
        _("Licence reference"): content.licence_reference,
        _("Order of the questions"): ", ".join(map(str, content.order)),
        _("Order of the answers"): (
            _("Most symptoms first") if content.most_symptoms_first else _("Least symptoms first")
        ),
    }
