"""Reading the forms of a questionnaire other than Oxford's, and choosing a table's reader."""

from collections.abc import Callable, Iterator
from contextlib import suppress

from questionnaires.catalogue import OXFORD, InstrumentSpec, plain_code
from questionnaires.catalogue.companions import EQ5D_3L, EQ5D_5L
from questionnaires.catalogue.specs import Kind
from questionnaires.phrases import InputError, Phrase, gettext_noop
from questionnaires.tables.cells import is_blank, read_number
from questionnaires.tables.problems import AmbiguityError, Problems, ProblemsError
from questionnaires.tables.reader import Table
from scoring.files.answers import points_of
from scoring.files.columns import column_name, companion_columns
from scoring.files.companion_cells import CompanionCells
from scoring.files.companion_columns import companion_sets, named_columns, seems_to_hold
from scoring.files.companion_headings import Rank, profile_items
from scoring.files.form_reader import FormReader, FormRow
from scoring.files.meanings import Meanings
from scoring.files.options import ReadOptions
from scoring.files.site_data import known_specs
from scoring.files.summary_rows import LABELS
from scoring.files.time_words import read_time_point
from scoring.files.vocabulary import check_not_totals


class CompanionReader:
    def __init__(self, spec: InstrumentSpec, meanings: Meanings, options: ReadOptions) -> None:
        self.spec, self.table, self.meanings, self.options = spec, meanings.table, meanings, options
        if options.scale or options.order:
            raise InputError(
                gettext_noop(
                    "The %(instrument)s has only its own answer codes and order. Choose no scale "
                    "and no order."
                ),
                field="scale" if options.scale else "order",
                instrument=Phrase(spec.abbreviation),
            )
        self.layouts = companion_sets(spec, meanings, options.items)
        self.is_nhs = all(layout.is_nhs for layout in self.layouts)
        self._cells = [CompanionCells(one, self.table, options.missing) for one in self.layouts]
        self._naming = self._instrument_column()
        self._note_earlier_scores()
        self._doubt_columns()
        self._doubt_codes()

    def rows(self, problems: Problems | None = None) -> Iterator[FormRow]:
        """As `FormReader.rows`."""
        found, naming = problems or Problems(), self._naming
        for number, cells in self.table.rows():
            is_ours = naming is None or is_blank(cells[naming]) or self._names_it(cells[naming])
            try:
                if cells[0] in LABELS and 0 not in self.meanings.questions:
                    check_not_totals(cells[0])
            except InputError as error:
                found.add(number, self.table.name(0), error)
                is_ours = False
            forms = [one.read(number, cells, found) if is_ours else None for one in self._cells]
            yield number, cells, forms
        if problems is None:
            found.check()

    def report(self) -> list[Phrase]:
        lines = []
        for layout in self.layouts:
            taken = (f"{self.table.name(at)} = {name}" for name, at in layout.at.items())
            values = {"form": layout.name, "questions": ", ".join(taken)}
            lines.append(Phrase(gettext_noop("Read as the %(form)s: %(questions)s."), values))
        return lines + self.table.report()

    def _names_it(self, cell: str) -> bool:
        return plain_code(cell) in map(plain_code, (self.spec.code, self.spec.abbreviation))

    def _instrument_column(self) -> int | None:
        """Where the rows say which questionnaire each holds, the others' rows are passed over."""
        column = self.meanings.column_of("instrument")
        if column is None or any(self._names_it(cells[column]) for _, cells in self.table.rows()):
            return column
        del self.meanings.used["instrument"]
        return None

    def _note_earlier_scores(self) -> None:
        at = {heading.lower(): column for column, heading in enumerate(self.table.header)}
        for layout in self.layouts:
            names = [layout.prefix + name for name in companion_columns(self.spec)]
            if all(name in at for name in names):
                self.meanings.earlier_scores[self.spec.code, layout.prefix] = [at[n] for n in names]
                self.meanings.checked.update(at[name] for name in names)

    def _doubt(self, template: str, option: str, usage: str, **values: object) -> None:
        self.table.doubt(AmbiguityError(template, option=option, usage=usage, **values))

    def _doubt_columns(self) -> None:
        spec = self.spec
        for layout in self.layouts:
            for item in spec.items:
                if item.number not in layout.absent:
                    continue
                # Many programmes leave out the EQ VAS, and no index needs it.
                if not (item.is_optional or profile_items(spec)):
                    self._doubt(
                        gettext_noop(
                            "The %(form)s has no column for “%(topic)s”, which counts as "
                            "unanswered. If the file has it, say which column that is."
                        ),
                        "columns",
                        f'--column "HEADING={layout.prefix}{item.topic}"',
                        form=layout.name,
                        topic=Phrase(item.label),
                    )
        for code in self.options.missing:
            for item in (one for one in spec.items if read_number(code) in one.values):
                self._doubt(
                    gettext_noop(
                        "%(code)s was given as a missing code, but is also an answer to "
                        "“%(topic)s”. Every such answer is read as a gap."
                    ),
                    "missing",
                    f"no --missing {code}, unless that is meant",
                    code=code,
                    topic=Phrase(item.label),
                )

    def _doubt_codes(self) -> None:
        """Codes that are all allowed may still be those of another way of counting."""
        spec, rule = self.spec, self.spec.total
        if not rule or len(rule.items) == 1:
            return
        items = [spec.items[number - 1] for number in rule.items]
        counts_from_0 = all(one.kind == Kind.CHOICE and min(one.values) == 0 for one in items)
        other = {EQ5D_3L: EQ5D_5L, EQ5D_5L: EQ5D_3L}.get(spec)
        if _is_scored_as(spec, self.table) and "episode" in self.table.header:
            return  # Our own export.
        if other and _is_scored_as(other, self.table):
            self._doubt(
                gettext_noop("The file’s columns are those of the %(found)s, not the %(wanted)s."),
                "instrument",
                f"--instrument {other.code}",
                found=other.abbreviation,
                wanted=spec.abbreviation,
            )
        elif spec is EQ5D_5L and self._never(rule.items, lambda value: value > 3):
            self._doubt(
                gettext_noop(
                    "No level is above 3, so this may be the EQ-5D-3L, whose levels mean something "
                    "else. Check the questionnaire."
                ),
                "instrument",
                "--instrument eq5d-3l if the form had three levels",
            )
        elif counts_from_0 and self._never(rule.items, lambda value: value == 0):
            self._doubt(
                gettext_noop(
                    "No answer is 0, so the file may count from 1, whereas the %(instrument)s "
                    "counts from 0. If it does, take 1 from every answer."
                ),
                "instrument",
                f"the codes 0 to {max(items[0].values)}",
                instrument=Phrase(spec.abbreviation),
            )

    def _never(self, numbers: tuple[int, ...], shows: Callable[[int], bool]) -> bool:
        """False too where there are no answers, or faults, which say more than a doubt."""
        has_answers = False
        with suppress(ProblemsError):
            for _, _, forms in self.rows():
                for form in filter(None, forms):
                    given = points_of(form[number - 1] for number in numbers)
                    if any(shows(value) for value in given if value is not None):
                        return False
                    has_answers |= any(value is not None for value in given)
            return has_answers
        return False


