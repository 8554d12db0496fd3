"""What a questionnaire is made of: its items, and the scores that are worked out from them.

What patients read is not here but in its wordings. Labels are for staff, and pages pass them
through gettext, which knows those of the shipped questionnaires.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property

from questionnaires.phrases import InputError, gettext_noop

Answer = int | Collection[int] | str | None
"""One ticked box or a number, several boxes, a comment, or None for a gap.

An empty tick list is an answer: none of these.
"""

STANDARD_ORDER = "standard"
COMMENT_LENGTH = 500
LONGEST_ROW = 11
NONE_OF_THESE = "none"
"""What a page posts for an empty tick list."""


class Kind(StrEnum):
    CHOICE = "choice"
    NUMBER = "number"
    TICKS = "ticks"
    COMMENT = "comment"


class Better(StrEnum):
    HIGHER = "higher"
    LOWER = "lower"
    NEITHER = "neither"


class Method(StrEnum):
    SUM = "sum"
    """Prorated over the answered items, and stretched to the score's range."""
    ITEM = "item"
    TABLE = "table"
    """The sum of the answers picks a value, counting from the lowest possible sum."""
    EQ5D = "eq5d"


@dataclass(frozen=True)
class ItemSpec:
    number: int
    """In the standard order, in which answers are stored and scored."""
    topic: str
    label: str
    kind: Kind = Kind.CHOICE
    values: tuple[int, ...] = ()
    """What may be answered, in the order in which a form offers it."""
    better: Better = Better.NEITHER
    value_labels: tuple[str, ...] = ()
    answer_scale: str = ""
    """Items with the same name here may share the texts of their answers."""

    @cached_property
    def best(self) -> int:
        return (min if self.better == Better.LOWER else max)(self.values)

    @cached_property
    def worst(self) -> int:
        return (max if self.better == Better.LOWER else min)(self.values)

    @cached_property
    def _single_values(self) -> frozenset[int]:
        return frozenset(() if self.kind == Kind.TICKS else self.values)

    @property
    def worded_values(self) -> tuple[int, ...]:
        """Those that have a text in a wording. Of a range of numbers, only the ends do."""
        return (self.values[0], self.values[-1]) if self.kind == Kind.NUMBER else self.values

    @property
    def is_typed(self) -> bool:
        """A range with too many numbers for a row of boxes."""
        return self.kind == Kind.NUMBER and len(self.values) > LONGEST_ROW

    @property
    def is_optional(self) -> bool:
        """Leaving it empty is no gap to be asked about."""
        return self.kind == Kind.COMMENT

    @property
    def takes_worse_tick(self) -> bool:
        """Whether a paper form with two ticks has an answer here."""
        return self.kind in (Kind.CHOICE, Kind.NUMBER) and self.better != Better.NEITHER

    def share(self, value: int) -> float:
        """From 0 for the worst answer to 1 for the best."""
        return (value - self.worst) / (self.best - self.worst)

    def counted(self, answer: Answer) -> int | None:
        """The number that a checked answer stands for. Of several ticks, the worse counts."""
        if answer is None or isinstance(answer, str) or self.kind == Kind.TICKS:
            return None
        if isinstance(answer, int):
            return answer
        return min(answer, key=lambda tick: abs(tick - self.worst))

    def checked(self, answer: Answer, position: int = 0) -> Answer:
        """As it is stored: a number, a sorted list, a text or None."""
        if answer is None:
            return None
        if type(answer) is int and answer in self._single_values:
            return answer
        position = position or self.number
        if self.kind == Kind.COMMENT:
            if not isinstance(answer, str) or len(answer.strip()) > COMMENT_LENGTH:
                too_long = gettext_noop(
                    "Question %(position)s takes a text of at most %(limit)s characters."
                )
                raise InputError(too_long, position=position, limit=COMMENT_LENGTH)
            return answer.strip() or None
        given = (
            answer if isinstance(answer, Collection) and not isinstance(answer, str) else [answer]
        )
        for tick in given:
            if isinstance(tick, bool) or tick not in self.values:
                raise wrong_answer(tick, self.values, position)
        ticks = sorted({int(tick) for tick in given})
        if self.kind == Kind.TICKS:
            return ticks
        if len(ticks) > 1 and not self.takes_worse_tick:
            several = gettext_noop(
                "Question %(position)s has several answers, and none of them is the worse. "
                "Give one, or leave it empty."
            )
            raise InputError(several, position=position)
        return ticks if len(ticks) > 1 else next(iter(ticks), None)


