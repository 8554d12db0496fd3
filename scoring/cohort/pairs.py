"""Having the database count the pairs of forms that the courses have chosen.

Forms with the same sum and number of answers have the same total, so a group is scored once.
"""

from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple, cast

from django.db.models import (
    Aggregate,
    BigIntegerField,
    Expression,
    F,
    Q,
    QuerySet,
    TextField,
    Value,
)
from django.db.models.functions import Coalesce

from questionnaires.models.kept import Pair
from questionnaires.models.schedule import BEFORE
from scoring.results.queries import ITEMS
from scoring.rules.totals import total_from_sum

# One number describes a form: its wording's id, then its sum of points, then its count of answers.
_SUMS, _COUNTS, _FORMS = 2**6, 2**4, 2**31


class Scored(NamedTuple):
    total: float
    """On the 0–48 scale."""
    is_imputed: bool
    wording: int | None


class Pairs(NamedTuple):
    """Episodes that are alike in both forms."""

    before: Scored
    after: Scored
    n: int


class Tally(Aggregate):
    """Every row's value, as one text for `counted`.

    Counting that takes half as long as GROUP BY, for which SQLite sorts all the rows.
    """

    function = "group_concat"
    output_field = TextField()

    def as_postgresql(self, compiler: Any, connection: Any) -> Any:
        return self.as_sql(
            compiler, connection, template="string_agg((%(expressions)s)::text, ',')"
        )


def counted(tally: str | None) -> Counter[str]:
    return Counter(tally.split(",") if tally else ())


def tally_of_forms() -> Tally:
    return Tally(_described("form"))


def tally_of_pairs() -> Tally:
    return Tally(described_pair())


def described_pair() -> Expression:
    return _described("baseline") * _FORMS + _described("form")


def is_baseline(path: str, instrument: str) -> Q:
    """True of every baseline. Saying so lets the database skip all other forms."""
    return Q((f"{path}__instrument", instrument), (f"{path}__time_point__in", [BEFORE, ""]))


def pairs_at(pairs: QuerySet[Pair], code: str, instrument: str) -> QuerySet[Pair]:
    """The conditions on the form are always true, for the same reason."""
    pairs = pairs.filter(time_point=code, form__instrument=instrument)
    return pairs if code == Pair.LATEST else pairs.filter(form__time_point=code)


def read_forms(tally: str | None, instrument: str) -> Iterator[tuple[Scored, int]]:
    return ((_scored(number, instrument), n) for number, n in _numbers(tally))


def read_pairs(tally: str | None, instrument: str) -> list[Pairs]:
    return [Pairs(*read_pair(number, instrument), n) for number, n in _numbers(tally)]


def read_pair(number: int, instrument: str) -> tuple[Scored, Scored]:
    return _scored(number // _FORMS, instrument), _scored(number % _FORMS, instrument)


def _described(form: str) -> Expression:
    wording = Coalesce(f"{form}__wording", Value(0), output_field=BigIntegerField())
    return (wording * _SUMS + F(f"{form}__points_sum")) * _COUNTS + F(f"{form}__items_answered")


def _numbers(tally: str | None) -> list[tuple[int, int]]:
    return [(int(text), n) for text, n in counted(tally).items()]


@lru_cache(maxsize=4096)
def _scored(number: int, instrument: str) -> Scored:
    rest, answered = divmod(number, _COUNTS)
    wording, points = divmod(rest, _SUMS)
    total = cast(float, total_from_sum(instrument, points, answered))
    return Scored(total, answered < ITEMS, wording or None)
