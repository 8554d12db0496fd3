"""The value sets that turn five EQ-5D answers into an index. Figures are thousandths."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from questionnaires.catalogue.specs import InstrumentSpec, Method
from questionnaires.phrases import InputError, gettext_noop


@dataclass(frozen=True)
class ValueSet:
    code: str
    decrements: tuple[tuple[float, ...], ...]
    """For each dimension, from level 2 upwards."""
    constant: float = 0
    """Taken off unless every answer is 1."""
    worst_level: float = 0
    """Taken off once if any answer is at the worst level: the N3 term."""

    @property
    def levels(self) -> int:
        return len(self.decrements[0]) + 1

    def index(self, answers: Sequence[int]) -> float:
        loss = sum(
            (0, *own)[level - 1] for own, level in zip(self.decrements, answers, strict=True)
        )
        loss += self.constant * (max(answers) > 1) + self.worst_level * (self.levels in answers)
        return (1000 - loss) / 1000


def _read(code: str, decrements: str, constant: int = 0, worst_level: int = 0) -> ValueSet:
    rows = tuple(tuple(map(int, own.split("/"))) for own in decrements.split())
    return ValueSet(code, rows, constant, worst_level)


VALUE_SETS = {
    each.code: each
    for each in (
        _read("uk-1997", "69/314 104/214 36/94 123/386 71/236", 81, 269),
        _read("nl-2006", "36/161 82/152 32/57 86/329 124/325", 71, 234),
        _read("de-2005", "99/327 87/174 0/0 112/315 0/65", 1, 323),
        _read("uk-2026", "32/58/179/279 38/60/162/206 49/86/184/212 56/66/371/479 41/126/313/391"),
        _read(
            "england-2018",
            "58/76/207/274 50/80/164/203 50/63/162/184 63/84/276/335 78/104/285/289",
        ),
        _read(
            "nl-2016", "35/57/166/203 38/61/168/168 39/87/192/192 66/92/360/415 70/145/356/421", 47
        ),
        _read("de-2018", "26/42/139/224 50/56/169/260 36/49/129/209 57/109/404/612 30/82/244/356"),
    )
}


def value_sets_for(
    spec: InstrumentSpec, known: Mapping[str, ValueSet] = VALUE_SETS
) -> dict[str, ValueSet]:
    """Those with the questionnaire's number of levels. None if it has no index."""
    levels = {
        len(spec.items[score.items[0] - 1].values)
        for score in spec.scores
        if score.method == Method.EQ5D
    }
    return {code: each for code, each in known.items() if each.levels in levels}


def get_value_set(
    spec: InstrumentSpec, code: str, known: Mapping[str, ValueSet] = VALUE_SETS
) -> ValueSet:
    fitting = value_sets_for(spec, known)
    if found := fitting.get(code.strip().lower()):
        return found
    raise InputError(
        gettext_noop("“%(code)s” is no value set for the %(instrument)s. Use one of: %(known)s.")
        if code
        else gettext_noop("The %(instrument)s needs a value set. Name one of: %(known)s."),
        code=code,
        instrument=spec.abbreviation,
        known=", ".join(fitting),
    )


def check_value_set(value_set: ValueSet) -> None:
    rows = value_set.decrements
    figures = [value_set.constant, value_set.worst_level, *(each for row in rows for each in row)]
    if not re.fullmatch("[a-z][a-z0-9-]{1,19}", value_set.code):
        unfit = gettext_noop("Write the code with a to z, digits and hyphens, such as fr-2020.")
        raise InputError(unfit, field="code")
    if [len(row) for row in rows] not in ([2] * 5, [4] * 5):
        raise InputError(gettext_noop("Give every dimension two numbers, or every one four."))
    if not all(0 <= figure <= 1000 for figure in figures) or not any(map(any, rows)):
        raise InputError(
            gettext_noop("Write what is taken off as numbers from 0 to 1, with no minus sign.")
        )
    if any(list(row) != sorted(row) for row in rows):
        raise InputError(
            gettext_noop("A worse level cannot take off less. Give each level’s whole amount.")
        )
