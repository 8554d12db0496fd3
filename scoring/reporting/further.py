"""What a report shows beside the total: subscales, other questionnaires and the funnel."""

from collections.abc import Iterable, Iterator

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from questionnaires.models import Clinic, Episode
from questionnaires.models.kept import Pair
from questionnaires.models.schedule import time_point_label
from scoring.charts.score_format import ScoreFormat
from scoring.cohort.funnel_results import FunnelResults
from scoring.cohort.measures import MeasureOutcome, outcome_of, paired_forms, specs_in_use
from scoring.cohort.measures_card import MeasureCard, ScoreLine
from scoring.cohort.pairs import pairs_at
from scoring.reporting.blocks import FEWEST_SHOWN, WITHHELD, Block, is_small, withheld
from scoring.results.exhibits import Cell

FUNNEL_COLUMNS = (0, 1, 5, 8, 10, 3, 4)
"""Those of the funnel's table that fit a page: who, how many, the case mix and the result."""


def subscales(pairs: QuerySet[Pair], code: str, fmt: ScoreFormat) -> Iterator[Block]:
    if fmt.instrument.subscales:
        forms = paired_forms(pairs_at(pairs, code, fmt.instrument.code))
        _total, *lines = MeasureCard(MeasureOutcome(fmt.instrument, forms), fmt).scores
        yield _table(_("Subscales"), [(code, line) for line in lines])


def other_measures(
    clinic: Clinic, episodes: QuerySet[Episode], codes: Iterable[str], fmt: ScoreFormat
) -> Iterator[Block]:
    lines = [
        (code, line)
        for spec in specs_in_use(fmt.instrument.joint)
        for code in (codes if spec.scores else ())
        for line in MeasureCard(outcome_of(clinic, episodes, spec, code), fmt).scores
        if line.n
    ]
    if lines:
        yield _table(_("Other measures"), lines)


def _table(heading: str, lines: list[tuple[str, ScoreLine]]) -> Block:
    """Of those with both forms where most have them, and otherwise at the time point alone."""
    header = [
        _("Score"),
        _("Time point"),
        _("Episodes"),
        _("Mean score"),
        _("Change (interval)"),
    ]
    rows: dict[str, list[list[Cell]]] = {}
    for code, line in lines:
        is_paired = 2 * line.pairs > line.n
        figures: list[Cell] = [line.n, line.mean, None]
        if is_paired:
            figures = [line.pairs, line.movement, f"{line.change} ({line.interval})"]
        if is_small(line.pairs if is_paired else line.n):
            figures = [WITHHELD] * len(figures)
        name = f"{line.name} ({line.scale_label})"
        rows.setdefault(name, []).append([name, time_point_label(code), *figures])
    return Block(heading, header, [row for own in rows.values() for row in own])


def funnel(
    clinic: Clinic, episodes: QuerySet[Episode], code: str, fmt: ScoreFormat, *, named: bool
) -> Block:
    found = FunnelResults([clinic], episodes, code, fmt, named=named)
    heading = f"{found.title} ({time_point_label(code)})"
    if found.exhibit is None:
        text = _("No surgeon has results for %(fewest)s operations, so there is no funnel plot.")
        return Block(heading, notes=[text % {"fewest": FEWEST_SHOWN}])
    rows: list[list[Cell]] = [
        withheld(row.name, len(FUNNEL_COLUMNS))
        if row.n < FEWEST_SHOWN
        else [row[column] for column in FUNNEL_COLUMNS]
        for row in found.rows
    ]
    header = [found.header[column] for column in FUNNEL_COLUMNS]
    return Block(heading, header, rows, found.notes, found.exhibit.chart)
