"""What a cell says about one question: a code, several ticks, an answer's text, or nothing."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from questionnaires.phrases import InputError, gettext_noop
from questionnaires.tables.cells import quote, read_number, tidy
from scoring.files.gaps import is_gap
from scoring.files.known_texts import KnownTexts, is_text
from scoring.rules.scales import CURRENT, LEGACY, POINTS_BY_CODE

Answer = int | tuple[int, ...] | None
"""Points, the points of several ticked boxes, or None for a gap."""

Answers = tuple[Answer, ...]
"""One form, as points in the standard order."""

REVERSED = {scale.key: f"{scale.key}-reversed" for scale in (CURRENT, LEGACY)}
FILE_SCALES = POINTS_BY_CODE | {
    name: dict(zip(POINTS_BY_CODE[key], reversed(POINTS_BY_CODE[key].values()), strict=True))
    for key, name in REVERSED.items()
}
"""Survey tools number the answers as they were typed in, so files also have the scales upended."""

REMEMBERED = 1000
"""How many different texts of a column are kept in mind."""

_LIMESURVEY_CODE = re.compile(r"(?:a|ao|l)0*([0-9])", re.IGNORECASE)


@dataclass(frozen=True)
class Coding:
    """How a file writes its answers."""

    scale: str
    missing: Sequence[str]
    texts: KnownTexts


class ItemCells(dict[str, Answer]):
    """One item's answer for each cell text. A column has few, so each is worked out only once."""

    def __init__(self, instrument: str, number: int, coding: Coding, labelled: dict[str, int]):
        """`labelled` has the points of the codes whose meaning the file itself gives."""
        self._item, self._coding, self._labelled = (instrument, number), coding, labelled

    def __missing__(self, cell: str) -> Answer:
        answer = self.read(cell)
        if len(self) < REMEMBERED:
            self[cell] = answer
        return answer

    def read(self, cell: str, wordings: Iterable[object] = ()) -> Answer:
        """`wordings` settle a text that is worth different points in different wordings."""
        if cell in self._labelled:
            return self._labelled[cell]
        if is_gap(cell, self._coding.missing):
            return None
        ticks = sorted({self._points(tick, cell, wordings) for tick in cell.split("|")})
        return ticks[0] if len(ticks) == 1 else tuple(ticks)

    def _points(self, tick: str, cell: str, wordings: Iterable[object]) -> int:
        codes, number = FILE_SCALES[self._coding.scale], _code(tick)
        if 0 in codes and _LIMESURVEY_CODE.fullmatch(tidy(tick)):
            raise InputError(
                gettext_noop(
                    "Codes such as “%(value)s” count the answers from 1, so they do not fit a "
                    "scale from 0 to 4. Choose the legacy scale if the best answer came first, "
                    "and its reverse if it came last."
                ),
                value=quote(cell),
            )
        if number is not None and number in codes:
            return codes[int(number)]
        worth = self._coding.texts.points(*self._item, tick) if is_text(tick) else {}
        points = {worth[wording] for wording in wordings if wording in worth} or set(worth.values())
        if len(points) == 1:
            return points.pop()
        if points:
            template = gettext_noop(
                "“%(value)s” is worth different points in different wordings. "
                "Put the answer’s code in its place."
            )
        elif is_text(tick) and number is None and not tick.startswith("#"):
            template = gettext_noop(
                "“%(value)s” is not an answer to this question in any wording that this site has "
                "published. Publish that wording, use the codes %(low)s to %(high)s, or give the "
                "text as a missing code."
            )
        else:
            template = gettext_noop(
                "“%(value)s” is not an answer to this question. Use a whole number from %(low)s to "
                "%(high)s, the answer’s text, 2|3 for two ticks, or an empty cell."
            )
        raise InputError(template, value=quote(cell), low=min(codes), high=max(codes))


def labelled_points(
    instrument: str, number: int, labels: dict[str, str], texts: KnownTexts
) -> dict[str, int]:
    """The points of a column's codes, if their labels are the five answers of one wording."""
    worth = {code: texts.points(instrument, number, label) for code, label in labels.items()}
    for wording in {wording for known in worth.values() for wording in known}:
        points = {code: known[wording] for code, known in worth.items() if wording in known}
        if len(set(points.values())) == len(POINTS_BY_CODE[CURRENT.key]):
            return points
    return {}


def codes_in(cell: str) -> set[float]:
    """The numbers in a cell that could be an answer on some scale."""
    numbers = map(_code, cell.split("|"))
    return {number for number in numbers if number is not None and number in range(6)}


def _code(tick: str) -> float | None:
    lettered = _LIMESURVEY_CODE.fullmatch(tidy(tick))
    return read_number(lettered[1] if lettered else tick)


def has_answers(form: Answers | None) -> bool:
    return form is not None and form.count(None) < len(form)


def points_of(answers: Iterable[Answer]) -> tuple[int | None, ...]:
    """What each answer counts for: of several ticks, the most severe."""
    return tuple(min(answer) if isinstance(answer, tuple) else answer for answer in answers)
