"""What is known before surgery, as the numbers that the prediction weighs."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from questionnaires.catalogue import MAX_GAPS, InstrumentSpec
from questionnaires.catalogue.companions import EQ5D_3L, NHS_BEFORE

BASELINE, PERSON, EQ5D, ILLNESSES = "baseline", "age+sex", "eq5d", "illnesses"
"""The sets of inputs. A model is named after those that it takes, joined by `+`."""

Terms = tuple[float | None, ...]
"""None is an answer that the set can do without: it is then taken as average."""

_AGES = {"under_50": range(50), "50s": range(50, 60), "60s": range(60, 70), "80_up": range(80, 999)}
_DIMENSIONS, _VAS = EQ5D_3L.items[:-1], EQ5D_3L.items[-1]
_TICK_LIST = next(item for item in NHS_BEFORE.items if item.topic == "illnesses")
_CIRCUMSTANCES = [item for item in NHS_BEFORE.items if item is not _TICK_LIST]


class Known(NamedTuple):
    """Of one operation. Answers are in the standard order, with tuples for several ticks."""

    points: Sequence[int | None]
    age: int | None = None
    """Only its decade counts, since NHS England publishes no more."""
    sex: str = ""
    eq5d: tuple[Any, ...] | None = None
    """The EQ-5D-3L. The five-level one is another questionnaire, and has no place here."""
    background: tuple[Any, ...] | None = None
    """The NHS questions before surgery."""


def worst_ticks(answers: Sequence[Any]) -> list[int | None]:
    return [min(each) if isinstance(each, list | tuple) else each for each in answers]


@lru_cache(maxsize=64)
def age_in_band(band: str) -> int | None:
    """75 for `70 to 79`. None for a band that is withheld, or that spans several of our own."""
    ends = re.fullmatch(r"(\d{1,3}) ?(?:to|-|–) ?(\d{1,3})", band)
    if not ends or _person(int(ends[1]), "male") != _person(int(ends[2]), "male"):
        return None
    return min(int(ends[1]) + 5, int(ends[2]))


def term_names(spec: InstrumentSpec) -> dict[str, list[str]]:
    """By set. A name that ends in `=2` is 1 for that answer, and otherwise 0."""
    return {
        BASELINE: ["constant", *(item.topic for item in spec.items), "total_squared/100"],
        PERSON: [*(f"age={name}" for name in _AGES), "sex=female"],
        EQ5D: [*(f"{item.topic}={n}" for item in _DIMENSIONS for n in (2, 3)), f"{_VAS.topic}/10"],
        ILLNESSES: [
            *(f"illness={label.lower().replace(' ', '_')}" for label in _TICK_LIST.value_labels),
            *(f"{item.topic}={n}" for item in _CIRCUMSTANCES for n in item.values[1:]),
        ],
    }


def terms_of(known: Known) -> dict[str, Terms]:
    """The sets that are complete enough to use: none, if the baseline has no total."""
    baseline = _baseline(known.points)
    if not baseline:
        return {}
    sets = {
        BASELINE: baseline,
        PERSON: _person(known.age, known.sex),
        EQ5D: _eq5d(known.eq5d),
        ILLNESSES: _illnesses(known.background),
    }
    return {name: terms for name, terms in sets.items() if terms}


def taken_as_average(known: Known) -> list[str]:
    """The labels of the unanswered questions in the sets that are used."""
    gaps = [_VAS.label] if known.eq5d and None in _eq5d(known.eq5d) else []
    if known.background and _illnesses(known.background):
        answers = known.background
        gaps += [i.label for i in _CIRCUMSTANCES if i.counted(answers[i.number - 1]) is None]
    return gaps


def _baseline(points: Sequence[Any]) -> Terms:
    if None in points:
        given = [each for each in points if each is not None]
        if len(points) - len(given) > MAX_GAPS:
            return ()
        points = [sum(given) / len(given) if each is None else each for each in points]
    return (1, *points, sum(points) ** 2 / 100)


@lru_cache(maxsize=512)
def _person(age: int | None, sex: str) -> Terms:
    if age is None or sex not in ("female", "male"):
        return ()
    return (*(age in ages for ages in _AGES.values()), sex == "female")


@lru_cache(maxsize=8192)
def _eq5d(answers: tuple[Any, ...] | None) -> Terms:
    if answers is None:
        return ()
    *levels, vas = (item.counted(each) for item, each in zip(EQ5D_3L.items, answers, strict=True))
    if None in levels:
        return ()
    return (*(level == n for level in levels for n in (2, 3)), None if vas is None else vas / 10)


@lru_cache(maxsize=8192)
def _illnesses(answers: tuple[Any, ...] | None) -> Terms:
    """An empty tick list says that the patient has none, but no list says nothing."""
    if answers is None or (ticked := answers[_TICK_LIST.number - 1]) is None:
        return ()
    ticked = ticked if isinstance(ticked, tuple) else (ticked,)
    terms: list[float | None] = [value in ticked for value in _TICK_LIST.values]
    for item in _CIRCUMSTANCES:
        answer = item.counted(answers[item.number - 1])
        terms += [None if answer is None else answer == n for n in item.values[1:]]
    return tuple(terms)
