"""Our export for SPSS and Stata has the tick that counts as the answer, and all ticks beside it."""

import re
from collections.abc import Sequence

from questionnaires.catalogue import ItemSpec, columns_of
from scoring.files.answers import Answer
from scoring.files.column_sets import ColumnSet
from scoring.files.form_reader import Answers
from scoring.files.meanings import Meanings

_TICKS = re.compile(r"(\w+)=([0-9]{1,3}(?:\|[0-9]{1,3})+)")


class DoubleTicks:
    def __init__(self, meanings: Meanings, layouts: Sequence[ColumnSet]) -> None:
        header = meanings.table.header
        self._specs = [layout.spec for layout in layouts]
        self._columns: dict[int, int] = {}
        for place, layout in enumerate(layouts):
            prefix = header[layout.columns[0]].partition(columns_of(layout.spec)[0])[0]
            name = f"{prefix}double_ticks"
            if name in header:
                self._columns[place] = meanings.used[name] = header.index(name)

    def restored(self, cells: list[str], forms: list[Answers | None]) -> list[Answers | None]:
        forms = list(forms)
        for place, column in self._columns.items():
            if cells[column] and (answers := forms[place]):
                ticked, spec = dict(_TICKS.findall(cells[column])), self._specs[place]
                forms[place] = tuple(
                    _with_ticks(item, answer, ticked.get(name, ""))
                    for item, name, answer in zip(
                        spec.items, columns_of(spec), answers, strict=True
                    )
                )
        return forms


def _with_ticks(item: ItemSpec, answer: Answer, text: str) -> Answer:
    """An answer that has been edited since the export stands."""
    ticks = sorted({int(tick) for tick in text.split("|") if tick})
    are_valid = len(ticks) > 1 and item.takes_worse_tick and set(ticks) <= set(item.values)
    return tuple(ticks) if are_valid and item.counted(ticks) == answer else answer
