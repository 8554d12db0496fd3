"""Moving a site from its SQLite file to PostgreSQL."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from django.core.management import CommandError
from django.db import DEFAULT_DB_ALIAS, OperationalError, connection, connections
from django.db.backends.sqlite3.base import DatabaseWrapper

from oxford_proms.backup.contents import read_site
from oxford_proms.backup.restoring import restore_site
from oxford_proms.settings.database import database_settings
from questionnaires.access.audit import Actor

SOURCE = "sqlite"


def move_to_postgresql(*, actor: Actor) -> Path:
    """Copy the data folder's site into the empty database. Returns the old file's new name."""
    if connection.vendor != "postgresql":
        raise CommandError(
            "Set DATABASE_URL to the new, empty database, as in "
            "postgres://user:password@host:5432/name."
        )
    with _sqlite_connection() as source:
        path = Path(source.settings_dict["NAME"])
        if not path.is_file():
            raise CommandError(
                f"There is no {path}. Set OXFORD_PROMS_DATA_DIR to the site's data folder."
            )
        _keep_others_out(source)
        with read_site(SOURCE) as contents:
            restore_site(actor=actor, contents=contents)
        # No server may go on taking answers into the old file. Outside WAL mode, SQLite refuses
        # to write to a renamed file even for a process that is already waiting for the lock.
        with source.cursor() as cursor:
            cursor.execute("PRAGMA journal_mode=MEMORY")
        return path.rename(path.with_name(f"{path.name}.moved"))


@contextmanager
def _sqlite_connection() -> Iterator[DatabaseWrapper]:
    settings = connections.configure_settings({DEFAULT_DB_ALIAS: database_settings("")})
    source = connections[SOURCE] = DatabaseWrapper(settings[DEFAULT_DB_ALIAS], SOURCE)
    try:
        yield source
    finally:
        source.close()
        del connections[SOURCE]


def _keep_others_out(source: DatabaseWrapper) -> None:
    """Fails while any other process has the file open, and holds until the connection closes."""
    try:
        with source.cursor() as cursor:
            cursor.execute("PRAGMA busy_timeout=1000")
            cursor.execute("PRAGMA locking_mode=EXCLUSIVE")
            cursor.execute("BEGIN EXCLUSIVE")
            cursor.execute("COMMIT")
    except OperationalError:
        raise CommandError(
            "The SQLite database is in use, and answers that arrive during the move would be "
            "lost. Stop the server and the timers first."
        ) from None
