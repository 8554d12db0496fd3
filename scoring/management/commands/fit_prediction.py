"""`oxford-proms fit_prediction`. It runs without Django's settings, so it imports no model."""

from argparse import ArgumentParser
from collections import defaultdict
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError

from questionnaires.catalogue import get_instrument
from questionnaires.catalogue.companions import EQ5D_3L, NHS_BEFORE
from questionnaires.tables.writer import Value, csv_chunks
from scoring.charts.score_format import fixed
from scoring.cohort.nhs_operations import primary_operations
from scoring.management.file_command import FileCommand
from scoring.statistics.fitting import FEWEST_TO_FIT, Case, can_fit, evaluate, fit
from scoring.statistics.prediction import Predictor, as_tables
from scoring.statistics.predictors import Known, age_in_band, worst_ticks

HEADING = """\
# The total six months after primary replacement (0-48, higher is better). Take the column with
# most of the inputs that are known, and add up each term times its weight. An item's term is its
# points, 0 to 4; one with = is 1 if that is so. Of the EQ VAS and the questions after the
# illnesses, one that is unanswered takes its average. The second table gives the range.
# Fitted by `oxford-proms fit_prediction` on NHS Digital's Patient Reported Outcome Measures
# (NHS England) for {years}, published under the Open Government Licence.
"""


class Command(FileCommand):
    help = "Fit the model behind `predict` on NHS record files, and write it as CSV."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("files", nargs="+", metavar="FILE", help="NHS record files")
        parser.add_argument(
            "--test-on",
            nargs="+",
            default=[],
            metavar="FILE",
            help="Also print how well it predicts these other record files, beside NHS England",
        )
        self.add_output_argument(parser, "the model")

    def handle(
        self, *args: Any, files: list[str], test_on: list[str], output: Path | None, **options: Any
    ) -> None:
        self.check_output(output, ".csv", *files, *test_on)
        cases, years = _read(files)
        if not cases or not all(map(can_fit, cases.values())):
            raise CommandError(
                f"A model needs {FEWEST_TO_FIT:,} primary operations of its joint with both "
                "totals, age, sex, the EQ-5D and the illnesses. Give whole record files."
            )
        predictors = {code: fit(get_instrument(code), cases[code]) for code in sorted(cases)}
        tested = self._test(predictors, test_on, years) if test_on else []
        heading = HEADING.format(years=" and ".join(sorted(years)))
        # Our own numbers, so a minus sign needs no guarding as a formula's would.
        model = "".join(",".join(row) + "\n" for row in as_tables(predictors))
        self.write(output, [(heading + model).encode()])
        if tested:
            self.write(None, csv_chunks(tested if output else [[], *tested]))

    def _test(
        self, predictors: dict[str, Predictor], paths: list[str], fitted_on: set[str]
    ) -> list[list[Value]]:
        cases, years = _read(paths)
        found = [
            {"instrument": code, **row}
            for code in sorted(cases.keys() & predictors.keys())
            for row in evaluate(predictors[code], cases[code])
        ]
        if not found or cases.keys() - predictors.keys():
            raise CommandError(
                "Test on primary operations of a joint that was fitted, with both totals and "
                "NHS's prediction."
            )
        if years & fitted_on:
            self.say(["Warning: a test on a year that was fitted flatters the model."])
        rows: list[list[Value]] = [[*found[0]]]
        for row in found:
            rows.append([fixed(v, 2) if isinstance(v, float) else v for v in row.values()])
        return rows


def _read(paths: list[str]) -> tuple[dict[str, list[Case]], set[str]]:
    cases, years = defaultdict(list), set()
    for path in paths:
        for record, before, after in primary_operations(path, companions=True):
            forms = (record.companions.get((spec.code, "pre")) for spec in (EQ5D_3L, NHS_BEFORE))
            known = Known(worst_ticks(record.pre), age_in_band(record.age_band), record.sex, *forms)
            cases[record.instrument].append(Case(known, before, after, record.predicted))
            years.add(record.year)
    return cases, years
