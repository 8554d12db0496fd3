from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandParser
from django.db import DEFAULT_DB_ALIAS

from oxford_proms.backup.archive import write_backup
from oxford_proms.backup.contents import read_site
from questionnaires.snapshot import snapshot


class Command(BaseCommand):
    help = "Write the whole site to one file. The server can keep running."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="such as site.jsonl.gz")

    def handle(self, *, file: Path, **options: Any) -> None:
        with snapshot():
            write_backup(read_site(DEFAULT_DB_ALIAS), file)
        self.stdout.write(
            f"Backed up to {file}. It holds patient data unencrypted, and not the secret key."
        )
