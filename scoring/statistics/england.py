"""England's primary replacements of 2018/19 with a total both before and at six months.

`reference.CREDIT` names the source. A test works these out again from the record files.
"""

from typing import NamedTuple

YEAR = "2018/19"


class National(NamedTuple):
    n: int
    before: float
    after: float
    improved: int
    """By at least the smallest important change."""


ENGLAND = {"oks": National(42657, 19.11, 36.44, 36767), "ohs": National(38432, 17.42, 40.11, 35601)}
