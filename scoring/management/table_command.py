"""What `score` and `predict` share: a table is read, and written again with columns added."""

from argparse import ArgumentParser
from collections.abc import Callable, Iterable
from pathlib import Path
from tempfile import SpooledTemporaryFile

from django.core.management.base import CommandError

from questionnaires.phrases import InputError
from questionnaires.tables.limits import MEGABYTE
from questionnaires.tables.reader import SHORT_ROW, Table
from questionnaires.tables.writer import csv_chunks, write_xlsx
from scoring.files.options import ReadOptions, add_file_arguments, open_file
from scoring.files.scored import typed
from scoring.management.file_command import FileCommand


class TableCommand(FileCommand):
    def add_table_arguments(self, parser: ArgumentParser) -> None:
        add_file_arguments(parser)
        self.add_output_argument(parser, "CSV, or a workbook if FILE ends in .xlsx,")

    def rewrite(
        self,
        file: str,
        output: Path | None,
        options: ReadOptions,
        rows_of: Callable[[Table], Iterable[list[str]]],
    ) -> None:
        is_workbook = output is not None and output.suffix.lower() == ".xlsx"
        self.check_output(output, ".xlsx" if is_workbook else ".csv", file)
        # Held back until the last row has passed, so that a failed run prints no part of a result.
        with SpooledTemporaryFile(MEGABYTE) as result:
            try:
                with open_file(file, options, progress=True) as table:
                    try:
                        rows = rows_of(table)
                        if is_workbook:
                            write_xlsx(result, {"Scores": (list(map(typed, row)) for row in rows)})
                        else:
                            for chunk in csv_chunks(rows):
                                result.write(chunk)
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
