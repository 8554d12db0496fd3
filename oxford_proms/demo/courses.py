"""Made-up recoveries, and the answers that would describe them."""

import math
from dataclasses import dataclass
from random import Random

from questionnaires.catalogue import Answer, InstrumentSpec

TYPICAL = {"knee": (19, 37.5), "hip": (18, 41), "shoulder": (20, 37)}
"""The total before treatment and once recovered, for a patient whose treatment goes well."""

SHARE_OF_GAIN = {"primary": 1, "revision": 0.7, "other_surgery": 0.7, "non_surgical": 0.45}

# How many points an item usually lies above or below the patient's other answers.
ITEM_EASE = {
    "kneeling": -1.2,
    "usual_pain": -0.5,
    "worst_pain": -0.6,
    "night_pain": -0.3,
    "limping": -0.3,
    "sport": -0.6,
    "washing": 0.9,
    "cutlery": 0.9,
    "giving_way": 0.5,
    "transport": 0.3,
    "shopping": 0.3,
    "walking": 0.3,
}


@dataclass(frozen=True)
class Recovery:
    before: float
    after: float
    late_fall: float
    """Points lost in the second half-year, as when an implant loosens."""

    def total_on(self, day: int) -> float:
        recovered = 1 - math.exp(-max(day, 0) / 65)
        fall = self.late_fall if day > 270 else 0
        return self.before + (self.after - self.before) * recovered - fall


def make_up_recovery(chance: Random, joint: str, procedure: str, handicap: float) -> Recovery:
    """`handicap` is how many points this surgeon's patients gain less than others."""
    usual_before, usual_after = TYPICAL[joint]
    before = min(max(chance.gauss(usual_before, 6.5), 4), 38)
    after = usual_after + 0.35 * (before - usual_before) + chance.gauss(0, 5) - handicap
    after = before + (min(after, 48) - before) * SHARE_OF_GAIN[procedure]
    fate = chance.random()
    if fate < 0.03:
        after = before - chance.uniform(4, 10)
    return Recovery(before, after, chance.uniform(9, 18) if fate > 0.98 else 0)


def answers_near(chance: Random, spec: InstrumentSpec, total: float) -> list[Answer]:
    """Answers that add up to `total` out of 48, with harder tasks scoring lower."""
    ease = [ITEM_EASE.get(item.topic, 0) + chance.gauss(0, 0.45) for item in spec.items]
    steps = sorted(
        (step - item_ease, index) for index, item_ease in enumerate(ease) for step in range(4)
    )
    reached = [index for _effort, index in steps[: max(round(total / 48 * len(steps)), 0)]]
    return [reached.count(index) for index in range(len(ease))]


def with_gaps(chance: Random, answers: list[Answer], count: int) -> list[Answer]:
    gaps = chance.sample(range(len(answers)), count)
    return [None if index in gaps else answer for index, answer in enumerate(answers)]


def with_double_tick(chance: Random, answers: list[Answer]) -> list[Answer]:
    index = chance.randrange(len(answers))
    points = answers[index]
    if not isinstance(points, int):
        return answers
    return [*answers[:index], [points, points + 1 if points < 4 else 3], *answers[index + 1 :]]
