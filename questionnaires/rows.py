"""Reading and writing whole rows in plain SQL.

For the two places where the ORM takes far longer to build a statement than the database to run it:
a patient's send, and writes of many thousand rows, during which patients on SQLite must wait.
"""

from collections.abc import Collection, Iterator, Sequence
from datetime import date
from functools import cache
from itertools import chain
from operator import attrgetter
from typing import Any, TypeVar

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import Field, Model
from django.db.models.base import ModelState

from questionnaires.models import Episode, Invitation, Patient, Response
from questionnaires.models.kept import Pair, Step, WorklistEntry
from questionnaires.models.mail import Mail

BATCH = 500
"""Rows per statement: both databases limit how many values one may carry."""

T = TypeVar("T")
M = TypeVar("M", bound=Model)

_NEEDS_NO_PREPARING = {int, str, bool, type(None)}


def batches(rows: Sequence[T]) -> Iterator[Sequence[T]]:
    return (rows[start : start + BATCH] for start in range(0, len(rows), BATCH))


def select(model: type[M], column: str, keys: Collection[int], *, lock: bool = False) -> list[M]:
    """The rows whose `column` is one of `keys`, in the order of their ids."""
    if not keys:
        return []
    meta = model._meta
    sql = (
        f"FROM {meta.db_table} {meta.model_name} WHERE {column} IN {_places(len(keys))} ORDER BY id"
    )
    if lock and connections[DEFAULT_DB_ALIAS].features.has_select_for_update:
        sql += " FOR UPDATE"
    return [row for (row,) in select_joined((model,), sql, list(keys))]


def select_joined(models: tuple[type[Model], ...], sql: str, values: list[Any]) -> list[list[Any]]:
    """A row of each model for each result. `sql` starts at FROM, and calls each table by its
    model's name in lower case."""
    database = connections[DEFAULT_DB_ALIAS]
    start, parts, converters = _reading(models)
    with database.cursor() as cursor:
        cursor.execute(f"{start} {sql}", values)
        rows = list(map(list, cursor.fetchall()))
    for index, convert, selected in converters:
        for row in rows:
            row[index] = convert(row[index], selected, database)
    return [[_loaded(model, names, row[part]) for model, names, part in parts] for row in rows]


def like(blank: M, **values: Any) -> M:
    """A new row with the fields of `blank` but for these, in a tenth of a constructor's time."""
    row = blank.__new__(type(blank))
    row.__dict__.update(vars(blank), _state=ModelState(), **values)
    return row


def insert(rows: Sequence[Model]) -> None:
    """As `bulk_create`, for rows of one model."""
    if not rows:
        return
    database = connections[DEFAULT_DB_ALIAS]
    table, fields = rows[0]._meta.db_table, _written(type(rows[0]))
    with database.cursor() as cursor:
        for batch in batches(rows):
            columns = {
                _quoted(field): column
                for field, column in zip(fields, _prepared(batch, fields), strict=True)
                if column.count(None) < len(batch)
            }
            places = ", ".join([_places(len(columns))] * len(batch))
            cursor.execute(
                f"INSERT INTO {table} ({', '.join(columns)}) VALUES {places} RETURNING id",
                list(chain.from_iterable(zip(*columns.values(), strict=True))),
            )
            for row, (key,) in zip(batch, sorted(cursor.fetchall()), strict=True):
                row.pk, row._state.adding, row._state.db = key, False, DEFAULT_DB_ALIAS


def update(rows: Sequence[Model], *names: str) -> None:
    """As `bulk_update`, for rows of one model."""
    if not rows:
        return
    meta = rows[0]._meta
    fields: list[Any] = [meta.get_field(name) for name in names]
    assignments = ", ".join(f"{_quoted(field)} = %s" for field in fields)
    with connections[DEFAULT_DB_ALIAS].cursor() as cursor:
        cursor.executemany(
            f"UPDATE {meta.db_table} SET {assignments} WHERE id = %s",
            list(zip(*_prepared(rows, [*fields, meta.pk]), strict=True)),
        )


def replace(model: type[M], episodes: Collection[int], wanted: Sequence[M]) -> None:
    """Make `wanted` the rows of these episodes, touching only those that differ."""
    content = attrgetter(*(field.attname for field in _written(model)))
    stored = {content(row): row.pk for row in select(model, "episode_id", episodes)}
    new = [row for row in wanted if stored.pop(content(row), None) is None]
    for keys in batches(list(stored.values())):
        with connections[DEFAULT_DB_ALIAS].cursor() as cursor:
            sql = f"DELETE FROM {model._meta.db_table} WHERE id IN {_places(len(keys))}"
            cursor.execute(sql, list(keys))
    insert(new)


def refresh_statistics() -> None:
    """After many new rows, the database plans its queries badly until it has counted them."""
    with connections[DEFAULT_DB_ALIAS].cursor() as cursor:
        for model in (Patient, Episode, Response, Step, Pair, WorklistEntry, Invitation, Mail):
            cursor.execute(f"ANALYZE {model._meta.db_table}")


@cache
def _reading(models: tuple[type[Model], ...]) -> tuple[str, list[Any], list[Any]]:
    """The SELECT clause, which of its columns make each model, and what converts their values."""
    database = connections[DEFAULT_DB_ALIAS]
    columns: list[Any] = []
    parts = []
    for model in models:
        fields, start = model._meta.concrete_fields, len(columns)
        columns += [field.get_col(str(model._meta.model_name)) for field in fields]
        parts.append((model, [field.attname for field in fields], slice(start, len(columns))))
    converters = [
        (index, convert, column)
        for index, column in enumerate(columns)
        for convert in database.ops.get_db_converters(column) + column.get_db_converters(database)
    ]
    selected = ", ".join(f"{column.alias}.{_quoted(column.target)}" for column in columns)
    return f"SELECT {selected}", parts, converters


@cache
def _written(model: type[Model]) -> list[Field]:
    fields = model._meta.concrete_fields
    return [field for field in fields if not (field.primary_key or field.generated)]


def _loaded(model: type[M], names: list[str], values: list[Any]) -> M:
    """As unpickling makes one. `from_db` sets each field in turn, which takes ten times as long."""
    row = model.__new__(model)
    row.__dict__.update(zip(names, values, strict=True))
    row._state = ModelState()
    row._state.adding, row._state.db = False, DEFAULT_DB_ALIAS
    return row


def _prepared(rows: Sequence[Model], fields: Sequence[Field]) -> list[Sequence[Any]]:
    """Each field's values. Most columns can go to the database as they are."""
    database = connections[DEFAULT_DB_ALIAS]
    values_of = attrgetter(*(field.attname for field in fields))
    columns: list[Sequence[Any]] = list(zip(*map(values_of, rows), strict=True))
    for place, (field, column) in enumerate(zip(fields, columns, strict=True)):
        if not _NEEDS_NO_PREPARING.issuperset(map(type, column)):
            ready = {
                key: value
                if type(value) in _NEEDS_NO_PREPARING
                else value.isoformat()
                if type(value) is date
                else field.get_db_prep_save(value, database)
                for key, value in {id(value): value for value in column}.items()
            }
            columns[place] = [ready[id(value)] for value in column]
    return columns


def _quoted(field: Field) -> str:
    return f'"{field.column}"'


def _places(count: int) -> str:
    return f"({', '.join(['%s'] * count)})"
