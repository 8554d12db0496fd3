"""Reading the forms in a table: the one way from cells to points, for every command and page."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from operator import getitem, itemgetter

from questionnaires.catalogue import MAIN_INSTRUMENT, OXFORD
from questionnaires.phrases import InputError, Phrase, gettext_noop
from questionnaires.tables.cells import is_blank, quote
from questionnaires.tables.problems import Problems
from questionnaires.tables.reader import Table
from scoring.files.answer_scale import choose_scale, names_scales
from scoring.files.answers import FILE_SCALES, Answers, Coding, ItemCells, labelled_points
from scoring.files.column_sets import ColumnSet
from scoring.files.form_columns import FormColumns
from scoring.files.gaps import is_gap
from scoring.files.known_texts import KnownTexts
from scoring.files.meanings import Meanings
from scoring.files.options import ReadOptions
from scoring.files.own_totals import OwnTotals
from scoring.files.scale_words import read_scale
from scoring.files.summary_rows import LABELS, check_no_summary
from scoring.files.vocabulary import check_not_totals, mentioned

FormRow = tuple[int, list[str], list[Answers | None]]
"""A row's number, its cells, and its form for each layout. The form is None where the row is
about another joint or instrument, or has a fault."""

STATEMENTS = ("instrument", "joint", "scale")
"""The columns in which a row may say how it is to be read."""


@dataclass(frozen=True)
class _Plan:
    """How to read the rows that make the same statements."""

    scale: str
    """Empty where the rows name one that is not understood."""
    items: list[list[ItemCells] | None]
    """For each layout; None where the rows are not about it."""
    left_over: set[int]
    """The question columns that are then not read, and so must be empty."""
    because_of: str


class FormReader:
    def __init__(self, table: Table, options: ReadOptions, meanings: Meanings | None = None):
        self.table, self.options = table, options
        self.meanings = meanings or Meanings(table, options)
        columns = {name: self.meanings.column_of(name) for name in STATEMENTS}
        if columns["scale"] is not None and not names_scales(table, columns["scale"]):
            columns["scale"] = None
            del self.meanings.used["scale"]
        self._stating = {name: column for name, column in columns.items() if column is not None}
        self._named = self._survey_statements()
        self._texts = KnownTexts()
        self._columns = FormColumns(self.meanings, options, self._texts, self._instruments_named())
        self.layouts = self._columns.layouts
        self.is_nhs = all(layout.is_nhs for layout in self.layouts)
        self._labelled = [self._labelled_points(layout) for layout in self.layouts]
        coded = [one for one, known in zip(self.layouts, self._labelled, strict=True) if not known]
        self.scale, self._why = choose_scale(table, coded, options, columns["scale"])
        self._picks = [itemgetter(*layout.columns) for layout in self.layouts]
        self._items = {
            scale: self._item_cells(Coding(scale, options.missing, self._texts))
            for scale in FILE_SCALES
        }
        self.totals = OwnTotals(self.meanings, self.layouts, options.missing)

    def rows(self, problems: Problems | None = None) -> Iterator[FormRow]:
        """Faults go to `problems`. Without it they are raised, after the last row."""
        found = problems or Problems()
        plan_for, stating = lru_cache(maxsize=256)(self._plan), self._stating.values()
        check_totals, plan, picks = self.totals.start(), None, self._picks
        for number, cells in self.table.rows():
            if stating or not plan:
                plan = plan_for(*map(cells.__getitem__, stating))
            forms: list[Answers | None]
            try:
                if cells[0] in LABELS:
                    check_not_totals(cells[0])
                forms = [
                    tuple(map(getitem, items, pick(cells))) if items else None
                    for items, pick in zip(plan.items, picks)  # noqa: B905 - slow if strict
                ]
            except InputError:
                forms = self._read_cell_by_cell(number, cells, plan, found)
            if stating:
                self._check_statements(number, cells, plan, found)
            if check_totals:
                check_totals(number, cells, forms, plan.scale)
            yield number, cells, forms
        self.totals.finish()
        if problems is None:
            found.check()

    def report(self) -> list[Phrase]:
        """How the file was understood, to be shown with every result."""
        by_label = gettext_noop("The answers of the %(form)s are read from their value labels.")
        labelled = [
            Phrase(by_label, {"form": layout.name})
            for layout, known in zip(self.layouts, self._labelled, strict=True)
            if known
        ]
        found = [*self._columns.report(), *self.totals.report()]
        return [self._why, *labelled, *found, *self.table.report()]

    def _labelled_points(self, layout: ColumnSet) -> list[dict[str, int]]:
        """For each item, or else for none: a file that labels its codes cannot be upside down."""
        points = []
        for number, column in enumerate(layout.columns, 1):
            labels = self.table.value_labels.get(column, {})
            points.append(labelled_points(layout.spec.code, number, labels, self._texts))
            if not points[-1]:
                return []
        return points

    def _item_cells(self, coding: Coding) -> list[list[ItemCells]]:
        return [
            [
                ItemCells(layout.spec.code, n, coding, labelled[n - 1] if labelled else {})
                for n in layout.spec.numbers
            ]
            for layout, labelled in zip(self.layouts, self._labelled, strict=True)
        ]

    def _survey_statements(self) -> dict[str, set[str | None]]:
        """The instruments and joints that the rows name."""
        named: dict[str, set[str | None]] = {"instrument": set(), "joint": set()}
        columns = {name: column for name, column in self._stating.items() if name in named}
        read = lru_cache(maxsize=256)(mentioned)
        for _, cells in self.table.rows() if columns else ():
            for name, column in columns.items():
                named[name].add(read(name, cells[column]))
        return {name: codes - {None} for name, codes in named.items()}

    def _instruments_named(self) -> list[str]:
        """By an instrument column, by score columns, or by a joint column: the first that says."""
        scored = {instrument for instrument, _ in self.meanings.earlier_scores}
        joints = self._named["joint"]
        return (
            [code for code in OXFORD if code in self._named["instrument"]]
            or [code for code in OXFORD if code in scored]
            or [spec.code for joint, spec in MAIN_INSTRUMENT.items() if joint in joints]
        )

    def _plan(self, *cells: str) -> _Plan:
        said = dict(zip(self._stating, cells, strict=True))
        fitting, culprit = self.layouts, ""
        for name, attribute in (("instrument", "code"), ("joint", "joint")):
            # A column in which nothing is understood is about something else.
            if self._named[name] and not is_blank(said[name]):
                code = mentioned(name, said[name])
                left = [layout for layout in fitting if getattr(layout.spec, attribute) == code]
                fitting, culprit = left, name if left != fitting else culprit
        # Where instruments share the columns `q1`…, a row that does not choose fits none.
        claims = [column for layout in fitting for column in layout.columns]
        if any(self._named.values()) and len(set(claims)) < len(claims):
            fitting, claims, culprit = [], [], next(iter(said))
        named = said.get("scale", "")
        scale = self.scale if is_blank(named) else read_scale(named) or ""
        return _Plan(
            scale,
            [
                self._items[scale][place] if scale and layout in fitting else None
                for place, layout in enumerate(self.layouts)
            ],
            {column for layout in self.layouts for column in layout.columns} - set(claims),
            culprit,
        )

    def _read_cell_by_cell(
        self, number: int, cells: list[str], plan: _Plan, problems: Problems
    ) -> list[Answers | None]:
        """Slow, but finds every fault, and settles texts that wordings value differently."""
        forms: list[Answers | None] = [None] * len(self.layouts)
        try:
            check_no_summary(cells, self.meanings.questions, self.options.missing)
        except InputError as error:
            problems.add(number, self.table.name(0), error)
            return forms
        for place, (layout, items) in enumerate(zip(self.layouts, plan.items, strict=True)):
            answers = []
            texts = self._picks[place](cells)
            wordings = self._texts.likeliest(layout.spec.code, texts)
            for column, item, text in zip(layout.columns, items or (), texts, strict=False):
                try:
                    answers.append(item.read(text, wordings))
                except InputError as error:
                    problems.add(number, self.table.name(column), error)
            forms[place] = tuple(answers) if len(answers) == len(texts) else None
        return forms

    def _check_statements(
        self, number: int, cells: list[str], plan: _Plan, problems: Problems
    ) -> None:
        if not plan.scale:
            error = InputError(
                gettext_noop(
                    "“%(value)s” is not a scale that is known. Write current (0 to 4, 4 is best) "
                    "or legacy (1 to 5, 1 is best)."
                ),
                value=quote(cells[self._stating["scale"]]),
            )
            problems.add(number, self.table.name(self._stating["scale"]), error)
        elif self.options.scale not in ("", plan.scale):
            error = InputError(
                gettext_noop("The row says that its scale is %(scale)s, but another was chosen."),
                scale=plan.scale,
            )
            problems.add(number, self.table.name(self._stating["scale"]), error)
        missing = self.options.missing
        if plan.left_over and not all(is_gap(cells[column], missing) for column in plan.left_over):
            column = self._stating[plan.because_of]
            error = InputError(
                gettext_noop(
                    "The row has answers that do not fit “%(value)s”. Correct this cell, or check "
                    "which questionnaire was chosen."
                ),
                value=quote(cells[column]),
            )
            problems.add(number, self.table.name(column), error)