def ticks_of(answer: Answer) -> list[int]:
    """The ticked boxes, lowest first."""
    if answer is None or isinstance(answer, str):
        return []
    return [answer] if isinstance(answer, int) else sorted(set(answer))


def frozen(answers: Sequence[Answer]) -> tuple[Answer, ...]:
    """With tuples for several ticks, so that forms can be compared and hashed."""
    return tuple(tuple(each) if isinstance(each, list) else each for each in answers)


def wrong_answer(answer: object, allowed: Collection[int], position: int) -> InputError:
    return InputError(
        gettext_noop(
            "Question %(position)s has the answer %(answer)s. "
            "Use a whole number from %(low)s to %(high)s."
        ),
        position=position,
        answer=repr(answer),
        low=min(allowed),
        high=max(allowed),
    )


@dataclass(frozen=True)
class Thresholds:
    """In the score's own points. A change that equals a threshold has reached it."""

    important: float
    beyond_error: float
    important_for_group: float | None = None
    source: str = ""


@dataclass(frozen=True, eq=False)
class ScoreSpec:
    key: str
    label: str
    method: Method
    items: tuple[int, ...]
    worst: float
    """An EQ-5D index takes its worst value from the value set."""
    best: float
    max_gaps: int = 0
    table: tuple[float, ...] = ()
    thresholds: Thresholds | None = None

    @property
    def higher_is_better(self) -> bool:
        return self.best > self.worst

    @property
    def decimals(self) -> int:
        """In a table."""
        return 3 if self.method == Method.EQ5D else 2

    def gaps(self, answers: Sequence[Answer]) -> tuple[int, ...]:
        return tuple(number for number in self.items if answers[number - 1] is None)


@dataclass(frozen=True, eq=False)
class InstrumentSpec:
    code: str
    name: str
    items: tuple[ItemSpec, ...]
    scores: tuple[ScoreSpec, ...] = ()
    joint: str = ""
    """Blank if it suits any."""
    is_about_person: bool = False
    """And not about a joint, so that one answer serves all the joints that are due."""
    is_licensed: bool = False
    """Its wording has an owner, so a site needs a licence and never passes the text on."""
    short_name: str = ""
    other_orders: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    language: str = "en"
    """Of its labels, and of the wording that the other languages translate."""

    @property
    def abbreviation(self) -> str:
        return self.short_name or self.name

    @property
    def total(self) -> ScoreSpec | None:
        """The first score. It is the one that the course and the worklist follow."""
        return self.scores[0] if self.scores else None

    @property
    def subscales(self) -> tuple[ScoreSpec, ...]:
        return self.scores[1:]

    @cached_property
    def numbers(self) -> tuple[int, ...]:
        return tuple(item.number for item in self.items)

    @cached_property
    def field_names(self) -> tuple[str, ...]:
        """What forms and drafts call the items, whatever the language and the order."""
        return tuple(f"q{number}" for number in self.numbers)

    @property
    def orders(self) -> dict[str, tuple[int, ...]]:
        """Each known order, as the standard item number at each position."""
        return {STANDARD_ORDER: self.numbers, **self.other_orders}

    def order(self, name: str) -> tuple[int, ...]:
        try:
            return self.orders[name]
        except KeyError:
            raise InputError(
                gettext_noop(
                    "The %(instrument)s has no order called “%(name)s”. Use one of: %(known)s."
                ),
                instrument=self.abbreviation,
                name=name,
                known=", ".join(self.orders),
            ) from None

    def suits(self, joint: str) -> bool:
        return self.joint in ("", joint)

    def gaps(self, answers: Sequence[Answer]) -> tuple[int, ...]:
        both = zip(self.items, answers, strict=True)
        return tuple(
            item.number for item, answer in both if answer is None and not item.is_optional
        )

    def check_count(self, answers: Sequence[Answer]) -> None:
        if len(answers) != len(self.items):
            raise InputError(
                gettext_noop(
                    "The %(instrument)s has %(items)s questions, but %(given)s answers were given."
                ),
                instrument=self.abbreviation,
                items=len(self.items),
                given=len(answers),
            )

    def checked(self, answers: Sequence[Answer]) -> list[Answer]:
        """`answers` are in the standard order."""
        self.check_count(answers)
        return [item.checked(answer) for item, answer in zip(self.items, answers, strict=True)]


def score_of_item(item: ItemSpec) -> ScoreSpec:
    """It has the item's own key, so a table holds it once."""
    return ScoreSpec(item.topic, item.label, Method.ITEM, (item.number,), item.worst, item.best)
