from collections.abc import Iterator, Sequence
from typing import TypeVar

BATCH = 500
"""Rows per statement: both databases limit how many values one may carry."""

T = TypeVar("T")


def batches(rows: Sequence[T]) -> Iterator[Sequence[T]]:
    return (rows[start : start + BATCH] for start in range(0, len(rows), BATCH))
