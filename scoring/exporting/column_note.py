from collections.abc import Mapping
from typing import NamedTuple

from questionnaires.catalogue import ItemSpec
from questionnaires.tables.variables import Kind


class ColumnNote(NamedTuple):
    meaning: str
    values: str = ""
    missing: str = ""
    # The rest is for SPSS and Stata.
    kind: Kind = Kind.TEXT
    scale: str = ""
    codes: Mapping[int, str] = {}
    """The number that stands for each of the table's words, or what an answer's points mean."""
    item: ItemSpec | None = None
    """If the column holds its answers as numbers."""
