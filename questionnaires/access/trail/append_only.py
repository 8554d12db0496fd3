"""Triggers that keep the audit trail append-only in the database itself.

The one change they allow is erasure's: the patient unlinked and the details replaced by `ERASED`.
SQLite drops a table's triggers when a migration rebuilds it, so such a migration must end
with `protect`.
"""

import json

from django.db.backends.base.base import BaseDatabaseWrapper

ERASED = {"erased": True}

_TABLE = "questionnaires_auditevent"
_REFUSAL = "'The audit trail is append-only'"
_FIXED_COLUMNS = ("id", "at", "origin", "user_id", "verb", "subject", "clinic_id")


def _is_erasure(same_as: str) -> str:
    unchanged = " AND ".join(f"NEW.{name} {same_as} OLD.{name}" for name in _FIXED_COLUMNS)
    return f"{unchanged} AND NEW.patient_id IS NULL AND NEW.details = '{json.dumps(ERASED)}'"


_PROTECT = {
    "sqlite": [
        f"""CREATE TRIGGER audit_no_update BEFORE UPDATE ON {_TABLE}
            WHEN NOT ({_is_erasure("IS")}) BEGIN SELECT RAISE(ABORT, {_REFUSAL}); END""",
        f"""CREATE TRIGGER audit_no_delete BEFORE DELETE ON {_TABLE}
            BEGIN SELECT RAISE(ABORT, {_REFUSAL}); END""",
    ],
    "postgresql": [
        f"""CREATE FUNCTION audit_refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
                IF EXISTS (SELECT FROM {_TABLE}) THEN
                    RAISE integrity_constraint_violation USING MESSAGE = {_REFUSAL};
                END IF;
                RETURN NULL;
            END $$""",
        f"""CREATE TRIGGER audit_no_update BEFORE UPDATE ON {_TABLE} FOR EACH ROW
            WHEN (NOT ({_is_erasure("IS NOT DISTINCT FROM")})) EXECUTE FUNCTION audit_refuse()""",
        f"""CREATE TRIGGER audit_no_delete BEFORE DELETE OR TRUNCATE ON {_TABLE}
            EXECUTE FUNCTION audit_refuse()""",
    ],
}
_UNPROTECT = {
    "sqlite": ["DROP TRIGGER IF EXISTS audit_no_update", "DROP TRIGGER IF EXISTS audit_no_delete"],
    "postgresql": ["DROP FUNCTION IF EXISTS audit_refuse CASCADE"],
}


def protect(connection: BaseDatabaseWrapper) -> None:
    unprotect(connection)
    _run(connection, _PROTECT)


def unprotect(connection: BaseDatabaseWrapper) -> None:
    _run(connection, _UNPROTECT)


def _run(connection: BaseDatabaseWrapper, statements: dict[str, list[str]]) -> None:
    with connection.cursor() as cursor:
        for statement in statements[connection.vendor]:
            cursor.execute(statement)
