"""Which question of a questionnaire other than Oxford's a heading may stand for, by itself."""

import re
import tomllib
from enum import IntEnum
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from questionnaires.catalogue import InstrumentSpec, ItemSpec
from questionnaires.catalogue.specs import Kind, Method
from questionnaires.tables.cells import words
from scoring.files.headings import OXFORD
from scoring.files.time_words import read_time_point, without

PROFILE = "eq5d_profile"
"""All five levels in one cell, as in 12321."""

_USUAL = tomllib.loads(Path(__file__).with_name("companion_words.toml").read_text("utf-8"))
_EQ5D = r"(?:eq ?5 ?d|euroqol|eq)(?: ?(?P<levels>[35]) ?l)?"
_NUMBER = re.compile(r"\b(?:q|qu|question|item|frage|vraag) ?0*([0-9]{1,3})\b")
_BARE_NUMBER = re.compile(r" ?0*([0-9]{1,3})\b")
_DERIVED = {"change", "difference", "predicted", "index", "score", "missing", "note", "scale"}


class Rank(IntEnum):
    """How surely a heading names its question. The lowest wins."""

    OWN = 0
    WITH_INSTRUMENT = 1
    USUAL = 2
    NUMBER = 3


class Named(NamedTuple):
    name: str
    """Ours for the column. For a number that the questionnaire does not have, empty."""
    label: str
    rank: Rank
    is_numbered: bool = False


def option_columns(item: ItemSpec) -> list[str]:
    """A tick list has a column of 0 and 1 for each option."""
    return [f"{item.topic}_{value}" for value in item.values if item.kind == Kind.TICKS]


def profile_items(spec: InstrumentSpec) -> tuple[int, ...]:
    return next((rule.items for rule in spec.scores if rule.method == Method.EQ5D), ())


def label_of(rest: str) -> str:
    return read_time_point(rest) or rest.replace(" ", "_")


def read_companion_heading(spec: InstrumentSpec, heading: str) -> Named | None:
    text = words(heading)
    own, usual, instrument = _patterns(spec)
    mention = instrument.search(text)
    levels = mention and mention.groupdict().get("levels")
    if levels and int(levels) != len(spec.items[profile_items(spec)[0] - 1].values):
        return None
    if found := _find(own, text):
        return _named(found[0], instrument.sub("", found[1]), Rank.OWN)
    if OXFORD.search(text):
        return None
    rank = Rank.WITH_INSTRUMENT if mention else Rank.USUAL
    if found := _find(usual, text):
        return _named(found[0], instrument.sub("", found[1]), rank)
    if mention and (found := _find(usual, without(mention, text))):  # As in “EQVAS”.
        return _named(*found, rank)
    number = _NUMBER.search(text) or (mention and _BARE_NUMBER.match(text, mention.end()))
    if not number:
        return None
    topic = next((item.topic for item in spec.items if item.number == int(number[1])), "")
    rest = instrument.sub("", without(number, text))
    return _named(topic, rest, rank if mention else Rank.NUMBER, is_numbered=True)


def _named(name: str, rest: str, rank: Rank, is_numbered: bool = False) -> Named | None:
    parts = [word for word in rest.split() if word not in ("nrs", "level")]
    if not _DERIVED.isdisjoint(parts):
        return None
    return Named(name, label_of(" ".join(parts)), rank, is_numbered)


_Patterns = list[tuple[re.Pattern[str], str]]


def _find(patterns: _Patterns, text: str) -> tuple[str, str] | None:
    """The column's name, and the heading's other words."""
    for pattern, name in patterns:
        if match := pattern.search(text):
            return name, without(match, text)
    return None


@lru_cache(maxsize=64)
def _patterns(spec: InstrumentSpec) -> tuple[_Patterns, _Patterns, re.Pattern[str]]:
    names = [name for item in spec.items for name in (item.topic, *option_columns(item))]
    names += [PROFILE] * bool(profile_items(spec))
    stem = f"{spec.code.replace('-', '_')}_"
    usual = {text: name for name in names for text in _USUAL.get(name, ())}
    for item in spec.items:
        usual |= dict.fromkeys((item.label, item.topic.removeprefix(stem)), item.topic)
    codes = "|".join(map(_loosely, (spec.code, spec.abbreviation, spec.code.removesuffix("-ps"))))
    instrument = _EQ5D if profile_items(spec) else rf"(?:{codes})(?![a-z])"
    return (
        _longest_first({name: name for name in names}),
        _longest_first(usual),
        re.compile(rf"(?<![a-z]){instrument}"),
    )


def _longest_first(names: dict[str, str]) -> _Patterns:
    """A digit may follow a word, as in `mo1`, but not another digit."""
    return [
        (re.compile(rf"(?<![a-z]){_loosely(text)}(?![a-z]|(?<=[0-9])[0-9])"), names[text])
        for text in sorted(filter(words, names), key=len, reverse=True)
    ]


def _loosely(text: str) -> str:
    return words(text).replace(" ", " ?") or "(?!)"
