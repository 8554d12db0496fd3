"""The few shapes of which every chart is made, in pixels from the top left corner."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from scoring.charts.chart import INK, Point

FONT_SIZE = 13
LINE_HEIGHT = 16
# A little more than the mean width of a letter, since the reader's font is not known.
LETTER_WIDTH = 6.7
CAPITAL_EXTRA = 2.5

Anchor = Literal["start", "middle", "end"]


@dataclass(frozen=True)
class Stroke:
    points: Sequence[Point]
    colour: str
    width: float = 1
    dash: tuple[float, ...] = ()


@dataclass(frozen=True)
class Polygon:
    points: Sequence[Point]
    fill: str
    edge: str = "none"
    tooltip: str = ""


@dataclass(frozen=True)
class Circle:
    centre: Point
    radius: float
    fill: str
    edge: str
    tooltip: str = ""


@dataclass(frozen=True)
class Text:
    """One line. `at` is level with the middle of its letters."""

    at: Point
    text: str
    anchor: Anchor = "start"
    colour: str = INK
    bold: bool = False

    @property
    def baseline(self) -> float:
        return self.at[1] + FONT_SIZE * 0.35


Shape = Stroke | Polygon | Circle | Text


@dataclass(frozen=True)
class Drawing:
    width: float
    height: float
    shapes: Sequence[Shape]


def text_width(text: str) -> float:
    return len(text) * LETTER_WIDTH + sum(map(str.isupper, text)) * CAPITAL_EXTRA


def wrap(text: str, width: float, break_words: bool = True) -> list[str]:
    return textwrap.wrap(text, max(round(width / LETTER_WIDTH), 1), break_long_words=break_words)
