"""Which detail beside the answers a column heading names."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from questionnaires.catalogue import OXFORD
from questionnaires.tables.cells import words
from scoring.files.time_words import read_time_point, take_time, without
from scoring.files.vocabulary import INSTRUMENT, VOCABULARY, look_up, read_parts

SECTIONS = ("joint", "side", "heading")
_HINT = re.compile(
    r"[(\[][^)\]]*(?:/|yy|jj|if |optional|falls |indien )[^)\]]*[)\]]", re.IGNORECASE
)
_CODE_AND_TEXT = re.compile(r"(\w+)\. (.+)")
_DATE = re.compile(
    r"\b(?:(?:date|datum|dt)(?: of| completed| ingevuld)?|(?:completed|completion) date"
    r"|completed(?: on)?|ausfuelldatum|invuldatum|(?P<stamp>timestamp))\b"
)
# Each field with the parts that its heading must have, and those that it may have besides.
_RECIPES = [
    (field, set(needed.split()), set(optional.split()))
    for field, needed, optional in (
        ("patient_id", "patient number", ""),
        ("date_of_birth", "date birth", "patient"),
        ("date_of_death", "date death", "patient"),
        ("has_died", "death", "patient"),
        ("alive", "alive", "patient"),
        ("withdrawn", "withdrawn", "date patient"),
        ("cancelled", "cancelled", "date treatment"),
        ("status", "status", "patient treatment"),
        ("side", "side", "which treatment"),
        ("treatment_date", "date treatment", ""),
        ("procedure", "treatment", "kind"),
        ("date", "date", "form"),
        ("stamp", "stamp", "date form"),
    )
]


@dataclass(frozen=True)
class FieldHeading:
    field: str
    is_sure: bool = False
    """If not, the column counts only where its values fit and no surer one holds the field."""
    joint: str = ""
    side: str = ""
    time: str = ""
    """These three say which of a row's forms the column is about, if not about all."""

    @property
    def key(self) -> str:
        """Such as `patient_id`, or `6m_date` where each time point has its own columns."""
        return "_".join(filter(None, (self.side, self.time, self.field)))


def field_of(heading: str) -> str | None:
    """By the heading alone, so not for “Time” or “Follow-up”, where only the values can tell."""
    found = read_field(heading)
    if found == FieldHeading("time_point") and (
        " " not in words(heading) or read_time_point(heading)
    ):
        return None
    return found.key.replace("stamp", "date") if found else None


@lru_cache(maxsize=4096)
def read_field(heading: str, description: str = "") -> FieldHeading | None:
    """The field `stamp` is a date that a survey tool has put on the form."""
    if field := look_up("columns", heading):
        return FieldHeading(field, is_sure=True)
    time, rest = take_time(words(heading))
    if time and look_up("columns", INSTRUMENT.sub("", rest)) == "date":
        return FieldHeading("date", is_sure=True, joint=_take_joint(rest)[0], time=time)
    # LimeSurvey can head a column with both its code and its question.
    pair = _CODE_AND_TEXT.fullmatch(heading)
    texts = (heading, *(pair.groups() if pair else ()), description)
    return next(filter(None, map(_likely, filter(None, texts))), None)


def take_side(text: str) -> tuple[str, str]:
    """The one side that a heading's `words` name, and the others."""
    sides = {word: side for word in text.split() if (side := look_up("side", word))}
    if len(set(sides.values())) != 1:
        return "", text
    return next(iter(sides.values())), " ".join(w for w in text.split() if w not in sides)


def _likely(heading: str) -> FieldHeading | None:
    text = words(_HINT.sub(" ", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", heading)))
    text = look_up("likely_columns", text) or text
    joint, text = _take_joint(text)
    side, rest = take_side(text)
    found = _by_parts(rest, joint) or _timed_date(rest)
    if found and side and found.field == "side":  # “Left side” heads that side's columns.
        return None
    return found and replace(found, joint=found.joint or joint, side=side)


def _take_joint(text: str) -> tuple[str, str]:
    """A questionnaire's name stands for its joint, and for the word “form”."""
    named = INSTRUMENT.search(text)
    code = named and look_up("instrument", named[1])
    if not (named and code):
        return "", text
    return OXFORD[code].joint, f"{text[: named.start()]} form {text[named.end() :]}".strip()


def _by_parts(text: str, joint: str) -> FieldHeading | None:
    kept = [word for word in text.split() if look_up("heading", word) != "filler"]
    joints = {word: code for word in kept if (code := look_up("joint", word))}
    joint = joint or next(iter(joints.values()), "")
    plain = " ".join(word for word in kept if word not in joints)
    if plain == "revision flag":  # A bare “Revision” may say that one followed.
        return FieldHeading("revision_flag")
    named = look_up("columns", plain.removeprefix("which "))
    if joints and named not in ("time_point", "surgeon"):  # A “knee scale” is a measure.
        named = None
    parts = set(read_parts(text, SECTIONS) or ()) - {"filler"}
    if parts >= VOCABULARY["side"].keys() or (joint and "which" in parts):
        parts = parts - VOCABULARY["side"].keys() | {"side"}  # “L/R” and “Which knee?”
    parts -= VOCABULARY["joint"].keys()
    fitting = (name for name, needed, optional in _RECIPES if needed <= parts <= needed | optional)
    field = next(fitting, named)
    if field == "date" and joints and "form" not in parts:  # “Knee date” may be the operation's.
        return None
    return FieldHeading(field, joint=joint) if field else None


def _timed_date(text: str) -> FieldHeading | None:
    named = _DATE.search(text)
    time = named and read_time_point(without(named, text))
    if not (named and time):
        return None
    return FieldHeading("stamp" if named["stamp"] else "date", time=time)
