"""Reading the forms in a table: the one way from cells to points, for every command and page."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from operator import getitem, itemgetter

from questionnaires.catalogue import INSTRUMENTS, MAIN_INSTRUMENT
from questionnaires.phrases import InputError, Phrase, gettext_noop
from questionnaires.tables.cells import is_blank, quote
from questionnaires.tables.problems import AmbiguityError, Problems
from questionnaires.tables.reader import Table
from scoring.exchange.answers import Answer, AnswerTexts, ItemCells, codes_in
from scoring.exchange.layouts import find_layouts
from scoring.exchange.meanings import Meanings
from scoring.exchange.options import ReadOptions
from scoring.exchange.published_answers import published_answers
from scoring.exchange.vocabulary import look_up
from scoring.rules.scales import CURRENT, LEGACY, POINTS_BY_CODE

Answers = tuple[Answer, ...]
"""One form, as points in the standard order."""

FormRow = tuple[int, list[str], list[Answers | None]]
"""A row's number, its cells, and its form for each layout: None where the row is about another."""

SCALE_NAMES = {
    CURRENT.key: gettext_noop("current (answers 0 to 4, 4 is best)"),
    LEGACY.key: gettext_noop("legacy (answers 1 to 5, 1 is best)"),
}


class FormReader:
    def __init__(self, table: Table, options: ReadOptions, meanings: Meanings | None = None):
        self.table, self.options = table, options
        self.meanings = meanings or Meanings(table, options)
        self._instrument_at = self.meanings.column_of("instrument")
        self._joint_at = self.meanings.column_of("joint")
        self._scale_at = self.meanings.column_of("scale")
        self.layouts = find_layouts(self.meanings, options, self._instruments_named())
        self.is_nhs = all(layout.is_nhs for layout in self.layouts)
        self.scale, self._scale_reason = self._choose_scale()
        self._texts = AnswerTexts(published_answers)
        self._pickers = [itemgetter(*layout.columns) for layout in self.layouts]
        self._cells = {
            scale: [
                [
                    ItemCells(one.spec.code, number, scale, self._texts)
                    for number in one.spec.numbers
                ]
                for one in self.layouts
            ]
            for scale in POINTS_BY_CODE
        }

    def rows(self, problems: Problems | None = None) -> Iterator[FormRow]:
        """The rows without a fault. Faults go to `problems`, or are raised after the last row."""
        found = problems or Problems()
        is_uniform = (self._instrument_at, self._joint_at, self._scale_at) == (None, None, None)
        plan = list(zip(self._cells[self.scale], self._pickers, strict=True))
        applies = lru_cache(maxsize=256)(self._applies)
        for number, cells in self.table.rows():
            try:
                if is_uniform:
                    forms: list[Answers | None] = [
                        tuple(map(getitem, items, pick(cells))) for items, pick in plan
                    ]
                    yield number, cells, forms
                    continue
            except InputError:
                pass
            before = len(found.found)
            forms = self._read_with_care(number, cells, applies, found)
            if len(found.found) == before:
                yield number, cells, forms
        if problems is None:
            found.check()

    def report(self) -> list[Phrase]:
        """How the file was understood, to be shown with every result."""
        lines = [Phrase(self._scale_reason, {"scale": Phrase(SCALE_NAMES[self.scale])})]
        for layout in self.layouts:
            order = "nhs" if layout.is_nhs else layout.order
            lines.append(
                Phrase(
                    gettext_noop(
                        "Order: %(order)s, for the %(form)s in columns %(first)s to %(last)s."
                    ),
                    {
                        "order": order or Phrase(gettext_noop("by the topics in the headings")),
                        "form": f"{layout.spec.abbreviation} {layout.label}".strip(),
                        "first": self.table.name(min(layout.columns)),
                        "last": self.table.name(max(layout.columns)),
                    },
                )
            )
        return lines + self.table.report()

    def _read_with_care(
        self,
        number: int,
        cells: list[str],
        applies: Callable[[str, str], list[bool]],
        problems: Problems,
    ) -> list[Answers | None]:
        """For a row with a fault, or one that states its own instrument or scale."""
        scale = self._stated_scale(cells) or self.scale
        if self._scale_at is not None and self.options.scale not in ("", scale):
            error = InputError(
                gettext_noop("The row says that its scale is %(scale)s, but another was chosen."),
                scale=scale,
            )
            problems.add(number, self.table.name(self._scale_at), error)
            return []
        wanted = applies(_cell(cells, self._instrument_at), _cell(cells, self._joint_at))
        forms: list[Answers | None] = []
        for place, layout in enumerate(self.layouts):
            items, texts = self._cells[scale][place], self._pickers[place](cells)
            if not wanted[place]:
                forms.append(None)
                continue
            try:
                forms.append(tuple(map(getitem, items, texts)))
            except InputError:
                wordings = self._texts.likeliest(layout.spec.code, texts)
                answers = []
                for column, item, text in zip(layout.columns, items, texts, strict=True):
                    try:
                        answers.append(item.read(text, wordings))
                    except InputError as error:
                        problems.add(number, self.table.name(column), error)
                forms.append(tuple(answers))
        if not all(wanted):
            self._check_nothing_is_left(number, cells, wanted, problems)
        return forms

    def _applies(self, instrument: str, joint: str) -> list[bool]:
        """Which layouts a row with these cells is about."""
        code, site = look_up("instrument", instrument), look_up("joint", joint)
        specs = [layout.spec for layout in self.layouts]
        if code or site:
            return [code in (None, spec.code) and site in (None, spec.joint) for spec in specs]
        # Nothing that is understood: the row fits only where there is no choice to make.
        firsts = [layout.columns[0] for layout in self.layouts]
        shared = [
            any(at in one.columns for one in self.layouts if one is not layout)
            for at, layout in zip(firsts, self.layouts, strict=True)
        ]
        return [not is_shared for is_shared in shared]

    def _check_nothing_is_left(
        self, number: int, cells: list[str], wanted: list[bool], problems: Problems
    ) -> None:
        columns = {column for layout in self.layouts for column in layout.columns}
        for layout, applies in zip(self.layouts, wanted, strict=True):
            columns -= set(layout.columns) if applies else set()
        if any(
            codes_in(cells[at]) or (cells[at].strip()[:1].isalpha() and not is_blank(cells[at]))
            for at in columns
        ):
            at = self._joint_at if self._instrument_at is None else self._instrument_at
            assert at is not None
            error = InputError(
                gettext_noop(
                    "The row has answers that do not fit “%(value)s”. Correct this cell, or check "
                    "which questionnaire was chosen."
                ),
                value=quote(cells[at]),
            )
            problems.add(number, self.table.name(at), error)

    def _instruments_named(self) -> list[str]:
        """By an instrument column, by score columns, or by a joint column: the first that says."""
        if self.options.instrument:
            return []
        codes, joints = set(), set()
        if (self._instrument_at, self._joint_at) != (None, None):
            for _, cells in self.table.rows():
                codes.add(look_up("instrument", _cell(cells, self._instrument_at)))
                joints.add(look_up("joint", _cell(cells, self._joint_at)))
        scored = {instrument for instrument, _ in self.meanings.earlier_scores}
        return (
            [code for code in INSTRUMENTS if code in codes]
            or [code for code in INSTRUMENTS if code in scored]
            or [spec.code for joint, spec in MAIN_INSTRUMENT.items() if joint in joints]
        )

    def _stated_scale(self, cells: list[str]) -> str | None:
        return None if self._scale_at is None else look_up("scale", cells[self._scale_at])

    def _choose_scale(self) -> tuple[str, str]:
        if self.options.scale:
            return self.options.scale, gettext_noop("Scale: %(scale)s, as chosen.")
        if self.is_nhs:
            return CURRENT.key, gettext_noop("Scale: %(scale)s, as in every NHS record file.")
        first_row, stated = self._survey_codes()
        if not first_row:
            if len(stated) > 1:
                return CURRENT.key, gettext_noop("Scale: current or legacy, as each row states.")
            if stated:
                return stated.pop(), gettext_noop("Scale: %(scale)s, as the file states.")
            return CURRENT.key, gettext_noop("Scale: %(scale)s; the file holds no codes.")
        if 0 in first_row and 5 not in first_row:
            return CURRENT.key, gettext_noop(
                "Scale: %(scale)s, assumed because the file holds a 0 and no 5."
            )
        if 0 in first_row:
            template = gettext_noop(
                "The file holds both a 0 (row %(zero)s) and a 5 (row %(five)s), and no scale has "
                "both. If it mixes scales, add a column “scale” with current or legacy in each "
                "row. Otherwise say which scale it uses."
            )
        elif 5 in first_row:
            template = gettext_noop(
                "The file holds a 5 (row %(five)s) and no 0, so it may be on the legacy scale "
                "(1 to 5, 1 is best). Say which scale it uses."
            )
        else:
            template = gettext_noop(
                "The answers fit both the current scale (0 to 4, 4 is best) and the legacy scale "
                "(1 to 5, 1 is best). Say which scale the file uses."
            )
        raise AmbiguityError(
            template,
            option="scale",
            usage="--scale current or --scale legacy",
            zero=first_row.get(0),
            five=first_row.get(5),
        )

    def _survey_codes(self) -> tuple[dict[float, int], set[str]]:
        """The first row of each code among rows that state no scale, and the scales stated."""
        pick = itemgetter(*{column for layout in self.layouts for column in layout.columns})
        first_row: dict[float, int] = {}
        stated: set[str] = set()
        seen: set[str] = set()
        for number, cells in self.table.rows():
            if scale := self._stated_scale(cells):
                stated.add(scale)
            elif not seen.issuperset(texts := pick(cells)):
                for text in set(texts) - seen:
                    for code in codes_in(text):
                        first_row.setdefault(code, number)
                if len(seen) < 1000:
                    seen.update(texts)
        return first_row, stated


def _cell(cells: list[str], column: int | None) -> str:
    return "" if column is None else cells[column]
