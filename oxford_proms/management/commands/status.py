from typing import Any

from django.core.management import BaseCommand, CommandError

from oxford_proms.status.site import findings
from questionnaires.management.database import database_in_words


class Command(BaseCommand):
    help = (
        "Say whether mail, texts, backups, the database and the disk are well. It changes "
        "nothing, and exits with 1 if something needs attention."
    )
    requires_system_checks: list[str] = []

    def handle(self, *args: Any, **options: Any) -> None:
        self.stdout.write(database_in_words())
        found = findings()
        for finding in found:
            line = f"{finding.level.label!s:<16} {finding.topic}: {finding.text} {finding.advice}"
            self.stdout.write(line.rstrip())
        if troubles := dict.fromkeys(each.topic for each in found if each.needs_attention):
            raise CommandError(f"Needs attention: {', '.join(troubles)}.")
