"""Published wording never changes, whoever asks: every process caches it, and responses cite it.

The same holds for a site's own definition from then on, and for a value set that it has added.
Triggers refuse updates, so that bulk writes and plain SQL are caught too. They are made afresh
around each `migrate`. Deleting is refused by the ORM only, so that a restore from backup can still
empty the tables.
"""

from typing import Any

from django.db import IntegrityError, connections, transaction
from django.db.models import Model
from django.db.models.signals import post_migrate, pre_delete, pre_migrate

from questionnaires.catalogue import SHIPPED
from questionnaires.models import Edition, Instrument, Wording, WordingText
from questionnaires.models.value_set import AddedValueSet

REFUSAL = "Published wording never changes. Make a new edition."
MAY_CHANGE = "withdrawn_at"

# For each guarded table: the wording's column that leads to a row, and the row's own.
GUARDED: dict[type[Model], tuple[str, str]] = {
    Wording: ("id", "id"),
    WordingText: ("id", "wording_id"),
    Edition: ("edition_id", "id"),
}

# When a row of each table is frozen. Shipped definitions are rewritten by each `migrate`.
FROZEN_WHEN: dict[type[Model], str] = {
    **{
        model: f"EXISTS (SELECT 1 FROM {Wording._meta.db_table} "
        f"WHERE {column} = OLD.{own} AND published_at IS NOT NULL)"
        for model, (column, own) in GUARDED.items()
    },
    Instrument: f"OLD.frozen_at IS NOT NULL AND OLD.code NOT IN {tuple(SHIPPED)}",
    AddedValueSet: "1 = 1",
}


def guard_published_wording(app: Any) -> None:
    pre_migrate.connect(_drop_triggers, sender=app)
    post_migrate.connect(_create_triggers, sender=app)
    for model in GUARDED:
        pre_delete.connect(_refuse_deletion, sender=model)


def _refuse_deletion(instance: Model, **kwargs: Any) -> None:
    column, _own = GUARDED[type(instance)]
    if Wording.objects.exclude(published_at=None).filter(**{column: instance.pk}).exists():
        raise IntegrityError(REFUSAL)


def _drop_triggers(using: str, **kwargs: Any) -> None:
    # SQLite alters a table by rebuilding it, which a trigger that names the table would break.
    connection = connections[using]
    with connection.cursor() as cursor:
        for model in FROZEN_WHEN:
            name = f"{model._meta.db_table}_frozen"
            if connection.vendor == "sqlite":
                cursor.execute(f"DROP TRIGGER IF EXISTS {name}")
            else:
                cursor.execute(f"DROP FUNCTION IF EXISTS {name} CASCADE")


def _create_triggers(using: str, **kwargs: Any) -> None:
    connection = connections[using]
    if AddedValueSet._meta.db_table not in connection.introspection.table_names():
        return  # Migrated only as far as before the table existed.
    with transaction.atomic(using), connection.cursor() as cursor:
        _drop_triggers(using)
        for model, is_frozen in FROZEN_WHEN.items():
            table = model._meta.db_table
            described = connection.introspection.get_table_description(cursor, table)
            columns = ", ".join(f'"{each.name}"' for each in described if each.name != MAY_CHANGE)
            trigger = (
                f"CREATE TRIGGER {table}_frozen BEFORE UPDATE OF {columns} ON {table} FOR EACH ROW"
            )
            if connection.vendor == "sqlite":
                cursor.execute(
                    f"{trigger} WHEN {is_frozen} BEGIN SELECT RAISE(ABORT, '{REFUSAL}'); END"
                )
            else:
                cursor.execute(
                    f"CREATE FUNCTION {table}_frozen() RETURNS trigger LANGUAGE plpgsql AS $$ "
                    f"BEGIN IF {is_frozen} THEN "
                    f"RAISE integrity_constraint_violation USING MESSAGE = '{REFUSAL}'; "
                    "END IF; RETURN NEW; END $$"
                )
                cursor.execute(f"{trigger} EXECUTE FUNCTION {table}_frozen()")
