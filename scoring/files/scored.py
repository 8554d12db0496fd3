"""A table with score columns added."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import lru_cache
from operator import getitem

from questionnaires.catalogue.specs import Method
from questionnaires.catalogue.value_sets import VALUE_SETS, ValueSet, get_value_set, value_sets_for
from questionnaires.phrases import InputError, Phrase, gettext_noop
from questionnaires.tables.problems import AmbiguityError
from questionnaires.tables.writer import Value
from scoring.files.answers import Answer, Answers
from scoring.files.column_sets import ColumnSet
from scoring.files.columns import companion_cells, companion_columns, score_cells, score_columns
from scoring.files.companion_columns import CompanionSet
from scoring.files.companion_reader import CompanionReader, Reader
from scoring.files.form_reader import FormReader
from scoring.files.site_data import known_sets
from scoring.rules.totals import Result, Score, score

_PLAIN_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,10})(\.[0-9]{0,14}[1-9])?")
_ISO_DATE = re.compile(r"(19|20)[0-9]{2}-[0-9]{2}-[0-9]{2}")

Scorer = Callable[[Answers], Sequence[str]]
"""Gives the cells of `score_columns` for one form."""


def with_mean(reader: FormReader, layout: ColumnSet) -> Scorer:
    return _remembering(layout, lambda result: result)


def without_imputation(reader: FormReader, layout: ColumnSet) -> Scorer:
    return _remembering(layout, _complete_only)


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


class _Number(str):
    """A score of ours, which is a number even where it ends in 0."""


def added_columns(reader: Reader, layout: ColumnSet) -> list[str]:
    if not isinstance(layout, CompanionSet):
        return [layout.prefix + name for name in score_columns(layout.spec.code)]
    names = [*_item_scores(reader, layout), *companion_columns(layout.spec)]
    return [layout.prefix + name for name in names]


def scored_rows(reader: Reader, impute: str = "mean") -> Iterator[list[str]]:
    """The header, then each row. Faults are raised after the last row, so hold the rows back."""
    added = [name for layout in reader.layouts for name in added_columns(reader, layout)]
    # Our own earlier scores are replaced. A lone `oks_total` is the clinic's, and is kept.
    stale = {
        column
        for layout in reader.layouts
        for column in reader.meanings.earlier_scores.get((layout.spec.code, layout.prefix), ())
    }
    kept = [column for column in range(len(reader.table.header)) if column not in stale]
    names = (reader.table.short_header[column] for column in kept)
    yield [f"{name}_input" if name.lower() in added else name for name in names] + added

    value_set = value_set_for(reader)
    if isinstance(reader, CompanionReader):
        scorers = [_companion(reader, layout, impute, value_set) for layout in reader.layouts]
        notes: dict[int, str] = {}
    else:
        scorers = [IMPUTATIONS[impute](reader, layout) for layout in reader.layouts]
        notes = reader.totals.notes
    blanks = [[""] * len(added_columns(reader, layout)) for layout in reader.layouts]
    # The output may be passed on without the warnings, so each score carries them.
    doubts = [f"Warning: {doubt}" for doubt in reader.table.doubts]
    parts = list(enumerate(zip(scorers, blanks, strict=True)))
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
    if isinstance(cell, _Number) or _PLAIN_NUMBER.fullmatch(cell):
        return Decimal(cell)
    try:
        return date.fromisoformat(cell) if _ISO_DATE.fullmatch(cell) else cell
    except ValueError:
        return cell


def _complete_only(result: Result) -> Result:
    def complete(one: Score) -> Score:
        if not one.imputed:
            return one
        return Score(None, one.scale, reason=Phrase("unanswered questions are not imputed"))

    subscales = {name: complete(one) for name, one in result.subscales.items()}
    return replace(result, total=complete(result.total), subscales=subscales)


def value_set_for(reader: Reader) -> ValueSet | None:
    spec, code = reader.layouts[0].spec, reader.options.value_set.strip().lower()
    if not value_sets_for(spec):
        if not code:
            return None
        template = gettext_noop(
            "The %(instrument)s takes no value set. Choose none, or choose the EQ-5D as the "
            "questionnaire."
        )
        raise InputError(template, field="value_set", instrument=Phrase(spec.abbreviation))
    try:
        return get_value_set(spec, code, VALUE_SETS if code in VALUE_SETS else known_sets())
    except InputError as error:
        template, values = error.phrase.template, error.phrase.values
        raise AmbiguityError(template, option="value_set", usage="--value-set", **values) from None


def _item_scores(reader: Reader, layout: CompanionSet) -> dict[str, int]:
    """The scores that are one item, unless the file has them under our name already."""
    header = [heading.lower() for heading in reader.table.header]
    return {
        rule.key: rule.items[0]
        for rule in layout.spec.scores
        if rule.method == Method.ITEM
        and rule.key in layout.at
        and header[layout.at[rule.key]] != layout.prefix + rule.key
    }


def _companion(
    reader: Reader, layout: CompanionSet, impute: str, value_set: ValueSet | None
) -> Scorer:
    spec, numbers = layout.spec, _item_scores(reader, layout).values()
    if impute == "em":
        template = gettext_noop("Only an Oxford score’s gaps can be estimated from the file.")
        raise InputError(template, field="impute")

    @lru_cache(maxsize=20_000)
    def scorer(answers: Answers) -> list[str]:
        result = score(spec, answers, value_set=value_set)
        result = _complete_only(result) if impute == "none" else result
        result = replace(result, missing=tuple(set(result.missing) - set(layout.absent)))
        cells = [*(result.points[n - 1] for n in numbers), *companion_cells(spec, result)]
        return [
            _Number(cell) if isinstance(cell, Decimal) else "" if cell is None else str(cell)
            for cell in cells
        ]

    return scorer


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
