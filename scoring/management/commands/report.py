from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import CommandError
from django.utils import translation

from questionnaires.access.audit import Origin, Verb
from questionnaires.languages import shipped_languages
from questionnaires.management.lookup import find_clinic
from questionnaires.management.up_to_date import require_up_to_date
from questionnaires.responses.checks import EARLIEST_YEAR
from scoring.management.file_command import FileCommand
from scoring.reporting.annual import AnnualReport


class Command(FileCommand):
    help = "Write a clinic's annual report as one HTML file, which a browser can print."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--clinic", required=True, metavar="CODE", help="The clinic's code")
        parser.add_argument(
            "--year", required=True, type=int, metavar="YYYY", help="The year of the operations"
        )
        parser.add_argument(
            "--language",
            choices=shipped_languages(),
            help="Default: the clinic's, or English if that is an added language",
        )
        parser.add_argument(
            "--named-surgeons", action="store_true", help="Name the surgeons in the funnel plots"
        )
        self.add_output_argument(parser, "the report")

    def handle(self, *, year: int, output: Path | None, **options: Any) -> None:
        require_up_to_date()
        self.check_output(output, ".html")
        clinic = find_clinic(options["clinic"])
        if not EARLIEST_YEAR <= year <= clinic.today().year:
            raise CommandError(f"--year must be from {EARLIEST_YEAR} to {clinic.today().year}.")
        own = clinic.language if clinic.language in shipped_languages() else "en"
        with translation.override(options["language"] or own):
            report = AnnualReport(clinic, year, names_surgeons=options["named_surgeons"])
            document = report.document()
        report.audit(Origin.COMMAND, Verb.EXPORTED)
        self.write(output, [document.encode()])
        if not report.chapters:
            self.say([f"The clinic has no operation dated in {year}, so the report is empty."])
