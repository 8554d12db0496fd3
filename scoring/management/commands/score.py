"""`oxford-proms score`. It runs without Django's settings, so it must import no model."""

from argparse import ArgumentParser
from collections.abc import Iterable
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import IO, Any

from django.core.management.base import CommandError

from questionnaires.phrases import InputError
from questionnaires.tables.limits import MEGABYTE
from questionnaires.tables.reader import SHORT_ROW
from questionnaires.tables.writer import csv_chunks, write_xlsx
from scoring.files.companion_reader import reader_for
from scoring.files.options import (
    ANY_INSTRUMENT,
    ReadOptions,
    add_file_arguments,
    add_form_arguments,
    open_file,
)
from scoring.files.scored import IMPUTATIONS, scored_rows, typed
from scoring.management.file_command import FileCommand


class Command(FileCommand):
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
        add_file_arguments(parser)
        self.add_output_argument(parser, "CSV, or a workbook if FILE ends in .xlsx,")

    def handle(self, *args: Any, file: str, output: Path | None, **values: Any) -> None:
        options = ReadOptions.from_values(values)
        is_workbook = output is not None and output.suffix.lower() == ".xlsx"
        self.check_output(output, ".xlsx" if is_workbook else ".csv", file)
        # Held back until the last row has passed, so that a failed run prints no part of a result.
        with SpooledTemporaryFile(MEGABYTE) as result:
            try:
                with open_file(file, options, progress=True) as table:
                    try:
                        reader = reader_for(table, options)
                        self.say(reader.report() + reader.meanings.report(with_unused=False))
                        _write(scored_rows(reader, values["impute"]), result, is_workbook)
                    finally:
                        self.say(table.doubts, "Warning: ")
            except InputError as error:
                raise CommandError(error) from None
            except OSError as error:
                raise CommandError(f"Cannot read the file or hold the result: {error}.") from None
            if table.short_row:
                self.say([f"Note on row {table.short_row}: {SHORT_ROW}"])
            result.seek(0)
            # Many whole lines at a time, as standard output may have no buffer.
            self.write(output, iter(lambda: b"".join(result.readlines(1 << 16)), b""))


def _write(rows: Iterable[list[str]], file: IO[bytes], is_workbook: bool) -> None:
    if is_workbook:
        write_xlsx(file, {"Scores": (list(map(typed, row)) for row in rows)})
    else:
        for chunk in csv_chunks(rows):
            file.write(chunk)
