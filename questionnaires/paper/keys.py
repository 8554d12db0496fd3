"""What the keys mean when a paper form is typed in."""

import re
from dataclasses import dataclass

from django.utils.functional import Promise
from django.utils.translation import gettext_lazy as _

from questionnaires.wording.published import Question

BLANK = "-"


@dataclass(frozen=True)
class KeyScale:
    name: str
    label: Promise | str
    points: dict[str, int] | None
    """What each key is worth; None where that depends on the order of the boxes."""

    def points_by_key(self, question: Question) -> dict[str, int]:
        boxes = enumerate(question.answers, start=1)
        return self.points or {str(box): points for box, (points, _text) in boxes}


KEY_SCALES = {
    scale.name: scale
    for scale in (
        KeyScale("box", _("Box position, 1–5 from the left"), None),
        KeyScale(
            "current",
            _("Points 0–4, 4 is least symptoms"),
            {"4": 4, "3": 3, "2": 2, "1": 1, "0": 0},
        ),
        KeyScale(
            "legacy",
            _("Legacy codes 1–5, 1 is least symptoms"),
            {"1": 4, "2": 3, "3": 2, "4": 1, "5": 0},
        ),
    )
}


def read_keys(typed: str, points_by_key: dict[str, int]) -> list[int] | None:
    """The points of each ticked box, or None if `typed` means nothing on this scale.

    Several ticks need a sign between them, so that a bounced key is not taken for two.
    """
    if typed == BLANK:
        return []
    keys = re.split(r"\s*[+|,/ ]\s*", typed)
    if not all(key in points_by_key for key in keys):
        return None
    return sorted({points_by_key[key] for key in keys})
