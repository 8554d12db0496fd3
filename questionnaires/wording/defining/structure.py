"""What a change to its questions makes of a definition, and where each text goes."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from questionnaires.catalogue.checks import LABEL_LENGTH, key_prefix
from questionnaires.catalogue.score_checks import sum_range
from questionnaires.catalogue.specs import Better, InstrumentSpec, ItemSpec, Kind, Method, ScoreSpec
from questionnaires.wording.markup import to_plain
from questionnaires.wording.slots import HEADINGS, slots_of, text_key


@dataclass(frozen=True)
class Typed:
    """An item with its text in the definition's language. A new item has the number 0."""

    item: ItemSpec
    question: str
    answers: Mapping[int, str]


@dataclass(frozen=True)
class Revision:
    spec: InstrumentSpec
    texts: Mapping[str, str] = field(default_factory=dict)
    """New texts in the definition's language, by slot key."""
    came_from: Mapping[str, str] | None = None
    """For each slot that had a text before, its key then. None if nothing has moved."""

    def carried(self, texts: Mapping[str, str]) -> dict[str, str]:
        """Any language's texts, each in its new slot."""
        keys = [slot.key for slot in slots_of(self.spec)]
        moves = dict(zip(keys, keys, strict=True)) if self.came_from is None else self.came_from
        return {key: texts.get(moves.get(key, ""), "") for key in keys}


def version_of(spec: InstrumentSpec) -> str:
    """Lets a page say which definition its user was looking at."""
    return hashlib.sha256(repr(spec).encode()).hexdigest()


def typed_items(spec: InstrumentSpec, texts: Mapping[str, str]) -> list[Typed]:
    return [
        Typed(
            item,
            texts[text_key(item.number)],
            {value: texts[text_key(item.number, value)] for value in item.worded_values},
        )
        for item in spec.items
    ]


def rearranged(spec: InstrumentSpec, before: Sequence[Typed], after: Sequence[Typed]) -> Revision:
    """An answer keeps its translations while it reads the same, whatever its points become."""
    texts, came_from = {}, {key: key for key in HEADINGS}
    items: list[ItemSpec] = []
    scales: dict[object, str] = {}
    for number, new in enumerate(after, start=1):
        texts[text_key(number)] = new.question
        texts |= {text_key(number, value): text for value, text in new.answers.items()}
        if was := new.item.number:
            old = before[was - 1].answers
            values = {text: value for value, text in old.items() if text}
            came_from[text_key(number)] = text_key(was)
            for value, text in new.answers.items():
                origin = value if old.get(value) == text else values.get(text)
                if origin is not None:
                    came_from[text_key(number, value)] = text_key(was, origin)
        # Questions with the same answers can have them translated once.
        is_worded = new.answers and all(new.answers.values())
        scale = scales.setdefault(tuple(new.answers.items()), str(number)) if is_worded else ""
        items.append(replace(new.item, number=number, answer_scale=scale))
    places = {new.item.number: number for number, new in enumerate(after, start=1)}
    scores = [
        _refitted(rule, spec.items, kept)
        for rule in spec.scores
        if (kept := [items[places[was] - 1] for was in rule.items if was in places])
    ]
    changed = replace(spec, items=tuple(items), scores=tuple(scores))
    return Revision(labelled(keyed(changed), texts), texts, came_from)


def is_plain_sum(rule: ScoreSpec, items: Sequence[ItemSpec]) -> bool:
    """And so not stretched. `items` are all of the questionnaire's."""
    own = [items[number - 1] for number in rule.items]
    return rule.method == Method.SUM and sorted((rule.worst, rule.best)) == [*sum_range(own)]


def _refitted(rule: ScoreSpec, before: Sequence[ItemSpec], own: list[ItemSpec]) -> ScoreSpec:
    """A range that was worked out follows its questions. One that was typed stays."""
    worst, best = rule.worst, rule.best
    if rule.method == Method.ITEM or is_plain_sum(rule, before):
        ends = {item.better for item in own}
        is_higher = ends == {Better.HIGHER} or (ends != {Better.LOWER} and rule.higher_is_better)
        worst, best = sorted(sum_range(own), reverse=not is_higher)
    return replace(rule, items=tuple(sorted(item.number for item in own)), worst=worst, best=best)


def keyed(spec: InstrumentSpec) -> InstrumentSpec:
    """With the names of its columns made from its code."""
    prefix = key_prefix(spec.code)
    items = tuple(replace(item, topic=f"{prefix}q{item.number}") for item in spec.items)
    scores = tuple(
        replace(rule, key=f"{prefix}q{rule.items[0]}")
        if rule.method == Method.ITEM
        else replace(rule, key=f"{prefix}score{place if place > 1 else ''}")
        for place, rule in enumerate(spec.scores, start=1)
    )
    return replace(spec, items=items, scores=scores)


def labelled(spec: InstrumentSpec, texts: Mapping[str, str]) -> InstrumentSpec:
    """Staff's labels are the beginnings of what patients read, wherever there is a text."""
    items = []
    for typed in typed_items(spec, texts):
        item = replace(typed.item, label=_label(typed.question) or typed.item.label)
        if item.kind != Kind.NUMBER and all(typed.answers.values()):
            item = replace(item, value_labels=tuple(map(_label, typed.answers.values())))
        items.append(item)
    return replace(spec, items=tuple(items))


def _label(text: str) -> str:
    text = to_plain(text)
    return text if len(text) <= LABEL_LENGTH else f"{text[: LABEL_LENGTH - 1].rstrip()}…"
