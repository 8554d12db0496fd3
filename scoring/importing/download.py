"""An uploaded file, scored and handed back in the form in which it came."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from io import BytesIO
from itertools import islice
from pathlib import PurePath
from typing import IO, Any

from django.http import FileResponse
from django.utils.translation import gettext

from questionnaires.catalogue import OXFORD
from questionnaires.catalogue.specs import Method
from questionnaires.catalogue.value_sets import ValueSet
from questionnaires.forms import explain
from questionnaires.phrases import Phrase
from questionnaires.tables.cells import quote, read_number
from questionnaires.tables.limits import PAGE_LIMITS
from questionnaires.tables.reader import SHORT_ROW, Table
from questionnaires.tables.writer import XLSX_TYPE, csv_chunks, write_xlsx
from scoring.files.column_sets import ColumnSet
from scoring.files.columns import column_name, score_scales
from scoring.files.companion_reader import Reader, reader_for
from scoring.files.form_reader import FormReader
from scoring.files.options import ReadOptions, open_file
from scoring.files.scored import added_columns, scored_rows, typed, value_set_for
from scoring.importing.summary import PREVIEW_RECORDS
from scoring.results.display import number
from scoring.rules.scales import Scale, scale_for


@dataclass(frozen=True)
class Total:
    form: str
    scale_label: str
    text: str
    """Empty where there is no score."""
    unanswered: int


@dataclass(frozen=True)
class ScoredFile:
    """What a page shows of the download."""

    first_heading: str
    """Of the first column that is no question. It tells the rows apart, as a rule."""
    forms: list[str]
    first_rows: list[tuple[int, str, list[Total | None]]]
    rows: int
    totals: int
    without_total: int
    notes: list[tuple[int, str]]


def reading_report(reader: Reader) -> list[Phrase]:
    return list({str(line): line for line in reader.report() + reader.meanings.report()}.values())


def survey_scores(reader: Reader, impute: str | None) -> ScoredFile:
    table, rows = reader.table, scored_rows(reader, impute or "mean")
    at = {name.lower(): place for place, name in enumerate(next(rows))}
    places, value_set = [_places(one, at) for one in reader.layouts], value_set_for(reader)
    scores = [
        [("" if total is None else row[total], row[missing]) for total, missing in places]
        for row in rows
    ]
    forms = [total for row in scores for total, missing in row if missing]
    other = next((n for n in range(len(table.header)) if n not in reader.meanings.questions), None)
    first_rows = [
        (
            row,
            "" if other is None else quote(cells[other]),
            [
                _total(layout, value_set, *pair)
                for layout, pair in zip(reader.layouts, own, strict=True)
            ],
        )
        for (row, cells), own in zip(islice(table.rows(), PREVIEW_RECORDS), scores, strict=False)
    ]
    return ScoredFile(
        first_heading="" if other is None else quote(table.header[other]) or table.letter(other),
        forms=[layout.name for layout in reader.layouts],
        first_rows=first_rows,
        rows=len(scores),
        totals=sum(map(bool, forms)),
        without_total=forms.count(""),
        notes=_row_notes(table),
    )


def _places(layout: ColumnSet, at: Mapping[str, int]) -> tuple[int | None, int]:
    """Of the form's first score, if it has one, and of its number of gaps."""
    spec = layout.spec
    key = column_name(spec.code, "total") if spec.code in OXFORD else spec.total and spec.total.key
    return at.get(f"{layout.prefix}{key}"), at[layout.prefix + column_name(spec.code, "missing")]


def _total(layout: ColumnSet, value_set: ValueSet | None, total: str, missing: str) -> Total | None:
    """None where the row is about another questionnaire."""
    if not missing:
        return None
    rule, value, scale = layout.spec.total, read_number(total), ""
    if rule:
        scale = _in_words(scale_for(layout.spec, rule, value_set))
        scale = f"{gettext(rule.label)}: {scale}" if rule.method == Method.ITEM else scale
    text = "" if value is None or not rule else number(value, rule.decimals)
    return Total(
        layout.name, f"{value_set.code}: {scale}" if value_set else scale, text, int(missing)
    )


def _in_words(scale: Scale) -> str:
    return scale.describe(gettext, lambda value: number(value, 3))


def _row_notes(table: Table) -> list[tuple[int, str]]:
    return [(table.short_row, gettext(SHORT_ROW))] if table.short_row else []


def scored_download(
    file: IO[bytes],
    name: str,
    chosen: Mapping[str, Any],
    accept: Callable[[Table], None] = lambda table: None,
) -> FileResponse:
    """`accept` sees the table once its rows have been read, and may raise to stop the download."""
    result, options = BytesIO(), ReadOptions.from_values(chosen)
    with open_file(file, options, limits=PAGE_LIMITS) as table:
        reader = reader_for(table, options)
        rows = scored_rows(reader, chosen.get("impute") or "mean")
        if table.sheets:
            cells = ([typed(cell) for cell in row] for row in rows)
            write_xlsx(result, {gettext("Scores"): cells, gettext("Notes"): _notes(reader)})
        elif table.separator == ";":
            added = sum(len(added_columns(reader, layout)) for layout in reader.layouts)
            local = ([*row[:-added], *map(typed, row[-added:])] for row in rows)
            result.writelines(csv_chunks(local, semicolons=True, bom=True))
        else:
            result.writelines(csv_chunks(rows, bom=True))
        accept(table)
    result.seek(0)
    # A CSV file has no other place to say how it was read.
    orders = "-".join(dict.fromkeys(layout.order or "named" for layout in reader.layouts))
    how = (
        f"{reader.scale}-scale-{orders}-order"
        if isinstance(reader, FormReader)
        else reader.spec.code
    )
    stem = f"{PurePath(name).stem[:100]}-scored-{how}"
    return FileResponse(
        result,
        as_attachment=True,
        filename=f"{stem}.xlsx" if table.sheets else f"{stem}.csv",
        content_type=XLSX_TYPE if table.sheets else "text/csv; charset=utf-8",
    )


def _notes(reader: Reader) -> Iterator[list[str]]:
    """To be read after the rows, in which some doubts show."""
    yield [gettext("How the file was read")]
    for doubt in reader.table.doubts:
        yield [f"{gettext('Please check')}: {explain(doubt)}"]
    for row, text in _row_notes(reader.table):
        yield [f"{gettext('Row')} {row}: {text}"]
    yield from ([line.render(gettext)] for line in reading_report(reader))
    for spec in dict.fromkeys(layout.spec for layout in reader.layouts):
        if spec.code in OXFORD:
            scales = score_scales(spec.code)
        else:
            scales = {one.key: scale_for(spec, one, value_set_for(reader)) for one in spec.scores}
        yield from ([f"{name}: {_in_words(scale)}"] for name, scale in scales.items())
