"""The two shapes of table: a row for each response, or a row for each episode."""

from collections.abc import Generator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from questionnaires.models import Response
from questionnaires.models.schedule import BEFORE, time_point_day
from questionnaires.tables.writer import Value
from scoring.exporting.cells import (
    Cells,
    answer_columns,
    change_columns,
    death_columns,
    episode_cells,
    episode_columns,
    form_cells,
    form_columns,
    origin_columns,
)
from scoring.exporting.selection import Selection
from scoring.results.course import Course
from scoring.rules.scales import CURRENT, rounded

BASELINE, LATEST = "baseline", "latest"
"""Stand in for a time point where forms have none, as in an episode with no schedule."""


class Column(NamedTuple):
    name: str
    occasion: str = ""
    """In an episode's row, which form it is about: a time point, `BASELINE` or `LATEST`."""

    @property
    def heading(self) -> str:
        return f"{self.occasion}_{self.name}" if self.occasion else self.name


@dataclass(frozen=True)
class RowShape:
    columns: list[Column]
    body: Generator[list[Value], None, None]

    def rows(self) -> Generator[Sequence[Value], None, None]:
        yield [column.heading for column in self.columns]
        yield from self.body


def by_response(selection: Selection, extra: Sequence[str] = ()) -> RowShape:
    """`extra` are further columns about a form. In both shapes they come last."""
    names = [*episode_columns(selection), "time_point", *form_columns(selection)]
    names += [*_scale(selection), *answer_columns(selection)]
    if selection.responses.filter(is_after_next_treatment=True).exists():
        names.append("after_next_treatment")
    names += [*death_columns(selection), *origin_columns(selection), *extra]

    def body() -> Generator[list[Value], None, None]:
        for episode, number, _course, forms in selection.courses():
            shared = episode_cells(selection, episode, number) if forms else {}
            for form in forms:
                cells = shared | form_cells(selection, episode, form)
                yield [cells[name] for name in names]

    return RowShape([Column(name) for name in names], body())


def by_episode(selection: Selection, extra: Sequence[str] = ()) -> RowShape:
    changes = change_columns(selection)
    columns = [Column(name) for name in [*episode_columns(selection), "forms", *_scale(selection)]]
    occasions = _occasions(selection)
    for occasion in occasions:
        names = [*form_columns(selection), *answer_columns(selection)]
        if occasion not in (BEFORE, BASELINE):
            names += changes
        columns += [Column(name, occasion) for name in names]
    columns += map(Column, death_columns(selection))
    for last in (origin_columns(selection), extra):
        columns += [Column(name, occasion) for occasion in occasions for name in last]

    def body() -> Generator[list[Value], None, None]:
        for episode, number, course, _forms in selection.courses():
            own: Cells = {"forms": len(course.forms), "scale": CURRENT.key}
            cells = {"": episode_cells(selection, episode, number) | own}
            for occasion, form in _chosen_forms(course).items():
                cells[occasion] = form_cells(selection, episode, form)
                cells[occasion] |= _changes(selection, course.baseline, form)
            yield [cells[of][name] if of in cells else None for name, of in columns]

    return RowShape(columns, body())


def _occasions(selection: Selection) -> list[str]:
    counting = selection.responses.filter(is_after_next_treatment=False)
    codes = set(counting.values_list("time_point", flat=True).distinct())
    timed = sorted(codes - {""}, key=lambda code: (time_point_day(code), code))
    return [*timed, BASELINE, LATEST] if "" in codes else timed


def _chosen_forms(course: Course) -> dict[str, Response]:
    chosen, last = dict(course.at), course.latest or next(reversed(course.forms), None)
    if course.baseline:
        chosen[course.baseline.time_point or BASELINE] = course.baseline
    if last and last != course.baseline and not last.time_point:
        chosen[LATEST] = last
    return chosen


def _scale(selection: Selection) -> list[str]:
    return ["scale"] if selection.is_oxford else []


def _changes(selection: Selection, baseline: Response | None, form: Response) -> Cells:
    columns = change_columns(selection)
    cells: Cells = dict.fromkeys(columns)
    if baseline and baseline != form:
        before, after = (selection.result_of(each).scores for each in (baseline, form))
        for (name, rule), old, new in zip(columns.items(), before, after, strict=False):
            if old.value is not None and new.value is not None:
                cells[name] = rounded(new.value - old.value, rule.decimals)
    return cells
