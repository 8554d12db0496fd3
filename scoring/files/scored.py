"""A table with score columns added."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from operator import getitem

from questionnaires.phrases import Phrase
from questionnaires.tables.writer import Value
from scoring.files.answers import Answer, Answers
from scoring.files.column_sets import ColumnSet
from scoring.files.columns import score_cells, score_columns
from scoring.files.form_reader import FormReader
from scoring.rules.totals import Result, Score, score

_PLAIN_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,10})(\.[0-9]{0,14}[1-9])?")
_ISO_DATE = re.compile(r"(19|20)[0-9]{2}-[0-9]{2}-[0-9]{2}")

Scorer = Callable[[Answers], Sequence[str]]
"""Gives the cells of `score_columns` for one form."""


def with_mean(reader: FormReader, layout: ColumnSet) -> Scorer:
    return _remembering(layout, lambda result: result)


def without_imputation(reader: FormReader, layout: ColumnSet) -> Scorer:
    def complete_only(one: Score) -> Score:
        if not one.imputed:
            return one
        return Score(None, one.scale, reason=Phrase("unanswered questions are not imputed"))

    return _remembering(
        layout,
        lambda result: replace(
            result,
            total=complete_only(result.total),
            subscales={name: complete_only(one) for name, one in result.subscales.items()},
        ),
    )


def with_em(reader: FormReader, layout: ColumnSet) -> Scorer:
    from scoring.files.em import em_cells, fit

    model, plain = fit(reader, layout), with_mean(reader, layout)
    if model is None:
        return plain
    return lambda answers: em_cells(model, layout, answers) if None in answers else plain(answers)


IMPUTATIONS: dict[str, Callable[[FormReader, ColumnSet], Scorer]] = {
    "mean": with_mean,
    "none": without_imputation,
    "em": with_em,
}
"""Each makes the scorer for one layout, and may read `reader.rows()` first to learn from them."""


def scored_rows(reader: FormReader, impute: str = "mean") -> Iterator[list[str]]:
    """The header, then each row. Faults are raised after the last row, so hold the rows back."""
    added = [one.prefix + name for one in reader.layouts for name in score_columns(one.spec.code)]
    # Our own earlier scores are replaced. A lone `oks_total` is the clinic's, and is kept.
    stale = {
        column
        for layout in reader.layouts
        for column in reader.meanings.earlier_scores.get((layout.spec.code, layout.prefix), ())
    }
    kept = [column for column in range(len(reader.table.header)) if column not in stale]
    names = (reader.table.short_header[column] for column in kept)
    yield [f"{name}_input" if name.lower() in added else name for name in names] + added

    scorers = [IMPUTATIONS[impute](reader, layout) for layout in reader.layouts]
    blanks = [[""] * len(score_columns(layout.spec.code)) for layout in reader.layouts]
    # The output may be passed on without the warnings, so each score carries them.
    doubts = [f"Warning: {doubt}" for doubt in reader.table.doubts]
    notes, parts = reader.totals.notes, list(enumerate(zip(scorers, blanks, strict=True)))
    for _, cells, forms in reader.rows():
        row = [cells[column] for column in kept] if stale else [*cells]
        for place, (scorer, blank) in parts:
            answers = forms[place]
            row += blank if answers is None else scorer(answers)
            if (doubts or notes) and answers:
                row[-1] = "; ".join(filter(None, (row[-1], *doubts, notes.get(place))))
        yield row


def typed(cell: str) -> Value:
    """A number or a date wherever that changes nothing. `007` and long IDs stay text."""
    if _PLAIN_NUMBER.fullmatch(cell):
        return Decimal(cell)
    try:
        return date.fromisoformat(cell) if _ISO_DATE.fullmatch(cell) else cell
    except ValueError:
        return cell


class _Weights(dict[Answer, int]):
    """Numbers whose sum over a form spells out each subscale's points and gaps, a byte apiece."""

    def __init__(self, subscale: int) -> None:
        self._shift = 16 * subscale

    def __missing__(self, answer: Answer) -> int:
        weight = 256 if answer is None else answer if isinstance(answer, int) else min(answer)
        self[answer] = weight << self._shift
        return self[answer]


def _remembering(layout: ColumnSet, adjust: Callable[[Result], Result]) -> Scorer:
    """Forms with the same points and gaps in each subscale score alike, so only the first of each
    kind goes through the rules."""
    code = layout.spec.code
    subscale_of = {
        number: place
        for place, rule in enumerate(layout.spec.subscales, 1)
        for number in rule.items
    }
    weights = [_Weights(subscale_of.get(number, 0)) for number in layout.spec.numbers]
    known: dict[int, list[str]] = {}

    def scorer(answers: Answers) -> list[str]:
        kind = sum(map(getitem, weights, answers))
        if kind not in known:
            cells = score_cells(adjust(score(code, answers)))
            known[kind] = ["" if cell is None else str(cell) for cell in cells]
        return known[kind]

    return scorer
