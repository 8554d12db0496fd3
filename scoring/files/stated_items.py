"""The question columns that the user names with `--items`, whatever their headings."""

from dataclasses import replace

from questionnaires.catalogue import InstrumentSpec
from questionnaires.phrases import InputError, gettext_noop
from questionnaires.tables.cells import quote, words
from questionnaires.tables.reader import Table
from scoring.files.column_groups import Group
from scoring.files.column_names import columns_named
from scoring.files.headings import ItemHeading
from scoring.files.question_columns import Items
from scoring.files.time_words import read_time_point


def stated_groups(table: Table, stated: tuple[str, ...], found: Items) -> list[Group]:
    """`found` is what the headings say. It gives the instrument and time point if all agree."""
    groups = [_group(table, text, found) for text in stated]
    columns = [column for group in groups for column in group.items]
    kinds = [(group.words, next(iter(group.items.values())).instrument) for group in groups]
    if len(set(columns)) < len(columns) or len(set(kinds)) < len(kinds):
        raise InputError(
            gettext_noop(
                "Each form needs question columns and a time point of its own. "
                "Write them like pre=B:M and 6m=N:Y."
            ),
            field="items",
        )
    return groups


def check_size(group: Group, specs: list[InstrumentSpec]) -> None:
    if len(group.items) not in (len(spec.items) for spec in specs):
        raise wrong_size(specs[0], len(group.items))


def wrong_size(spec: InstrumentSpec, given: int) -> InputError:
    return InputError(
        gettext_noop(
            "The %(instrument)s has %(items)s questions, but %(given)s columns were named. "
            "Name one column for each question."
        ),
        field="items",
        instrument=spec.abbreviation,
        items=len(spec.items),
        given=given,
    )


def _group(table: Table, text: str, found: Items) -> Group:
    try:
        label, columns = _label_and_columns(table, text)
    except InputError as error:
        error.field = "items"
        raise
    if twice := [column for column in columns if columns.count(column) > 1]:
        raise InputError(
            gettext_noop("Column %(column)s is named twice. Name one column for each question."),
            field="items",
            column=table.name(twice[0]),
        )
    own = [found.get(column, ItemHeading()) for column in columns]
    instrument, time, rest = (
        values.pop() if len(values := {getattr(item, name) for item in own}) == 1 else ""
        for name in ("instrument", "time", "rest")
    )
    has_topics = all(item.topics for item in own)
    items = {
        column: ItemHeading(
            instrument or None, "", position, item.topics if has_topics else frozenset()
        )
        for position, (column, item) in enumerate(zip(columns, own, strict=True), 1)
    }
    group = Group(items, time, rest, is_stated=True)
    if label:
        time = read_time_point(label) or ""
        return replace(group, time=time, rest="" if time else label)
    return group if group.names_side else replace(group, time=group.time_point or time, rest="")


def _label_and_columns(table: Table, text: str) -> tuple[str, list[int]]:
    label, _, names = text.partition("=")
    try:
        return "", columns_named(table, text)
    except InputError:
        if not names:
            raise
    return words(quote(label)), columns_named(table, names)
