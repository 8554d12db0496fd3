"""`oxford-proms reference_tables`. It runs without Django's settings, so it imports no model."""

from argparse import ArgumentParser
from collections import defaultdict
from dataclasses import astuple
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from questionnaires.management.output import write_bytes
from questionnaires.tables.writer import Value, csv_chunks
from scoring.cohort.nhs_operations import primary_operations
from scoring.rules.scales import rounded
from scoring.statistics.calibration import calibrate
from scoring.statistics.reference import COLUMNS, FEWEST_PEERS, build_table

Totals = dict[str, list[tuple[float, float]]]

HEADING = """\
# Scores six months after primary replacement, by baseline score (0-48, higher is better).
# Computed by `oxford-proms reference_tables` from NHS Digital's Patient Reported Outcome Measures
# for {years}, published under the Open Government Licence.
"""


class Command(BaseCommand):
    help = "Compute the six-month scores for each baseline from NHS record files, as CSV."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("files", nargs="+", metavar="FILE", help="NHS record files")
        parser.add_argument(
            "--test-on",
            nargs="+",
            metavar="FILE",
            help="Write how well the tables fit these other record files, instead of the tables",
        )

    def handle(
        self, *args: Any, files: list[str], test_on: list[str] | None, **options: Any
    ) -> None:
        totals, years = _read(files)
        if not totals or min(map(len, totals.values())) < FEWEST_PEERS:
            raise CommandError(
                f"A table needs {FEWEST_PEERS} primary operations of its joint with both totals. "
                "Give whole record files."
            )
        tables = {instrument: build_table(totals[instrument]) for instrument in sorted(totals)}
        rows: list[list[Value]] = []
        if test_on:
            others, _years = _read(test_on)
            if not others or others.keys() - tables.keys():
                raise CommandError("Test on primary operations of a joint that the tables cover.")
            for instrument, pairs in sorted(others.items()):
                found = calibrate(tables[instrument], pairs)
                rows += [[instrument, *map(rounded, row.values())] for row in found]
            rows.insert(0, ["instrument", *found[0]])
        else:
            write_bytes(self.stdout, [HEADING.format(years=" and ".join(sorted(years))).encode()])
            rows.append([*COLUMNS])
            for instrument, table in tables.items():
                rows += [[instrument, start, *astuple(peers)] for start, peers in enumerate(table)]
        write_bytes(self.stdout, csv_chunks(rows))


def _read(paths: list[str]) -> tuple[Totals, set[str]]:
    totals: Totals = defaultdict(list)
    years = set()
    for path in paths:
        for record, before, after in primary_operations(path):
            totals[record.instrument].append((before, after))
            years.add(record.year)
    return totals, years
