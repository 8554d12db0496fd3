import sys
from collections.abc import Iterable
from typing import TypeVar

T = TypeVar("T")


def with_progress(items: Iterable[T], doing: str, *, show: bool, unit: str = "rows") -> Iterable[T]:
    """Counts on standard error, if that is a terminal and the work lasts more than a second."""
    if not (show and sys.stderr.isatty()):
        return items
    from tqdm import tqdm

    return tqdm(items, doing, unit=f" {unit}", unit_scale=True, delay=1, leave=False)
