"""What a chart shows, in the units of its data. All text is already in the reader's language."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

# Blue against orange survives every common kind of colour blindness, and they differ in lightness.
BLUE = "#0b5c73"
MID_BLUE = "#5aa3ba"
PALE_BLUE = "#a9d0dd"
FAINT_BLUE = "#dcedf2"
ORANGE = "#cf6a00"
GREY = "#7d8d96"
INK = "#1b2a32"

Point = tuple[float, float]
Marker = Literal["circle", "ring", "up", "down"]


@dataclass(frozen=True)
class Axis:
    """`start` is at the left or the bottom, and may be the greater number."""

    label: str
    start: float
    end: float
    ticks: Sequence[float] = ()
    names: Mapping[float, str] = field(default_factory=dict)
    """For an axis of categories: what stands at each position, in place of ticks."""

    @classmethod
    def covering(cls, label: str, values: Iterable[float]) -> "Axis":
        """An axis with round ticks that holds all the values."""
        low, *_, high = sorted([*values] * 2)
        if low == high:
            high += 1
        rough = (high - low) / 9
        power = 10 ** math.floor(math.log10(rough))
        step = next(size * power for size in (1, 2, 5, 10) if size * power >= rough)
        steps = range(math.floor(low / step), math.ceil(high / step) + 1)
        ticks = [round(count * step, 9) for count in steps]
        return cls(label, ticks[0], ticks[-1], ticks)

    @classmethod
    def rows(cls, label: str, names: Sequence[str]) -> "Axis":
        """Categories at 0, 1, 2 and so on, from the top down."""
        return cls(label, len(names) - 0.5, -0.5, names=dict(enumerate(names)))

    def share(self, value: float) -> float:
        return (value - self.start) / (self.end - self.start)


@dataclass(frozen=True)
class Line:
    points: Sequence[Point]
    colour: str = BLUE
    legend: str = ""
    width: float = 2
    dash: tuple[float, ...] = ()


@dataclass(frozen=True)
class Area:
    outline: Sequence[Point]
    colour: str = PALE_BLUE
    legend: str = ""

    @classmethod
    def between(
        cls, lower: Sequence[Point], upper: Sequence[Point], colour: str, legend: str = ""
    ) -> "Area":
        return cls([*lower, *reversed(upper)], colour, legend)

    @classmethod
    def box(cls, corner: Point, opposite: Point, colour: str, legend: str = "") -> "Area":
        (left, bottom), (right, top) = corner, opposite
        return cls([corner, (right, bottom), opposite, (left, top)], colour, legend)


@dataclass(frozen=True)
class Dot:
    at: Point
    colour: str = BLUE
    legend: str = ""
    marker: Marker = "circle"
    radius: float = 4.5
    tooltip: str = ""


@dataclass(frozen=True)
class Label:
    """Text beside a point, on whichever side has room. It is left out where none has."""

    at: Point
    text: str
    bold: bool = False
    above: bool = False
    """Try above and below first, as for a point on a line."""


Mark = Line | Area | Dot | Label


@dataclass(frozen=True)
class Chart:
    """Marks are painted in order. Those with the same `legend` share one entry in the key."""

    title: str
    description: str
    """What the chart says, for someone who cannot see it."""
    x: Axis
    y: Axis
    marks: Sequence[Mark]
    plot_height: int = 220
    decimal_mark: str = "."
    notes: Sequence[str] = ()
    """Printed under a chart in a file, where no page says who is in it."""
