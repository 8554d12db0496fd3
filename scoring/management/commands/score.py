"""`oxford-proms score`. It runs without Django's settings, so it must import no model."""

from argparse import ArgumentParser
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from questionnaires.tables.reader import Table
from scoring.files.companion_reader import reader_for
from scoring.files.options import (
    ANY_INSTRUMENT,
    ReadOptions,
    add_form_arguments,
)
from scoring.files.scored import IMPUTATIONS, scored_rows
from scoring.management.table_command import TableCommand


class Command(TableCommand):
    help = "Score each form in a file, and write it as CSV with the score columns added."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_form_arguments(parser, f"{ANY_INSTRUMENT}, or a file with a definition")
        parser.add_argument(
            "--value-set", metavar="CODE", help="For an EQ-5D index, such as uk-1997 or de-2018"
        )
        parser.add_argument(
            "--impute",
            choices=list(IMPUTATIONS),
            default="mean",
            help="What becomes of unanswered questions: mean is Oxford's rule and the default, "
            "none gives no score, em estimates them from the file by expectation-maximisation",
        )
        self.add_table_arguments(parser)

    def handle(self, *args: Any, file: str, output: Path | None, **values: Any) -> None:
        options = ReadOptions.from_values(values)

        def scored(table: Table) -> Iterable[list[str]]:
            reader = reader_for(table, options)
            self.say(reader.report() + reader.meanings.report(with_unused=False))
            return scored_rows(reader, values["impute"])

        self.rewrite(file, output, options, scored)
