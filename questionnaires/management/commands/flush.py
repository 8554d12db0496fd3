from typing import Any

from django.core.management.commands import flush
from django.db import connections, transaction

from questionnaires.access.trail.append_only import protect, unprotect


class Command(flush.Command):
    """Django's own, which empties every table. The audit trail's triggers would stop it."""

    def handle(self, **options: Any) -> None:
        connection = connections[options["database"]]
        with transaction.atomic(connection.alias):
            unprotect(connection)
            super().handle(**options)
            protect(connection)
