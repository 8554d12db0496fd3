"""Published wording never changes, whoever asks: every process caches it, and responses cite it.

Triggers refuse updates, so that bulk writes and plain SQL are caught too. They are made afresh
around each `migrate`, because a new language brings new columns. Deleting is refused by the ORM
only, so that a restore from backup can still empty the tables.
"""

from typing import Any

from django.db import IntegrityError, connections, transaction
from django.db.models import Model
from django.db.models.signals import post_migrate, pre_delete, pre_migrate
from modeltranslation.translator import translator
from modeltranslation.utils import build_localized_fieldname

from questionnaires.languages import language_codes
from questionnaires.models import AnswerOption, Edition, Item, Wording

REFUSAL = "Published wording never changes. Make a new edition."

# For each table of text: SQL for the edition of the row, and the columns that give its place.
TEXT_TABLES: dict[type[Model], tuple[str, list[str]]] = {
    Edition: ("OLD.id", ["instrument_id", "number"]),
    Item: ("OLD.edition_id", ["edition_id", "number"]),
    AnswerOption: (
        f"(SELECT edition_id FROM {Item._meta.db_table} WHERE id = OLD.item_id)",
        ["item_id", "points"],
    ),
}
GUARDED: tuple[type[Model], ...] = (Wording, *TEXT_TABLES)


def guard_published_wording(app: Any) -> None:
    pre_migrate.connect(_drop_triggers, sender=app)
    post_migrate.connect(_create_triggers, sender=app)
    for model in GUARDED:
        pre_delete.connect(_refuse_deletion, sender=model)


def _refuse_deletion(instance: Model, **kwargs: Any) -> None:
    paths = {
        Wording: "pk",
        Edition: "edition",
        Item: "edition__items",
        AnswerOption: "edition__items__options",
    }
    published = Wording.objects.exclude(published_at=None)
    if published.filter(**{paths[type(instance)]: instance.pk}).exists():
        raise IntegrityError(REFUSAL)


def _drop_triggers(using: str, **kwargs: Any) -> None:
    # SQLite alters a table by rebuilding it, which a trigger that names the table would break.
    connection = connections[using]
    with connection.cursor() as cursor:
        for model in GUARDED:
            name = f"{model._meta.db_table}_frozen"
            if connection.vendor == "sqlite":
                cursor.execute(f"DROP TRIGGER IF EXISTS {name}")
            else:
                cursor.execute(f"DROP FUNCTION IF EXISTS {name} CASCADE")


def _create_triggers(using: str, **kwargs: Any) -> None:
    connection = connections[using]
    tables = [model._meta.db_table for model in GUARDED]
    if not set(tables) <= set(connection.introspection.table_names()):
        return  # Migrated back to before the tables existed.
    with transaction.atomic(using), connection.cursor() as cursor:
        _drop_triggers(using)
        for model, table in zip(GUARDED, tables, strict=True):
            described = connection.introspection.get_table_description(cursor, table)
            touches_published = _condition(model, {column.name for column in described})
            trigger = f"CREATE TRIGGER {table}_frozen BEFORE UPDATE ON {table} FOR EACH ROW"
            if connection.vendor == "sqlite":
                cursor.execute(
                    f"{trigger} WHEN {touches_published} "
                    f"BEGIN SELECT RAISE(ABORT, '{REFUSAL}'); END"
                )
            else:
                cursor.execute(
                    f"CREATE FUNCTION {table}_frozen() RETURNS trigger LANGUAGE plpgsql AS $$ "
                    f"BEGIN IF {touches_published} THEN "
                    f"RAISE integrity_constraint_violation USING MESSAGE = '{REFUSAL}'; "
                    "END IF; RETURN NEW; END $$"
                )
                cursor.execute(f"{trigger} EXECUTE FUNCTION {table}_frozen()")


def _condition(model: type[Model], columns: set[str]) -> str:
    if model is Wording:
        return "OLD.published_at IS NOT NULL"
    edition, place = TEXT_TABLES[model]
    changes = [f"OLD.{column} <> NEW.{column}" for column in place]
    for field in translator.get_options_for_model(model).get_field_names():
        for language in language_codes():
            column = build_localized_fieldname(field, language)
            if column in columns:  # A new language has none until its migration is made.
                changes.append(
                    f"(language = '{language}' "
                    f"AND COALESCE(OLD.{column}, '') <> COALESCE(NEW.{column}, ''))"
                )
    return (
        f"EXISTS (SELECT 1 FROM {Wording._meta.db_table} WHERE edition_id = {edition} "
        f"AND published_at IS NOT NULL AND ({' OR '.join(changes)}))"
    )
