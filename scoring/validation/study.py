"""What a validation study is made of, whether it comes from a file or from the database."""

from collections import Counter
from dataclasses import dataclass, field

from questionnaires.catalogue import InstrumentSpec
from questionnaires.phrases import Phrase

Points = tuple[int | None, ...]
"""One form in the standard order, with None for a gap."""


@dataclass(frozen=True)
class Pair:
    first: Points
    retest: Points
    days_apart: int | None = None


@dataclass
class Study:
    spec: InstrumentSpec
    forms: list[Points] = field(default_factory=list)
    """The first forms, complete or not."""
    pairs: list[Pair] = field(default_factory=list)
    measures: dict[str, list[float | None]] = field(default_factory=dict)
    """Other measures by name, each with a value or a gap for every one of `forms`."""
    ages: list[float] = field(default_factory=list)
    sexes: Counter[str] = field(default_factory=Counter)
    sources: list[Phrase] = field(default_factory=list)
    """Where the forms come from, and how they were read."""
    cautions: list[Phrase] = field(default_factory=list)
    """What was left out or looks wrong. They name no patient, since reports are passed on."""
