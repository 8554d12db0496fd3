"""Finding a table's forms. One row may hold several: before and after, or two instruments."""

from collections import Counter
from collections.abc import Sequence

from questionnaires.catalogue import (
    MAIN_CODES,
    OXFORD,
    STANDARD_ORDER,
    plain_code,
    unknown_instrument,
)
from questionnaires.phrases import InputError, Phrase, gettext_noop
from questionnaires.tables.cells import quote
from questionnaires.tables.header import SET_SIZE
from questionnaires.tables.problems import AmbiguityError
from scoring.files.column_groups import Group, Grouping, label_groups
from scoring.files.column_names import span
from scoring.files.column_sets import ColumnSet, check_left_over, column_set
from scoring.files.field_headings import field_of
from scoring.files.known_texts import KnownTexts
from scoring.files.meanings import IGNORE, Meanings
from scoring.files.options import ReadOptions
from scoring.files.question_columns import Items, find_items
from scoring.files.stated_items import check_size, stated_groups
from scoring.files.total_columns import total_columns

SIZES = [len(spec.items) for spec in OXFORD.values()]


class FormColumns:
    def __init__(
        self, meanings: Meanings, options: ReadOptions, texts: KnownTexts, in_rows: Sequence[str]
    ) -> None:
        """`in_rows` are the instruments that the file's own cells name."""
        self._meanings, self._table, self._options = meanings, meanings.table, options
        self._found = find_items(meanings, texts)
        self._grouping = Grouping(meanings, self._found, texts, options.missing)
        self._stated = stated_groups(self._table, options.items, self._found)
        self._items = self._found | {
            column: item for group in self._stated for column, item in group.items.items()
        }
        counts = Counter(item.instrument for item in self._items.values())
        self._named = [code for code in OXFORD if counts[code] >= SET_SIZE]
        self._plain, self._wanted = self._instruments(in_rows)
        for group in self._stated:
            check_size(group, [OXFORD[code] for code in self._instruments_of(group)])

        self.layouts = [layout for code in self._wanted for layout in self._layouts(code)]
        if not self.layouts:
            raise self._no_questions()
        if not any(options.order in layout.spec.orders for layout in self.layouts):
            self.layouts[0].spec.order(options.order or STANDARD_ORDER)
        chosen = self._plain if options.instrument else self._wanted
        self.layouts.sort(key=lambda one: (one.spec.code not in chosen, min(one.columns)))
        self._check_nothing_is_dropped()

    def report(self) -> list[Phrase]:
        table, lines = self._table, []
        for layout in self.layouts:
            values = {
                "order": layout.order or Phrase(gettext_noop("by the topics in the headings")),
                "form": layout.name,
                "columns": "–".join(table.letter(end(layout.columns)) for end in (min, max)),
                "letters": ", ".join(map(table.letter, layout.columns)),
            }
            template = gettext_noop("Order: %(order)s, for the %(form)s in columns %(columns)s.")
            lines.append(Phrase(template, values))
            if layout.columns != tuple(range(min(layout.columns), max(layout.columns) + 1)):
                template = gettext_noop("Its questions, in the standard order: %(letters)s.")
                lines.append(Phrase(template, values))
        return lines + self._grouping.report

    def _instruments(self, in_rows: Sequence[str]) -> tuple[list[str], list[str]]:
        """Those of the columns that name no instrument, and all that are to be read."""
        named, items = self._named, self._items
        if self._options.instrument:
            plain = [plain_code(self._options.instrument)]
            if plain[0] not in OXFORD:
                raise unknown_instrument(self._options.instrument, OXFORD)
            # It chooses among named sets. If there is none of its own, it names the unnamed.
            has_own = plain[0] in named or not self._has_unnamed()
            return plain, plain if has_own else [*plain, *named]
        plain = list(in_rows) or _by_topics(items) or [c for c in named if c in MAIN_CODES][:1]
        if not plain and self._has_unnamed(numbered=True):
            raise AmbiguityError(
                gettext_noop("The file does not say which questionnaire it holds. Say which."),
                option="instrument",
                usage=f"--instrument with one of {', '.join(OXFORD)}",
            )
        return plain, [code for code in OXFORD if code in named or code in plain]

    def _has_unnamed(self, *, numbered: bool = False) -> bool:
        unnamed = [item for item in self._items.values() if not item.instrument]
        return sum(bool(item.position) or not numbered for item in unnamed) >= SET_SIZE

    def _instruments_of(self, stated: Group) -> list[str]:
        named = next(iter(stated.items.values())).instrument
        return [named] if named else self._plain

    def _layouts(self, code: str) -> list[ColumnSet]:
        spec, fitting = OXFORD[code], (code, None) if code in self._plain else (code,)
        own = {at: item for at, item in self._found.items() if item.instrument in fitting}
        stated = [group for group in self._stated if code in self._instruments_of(group)]
        found = self._grouping.forms(own, spec)
        groups = stated + [group for group in found if not self._is_overruled(group, stated)]
        layouts = []
        for label, group in zip(label_groups(groups, self._meanings), groups, strict=True):
            layouts.append(column_set(spec, label, group, self._meanings, self._options.order))
            # Where the rows choose the instrument, a shorter one leaves the last columns empty.
            if code in MAIN_CODES or self._wanted == [code] or code in self._named:
                check_left_over(layouts[-1], group, self._meanings)
        return layouts

    def _is_overruled(self, group: Group, stated: list[Group]) -> bool:
        """A stated form takes the place of what its columns, or its time point, would have been."""
        if any(group.items.keys() & one.items.keys() for one in self._stated):
            return True
        is_mere_number = not (group.words or self._grouping.is_oxford(group.items))
        return bool(stated) and (is_mere_number or group.words in (one.words for one in stated))

    def _check_nothing_is_dropped(self) -> None:
        table, meanings = self._table, self._meanings
        for code in set(self._named) - set(self._wanted):
            columns = [at for at, item in self._items.items() if item.instrument == code]
            self._grouping.set_aside.update(columns)
            where = span(table, columns)
            doubt = AmbiguityError(
                gettext_noop(
                    "The %(form)s in columns %(columns)s is not read, because another "
                    "questionnaire was chosen. Choose none, or ignore these columns."
                ),
                option="instrument",
                usage=f"no --instrument, or --column {where}={IGNORE}",
                form=OXFORD[code].abbreviation,
                columns=where,
            )
            table.doubt(doubt)
        known = {*meanings.questions, *self._grouping.set_aside}
        unread = [
            at
            for at in range(len(table.header))
            if at not in known and not field_of(meanings.heading(at))
        ]
        oxford = [at for at in unread if self._grouping.is_oxford([at])]
        if columns := self._with_answers(oxford, min(SIZES)):
            raise self._grouping.not_scored(columns)
        alike = [at for at in unread if at in self._found]
        if not (table.doubts or self._stated) and (
            columns := self._with_answers(alike, max(SIZES))
        ):
            table.doubt(self._grouping.not_scored(columns))

    def _with_answers(self, columns: list[int], fewest: int) -> list[int]:
        """Those of the columns that hold answers, if they are enough for a form."""
        if len(columns) < fewest:
            return []
        found = [at for at in columns if self._grouping.holds_answers([at], self.layouts[0].spec)]
        return found if len(found) >= fewest else []

    def _no_questions(self) -> InputError:
        table, named, wanted = self._table, self._named, self._wanted
        if named and wanted and wanted[0] not in named:
            return AmbiguityError(
                gettext_noop("The file’s columns are those of the %(found)s, not the %(wanted)s."),
                option="instrument",
                usage=f"--instrument {named[0]}",
                found=OXFORD[named[0]].abbreviation,
                wanted=OXFORD[wanted[0]].abbreviation,
            )
        totals = total_columns(self._meanings)
        others = [at for at, heading in enumerate(table.header) if not field_of(heading)]
        if totals and len(others) - len(totals) < min(SIZES):
            return InputError(
                gettext_noop(
                    "The file holds totals, as in column %(column)s, but no answers. Totals alone "
                    "cannot be scored or imported, because every score is worked out from the "
                    "answers. Add a column for each question. As it is, the file can be imported "
                    "as a list of patients and operations."
                ),
                column=table.name(next(iter(totals))),
            )
        return AmbiguityError(
            gettext_noop(
                "No question columns were found among: %(headings)s. "
                "Call them q1, q2 and so on, or say which columns hold the questions."
            ),
            option="items",
            usage='--items FIRST:LAST, such as B:M, or --column "HEADING=q1" for each',
            headings=", ".join(map(quote, table.header[:8])) + ", …" * (len(table.header) > 8),
        )


def _by_topics(items: Items) -> list[str]:
    """The instrument whose topics the headings name best, if they name most of them."""
    plain = [item for item in items.values() if not item.instrument]
    shares = {
        code: len({item.topic_number(spec) for item in plain} - {None}) / len(spec.items)
        for code, spec in OXFORD.items()
    }
    best = [code for code, share in shares.items() if share == max(shares.values()) > 0.7]
    return best if len(best) == 1 else []
