"""What `import_patients` and `import_responses` share."""

from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError

from questionnaires.access.audit import Origin
from questionnaires.management.lookup import find_clinic
from questionnaires.management.up_to_date import require_up_to_date
from questionnaires.models import Clinic
from questionnaires.models.upload import Upload
from questionnaires.phrases import InputError
from questionnaires.wording.warnings import wording_warnings
from scoring.files.meanings import Meanings
from scoring.files.options import (
    ReadOptions,
    add_date_order_argument,
    add_file_arguments,
    open_file,
)
from scoring.importing.importer import Importer
from scoring.importing.presenters import change_rows
from scoring.importing.summary import Outcome, Summary

NEEDS_UPDATE = "Not taken over without --update."


class ImportCommand(BaseCommand):
    kind: str
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--clinic", required=True, metavar="CODE", help="The clinic's code")
        parser.add_argument(
            "--dry-run", action="store_true", help="Check the file and report, but store nothing"
        )
        add_date_order_argument(parser)
        add_file_arguments(parser)

    def handle(self, *args: Any, **values: Any) -> None:
        require_up_to_date()
        clinic, options = find_clinic(values["clinic"]), ReadOptions.from_values(values)
        try:
            has_forms = self.kind == Upload.Kind.RESPONSES
            with open_file(values["file"], options, progress=True, has_forms=has_forms) as table:
                try:
                    summary = self._import(clinic, Meanings(table, options), options, values)
                finally:
                    for doubt in table.doubts:
                        self.stderr.write(f"Warning: {doubt}", style_func=str)
        except InputError as error:
            raise CommandError(f"{error}\nNothing was imported.") from None
        for warning in wording_warnings(clinic, summary.uses):
            self.stderr.write(warning, style_func=str)
        self._report(summary, values["dry_run"])

    def _import(
        self, clinic: Clinic, meanings: Meanings, options: ReadOptions, values: dict[str, Any]
    ) -> Summary:
        importer = Importer(clinic=clinic, kind=self.kind, meanings=meanings, options=options)
        for line in importer.source.report():
            self.stderr.write(str(line), style_func=str)
        return importer.run(
            actor=Origin.COMMAND, dry_run=values["dry_run"], update=values.get("update", False)
        )

    def _report(self, summary: Summary, dry_run: bool) -> None:
        for name in ("patients", "episodes", "responses"):
            if name == "patients" or summary.added[name] or summary.present[name]:
                line = f"{summary.added[name]} new, {summary.present[name]} already there"
                if summary.completed[name]:
                    line += f" ({summary.completed[name]} filled in)"
                if summary.changed[name]:
                    line += f" ({summary.changed[name]} changed)"
                self.stdout.write(f"{name.title()}: {line}.")
        for one in change_rows(summary.changes, day=str):
            about = ", ".join(filter(None, (one.identifier, one.site, one.field)))
            result = NEEDS_UPDATE if one.outcome is Outcome.WAITS else one.result
            self.stdout.write(f"Row {one.row}, {about}: {one.old} -> {one.new}. {result}")
        for problem in summary.left_out:
            self.stdout.write(f"Left out: {problem}")
        for note in summary.notes.values():
            self.stdout.write(f"Note on row{'s' * (note.count > 1)} {note.rows}: {note.phrase}")
        self.stdout.write("Dry run: nothing was stored." if dry_run else "Imported.")
