"""`oxford-proms predict`. It runs without Django's settings, so it must import no model."""

from argparse import ArgumentParser
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from questionnaires.tables.reader import Table
from scoring.files.case_mix import CaseMixOptions
from scoring.files.form_reader import FormReader
from scoring.files.options import add_date_order_argument, add_form_arguments
from scoring.files.predicted import PredictedTable
from scoring.management.table_command import TableCommand


class Command(TableCommand):
    help = (
        "Predict the total six months after a primary knee or hip replacement from what was known "
        "before it, and write the file as CSV with the prediction and its range added."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_form_arguments(parser, "oks or ohs")
        add_date_order_argument(parser)
        self.add_table_arguments(parser)

    def handle(self, *args: Any, file: str, output: Path | None, **values: Any) -> None:
        options = CaseMixOptions.from_values(values)

        def predicted(table: Table) -> Iterator[list[str]]:
            result = PredictedTable(FormReader(table, options))
            self.say(result.report())
            yield from result.rows()
            self.say([result.summary()])

        self.rewrite(file, output, options, predicted)