Reader = FormReader | CompanionReader


def reader_for(table: Table, options: ReadOptions, meanings: Meanings | None = None) -> Reader:
    """Unless another questionnaire is chosen, that is read only where there is no Oxford form."""
    meanings = meanings or Meanings(table, options)
    if options.companion:
        return CompanionReader(options.companion, meanings, options)
    try:
        return FormReader(table, options, meanings)
    except InputError:
        may_be_other = not (options.instrument or options.items)
        if not (specs := _likely(meanings) if may_be_other else []):
            raise
    if len(specs) > 1:
        raise AmbiguityError(
            gettext_noop("The file does not say which questionnaire it holds. Say which."),
            option="instrument",
            usage=f"--instrument with one of {', '.join(spec.code for spec in specs)}",
        )
    return CompanionReader(specs[0], meanings, options)


def _likely(meanings: Meanings) -> list[InstrumentSpec]:
    """None while any column may be an Oxford score's."""
    questions = {at for at, item in meanings.items().items() if item.instrument or item.position}
    specs = [spec for spec, own in own_columns(meanings, Rank.USUAL).items() if questions <= {*own}]
    scored = [spec for spec in specs if _is_scored_as(spec, meanings.table)]
    return scored or [spec for spec in specs if seems_to_hold(spec, meanings)]


def own_columns(meanings: Meanings, rank: Rank = Rank.OWN) -> dict[InstrumentSpec, list[int]]:
    """The columns, not yet read, that name other questionnaires' items."""
    found: dict[InstrumentSpec, list[int]] = {}
    unused = meanings.unused()
    for spec in known_specs().values():
        named = {} if spec.code in OXFORD else named_columns(spec, meanings)
        columns = [
            at
            for at, one in named.items()
            if at in unused and one.rank <= rank and not one.is_numbered
            if not one.label or read_time_point(one.label)
        ]
        found |= {spec: columns} if columns else {}
    return found


def _is_scored_as(spec: InstrumentSpec, table: Table) -> bool:
    """Our exports and scored files name their questionnaire in this way."""
    ending = column_name(spec.code, "missing")
    return any(heading.lower().endswith(ending) for heading in table.header)
