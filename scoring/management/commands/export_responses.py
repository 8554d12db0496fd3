from contextlib import closing
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from questionnaires.access.audit import Origin
from questionnaires.catalogue import SHIPPED
from questionnaires.management.lookup import find_clinic
from questionnaires.management.output import private_file, write_bytes
from questionnaires.management.up_to_date import require_up_to_date
from questionnaires.models.instrument import find_spec
from questionnaires.phrases import InputError
from scoring.exporting.downloads import Format, Shape, export_codebook, export_responses
from scoring.exporting.selection import Selection

BINARY = (Format.XLSX, Format.SAV, Format.DTA)


class Command(BaseCommand):
    help = "Write a clinic's answers and scores for one questionnaire to standard output."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--clinic", required=True, metavar="CODE", help="The clinic's code.")
        parser.add_argument(
            "--instrument",
            required=True,
            help=f"One of {', '.join(SHIPPED)}, or the code of one of the site's own.",
        )
        parser.add_argument(
            "--format",
            type=str.lower,
            choices=Format.values,
            help="csv-semicolon is for German and Dutch Excel, sav for SPSS and dta for Stata. "
            "Default: csv, unless --output ends in .xlsx, .sav, .dta or .json (fhir).",
        )
        parser.add_argument(
            "--rows",
            choices=Shape.values,
            default=Shape.RESPONSES,
            help="One row for each response (the default), or for each episode.",
        )
        parser.add_argument(
            "--de-identified",
            action="store_true",
            help="Pseudonyms in place of IDs and names, and no exact dates.",
        )
        parser.add_argument(
            "--include-voided",
            action="store_true",
            help="FHIR only: add voided forms as entered-in-error, for a receiver to withdraw.",
        )
        parser.add_argument(
            "--codebook", action="store_true", help="Describe the columns instead of exporting."
        )
        parser.add_argument(
            "--output", type=Path, metavar="FILE", help="Write a file that only you can read."
        )

    def handle(self, *, output: Path | None, **options: Any) -> None:
        require_up_to_date()
        file_format = Format(options["format"] or _format_of(output))
        if file_format in BINARY and output is None and self.stdout.isatty():
            raise CommandError(
                f"This format cannot be shown in a terminal. Add --output FILE.{file_format}."
            )
        try:
            selection = Selection(
                clinic=find_clinic(options["clinic"]),
                spec=find_spec(options["instrument"]),
                de_identified=options["de_identified"],
                include_voided=options["include_voided"],
            )
            choices: dict[str, Any] = {
                "selection": selection,
                "rows": Shape(options["rows"]),
                "file_format": file_format,
            }
            if options["codebook"]:
                download = export_codebook(**choices)
            else:
                download = export_responses(actor=Origin.COMMAND, **choices)
            with closing(download.chunks) as chunks:
                if output is None:
                    write_bytes(self.stdout, chunks)
                else:
                    with private_file(output) as file:
                        file.writelines(chunks)
        except InputError as error:
            raise CommandError(error) from None


def _format_of(output: Path | None) -> Format:
    by_suffix = {f".{each}": each for each in BINARY} | {".json": Format.FHIR}
    return by_suffix.get(output.suffix.lower() if output else "", Format.CSV)
