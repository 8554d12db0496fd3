"""The two shapes of table: a row for each response, or a row for each episode."""

from collections import defaultdict
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from questionnaires.followup.filing import choose_baseline
from questionnaires.models import Response
from questionnaires.models.schedule import BEFORE, time_point_day
from questionnaires.tables.writer import Value
from scoring.exchange.columns import column_name
from scoring.exchange.exporting.cells import (
    Cells,
    answer_columns,
    episode_cells,
    episode_columns,
    form_cells,
    form_columns,
)
from scoring.exchange.exporting.selection import Course, Selection
from scoring.rules.change import change
from scoring.rules.scales import CURRENT, rounded
from scoring.rules.totals import score

BASELINE, LATEST = "baseline", "latest"


class Column(NamedTuple):
    name: str
    occasion: str = ""
    """In an episode's row, whose form it is about: a time point's, the baseline or the latest."""

    @property
    def heading(self) -> str:
        return f"{self.occasion}_{self.name}" if self.occasion else self.name


@dataclass(frozen=True)
class Layout:
    columns: list[Column]
    body: Iterator[list[Value]]

    def rows(self) -> Generator[Sequence[Value], None, None]:
        yield [column.heading for column in self.columns]
        yield from self.body


def by_response(selection: Selection) -> Layout:
    names = [*episode_columns(selection), "time_point", *form_columns(selection)]
    names += ["scale", *answer_columns(selection)]

    def body() -> Iterator[list[Value]]:
        for episode, number, forms in selection.courses():
            shared = episode_cells(selection, episode, number) if forms else {}
            for form in forms:
                cells = shared | form_cells(selection, episode, form)
                yield [cells[name] for name in names]

    return Layout([Column(name) for name in names], body())


def by_episode(selection: Selection) -> Layout:
    gain = column_name(selection.spec.code, "change")
    columns = [Column(name) for name in [*episode_columns(selection), "forms", "scale"]]
    occasions = _occasions(selection)
    for occasion in occasions:
        names = [*form_columns(selection), *answer_columns(selection)]
        if occasion not in (BEFORE, BASELINE):
            names.append(gain)
        columns += [Column(name, occasion) for name in names]

    def body() -> Iterator[list[Value]]:
        for course in selection.courses():
            episode, number, forms = course
            chosen = _chosen_forms(course)
            own: Cells = {"forms": len(forms), "scale": CURRENT.key}
            cells = {"": episode_cells(selection, episode, number) | own}
            for occasion in chosen.keys() & occasions:
                cells[occasion] = form_cells(selection, episode, chosen[occasion])
                cells[occasion][gain] = _gain(chosen.get(BASELINE), chosen[occasion])
            yield [cells[of][name] if of in cells else None for name, of in columns]

    return Layout(columns, body())


def _occasions(selection: Selection) -> list[str]:
    codes = set(selection.responses.values_list("time_point", flat=True).distinct())
    timed = sorted(codes - {""}, key=lambda code: (time_point_day(code), code))
    # An episode with no schedule has no time points, and would otherwise get an empty row.
    return [*timed, BASELINE, LATEST] if "" in codes else timed


def _chosen_forms(course: Course) -> dict[str, Response]:
    """For a time point with several forms: one with a score, in the window, and the last such."""
    baseline = choose_baseline(course.episode, course.forms)
    candidates = defaultdict(list)
    for form in reversed(course.forms):
        if form.time_point:
            candidates[form.time_point].append(form)
    chosen = {
        code: min(forms, key=lambda f: (f != baseline, f.has_too_many_gaps, f.outside_window))
        for code, forms in candidates.items()
    }
    if baseline:
        chosen[BASELINE] = baseline
    if course.forms:
        chosen[LATEST] = course.forms[-1]
    return chosen


def _gain(baseline: Response | None, form: Response) -> Value:
    if baseline is None or baseline == form:
        return None
    code = form.instrument_id
    before, after = (score(code, each.answers).total.value for each in (baseline, form))
    if before is None or after is None:
        return None
    return rounded(change(code, before, after).gain)
