"""Which texts above a set of questions say something about its forms."""

import re
from functools import lru_cache

from questionnaires.catalogue import OXFORD
from questionnaires.tables.cells import words
from scoring.files.field_headings import field_of
from scoring.files.time_words import read_time_point
from scoring.files.vocabulary import INSTRUMENT, look_up

_FILLER = re.compile(
    r"\b(scores?|results?|questions|answers|side|fragen|antworten|seite|vragen|antwoorden|zijde)\b"
)


@lru_cache(maxsize=4096)
def group_of(text: str, chosen: str = "") -> str:
    """In short, as in `OKS left 6m`, what a text says if it is wholly understood and gives a time
    point, a side, or an instrument for another joint than the `chosen` one. Otherwise empty."""
    if field_of(text):
        return ""
    named = INSTRUMENT.search(words(text))
    spec = OXFORD.get(look_up("instrument", named[1]) or "") if named else None
    if time := read_time_point(text):
        return f"{spec.abbreviation} {time}" if spec else time
    parts = _FILLER.sub("", INSTRUMENT.sub("", words(text), count=1)).split()
    places = {part: look_up("side", part) or look_up("joint", part) for part in parts}
    rest = " ".join(part for part in parts if not places[part])
    # Only punctuation tells “6 months” from “>6 months”.
    time = read_time_point(rest) if rest and not re.search(r"[<>≤≥?~±+]", text) else None
    asked = OXFORD.get(chosen.lower())
    is_other = spec and asked and spec.joint != asked.joint
    if not (time if rest else is_other or any(look_up("side", part) for part in parts)):
        return ""
    return " ".join(filter(None, [spec.abbreviation if spec else "", *places.values(), time]))
