"""The scales on which a score is stated, and the conversions between them."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal

from questionnaires.catalogue import MAIN_INSTRUMENT, InstrumentSpec
from questionnaires.catalogue.specs import ScoreSpec
from questionnaires.catalogue.value_sets import ValueSet
from questionnaires.phrases import InputError, Phrase, gettext_noop

OWN = "own"
"""The key of any scale that only one definition has."""


@dataclass(frozen=True)
class Scale:
    key: str
    worst: float
    best: float
    label: str
    """Range and direction in English. Pages call `describe`."""

    def describe(self, translate: Callable[[str], str], write: Callable[[float], str]) -> str:
        """`write` puts a number in the reader's way."""
        if self.key != OWN:
            return translate(self.label)
        return _range(self.worst, self.best, write).render(translate)

    @property
    def higher_is_better(self) -> bool:
        return self.best > self.worst

    @property
    def direction(self) -> str:
        return "higher is better" if self.higher_is_better else "lower is better"

    def convert(self, value: float, to: "Scale") -> float:
        """Every scale is linear between its worst and its best, so one formula serves all."""
        if to == self:
            return value
        return to.worst + self.convert_difference(value - self.worst, to)

    def convert_difference(self, difference: float, to: "Scale") -> float:
        return difference * (to.best - to.worst) / (self.best - self.worst)


CURRENT = Scale("current", 0, 48, gettext_noop("0–48, higher is better"))
LEGACY = Scale("legacy", 60, 12, gettext_noop("12–60 (legacy), lower is better"))
PERCENT = Scale("percent", 100, 0, gettext_noop("0–100 percent complaints, lower is better"))
HUNDRED = Scale("hundred", 0, 100, gettext_noop("0–100, higher is better"))

TOTAL_SCALES = {scale.key: scale for scale in (CURRENT, LEGACY, PERCENT)}
"""The ways to state the total of a twelve-item form."""

POINTS_BY_CODE = {
    CURRENT.key: {0: 0, 1: 1, 2: 2, 3: 3, 4: 4},
    LEGACY.key: {1: 4, 2: 3, 3: 2, 4: 1, 5: 0},
}
"""For each way to write an answer down, what its codes are worth."""


def scale_for(spec: InstrumentSpec, rule: ScoreSpec, value_set: ValueSet | None = None) -> Scale:
    if rule is spec.total and MAIN_INSTRUMENT.get(spec.joint) is spec:
        return CURRENT
    worst = value_set.index([value_set.levels] * len(rule.items)) if value_set else rule.worst
    if (worst, rule.best) == (HUNDRED.worst, HUNDRED.best):
        return HUNDRED
    return Scale(OWN, worst, rule.best, str(_range(worst, rule.best, "{:g}".format)))


def _range(worst: float, best: float, write: Callable[[float], str]) -> Phrase:
    template = (
        gettext_noop("%(low)s to %(high)s, higher is better")
        if best > worst
        else gettext_noop("%(low)s to %(high)s, lower is better")
    )
    return Phrase(template, {"low": write(min(worst, best)), "high": write(max(worst, best))})


def points_by_code(scale: str) -> dict[int, int]:
    try:
        return POINTS_BY_CODE[scale]
    except KeyError:
        raise InputError(
            gettext_noop("There is no answer scale called “%(scale)s”. Use current or legacy."),
            scale=scale,
        ) from None


def rounded(value: float, places: int = 2) -> Decimal:
    """Round for display, halves away from zero as spreadsheets do, with no trailing zeros."""
    exact = Decimal(repr(round(float(value), 9)))
    result = exact.quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP)
    return Decimal(int(result)) if result == int(result) else result.normalize()
