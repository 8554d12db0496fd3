"""What the commands that analyse a file share. They run without settings, so import no model."""

from argparse import ArgumentParser
from collections.abc import Iterable
from pathlib import Path

from django.core.management.base import BaseCommand, CommandError

from questionnaires.management.output import private_file, write_bytes

_NOT_TEXT = {".xlsx", ".xlsm", ".xls", ".ods", ".sav", ".dta", ".zip", ".pdf", ".docx"}


class FileCommand(BaseCommand):
    requires_system_checks: list[str] = []
    suppressed_base_arguments = {
        *("--version", "--verbosity", "--settings", "--pythonpath", "--traceback"),
        *("--no-color", "--force-color"),
    }

    def add_output_argument(self, parser: ArgumentParser, what: str) -> None:
        parser.add_argument(
            "--output",
            type=Path,
            metavar="FILE",
            help=f"Write {what} to a file that only you can read, in place of standard output",
        )

    def check_output(self, output: Path | None, suffix: str, *inputs: str | None) -> None:
        """`suffix` is that of what will be written."""
        if output is None:
            return
        if output.suffix.lower() in _NOT_TEXT - {suffix}:
            raise CommandError(f"Cannot write a {output.suffix} file. End its name with {suffix}.")
        if output.resolve() in (Path(name).resolve() for name in inputs if name):
            raise CommandError(f"{output} is the file that is read. Choose another for --output.")

    def say(self, lines: Iterable[object], prefix: str = "") -> None:
        for line in lines:
            self.stderr.write(f"{prefix}{line}", style_func=str)

    def write(self, output: Path | None, chunks: Iterable[bytes]) -> None:
        if output is None or str(output) == "-":
            write_bytes(self.stdout, chunks)
        else:
            with private_file(output) as file:
                file.writelines(chunks)
