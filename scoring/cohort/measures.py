"""A cohort's results on the questionnaires beside the Oxford score."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property

from django.db.models import Exists, OuterRef, QuerySet, TextField
from django.db.models.functions import Cast

from questionnaires import rows
from questionnaires.catalogue import OXFORD, Answer, InstrumentSpec, ItemSpec
from questionnaires.catalogue.specs import Kind, ScoreSpec, ticks_of
from questionnaires.catalogue.value_sets import ValueSet
from questionnaires.followup.refiling import grouped
from questionnaires.models import Clinic, Episode, Instrument, Response
from questionnaires.models.instrument import further_specs
from questionnaires.models.kept import Pair
from questionnaires.models.response import ITEM_FIELDS
from questionnaires.models.schedule import BEFORE
from questionnaires.models.value_set import value_set_of
from scoring import score
from scoring.results.course import course_of
from scoring.statistics.samples import Sample

Forms = tuple[str | None, str | None]
"""An episode's answers at baseline and at the time point, as JSON so that they can be counted."""


def specs_in_use(joint: str) -> list[InstrumentSpec]:
    """Anywhere on the site, which one look into an index can tell."""
    used = Instrument.objects.filter(Exists(Response.objects.filter(instrument=OuterRef("pk"))))
    codes = set(used.values_list("code", flat=True))
    return [
        spec
        for spec in further_specs(joint)
        if spec.code in codes and any(item.kind != Kind.COMMENT for item in spec.items)
    ]


@dataclass(frozen=True)
class ScoreOutcome:
    rule: ScoreSpec
    at_time_point: Sample
    before: Sample
    after: Sample
    change: Sample
    """The last three are of the episodes with both scores. The change is after minus before."""


class MeasureOutcome:
    def __init__(
        self, spec: InstrumentSpec, forms: Iterable[Forms], value_set: ValueSet | None = None
    ) -> None:
        self.spec, self.value_set, self._forms = spec, value_set, Counter(forms)
        self.n_before, self.n_after = (
            sum(n for both, n in self._forms.items() if both[side]) for side in (0, 1)
        )

    @cached_property
    def scores(self) -> list[ScoreOutcome]:
        @cache
        def values(form: str | None) -> list[float | None]:
            if form is None:
                return [None] * len(self.spec.scores)
            result = score(self.spec, json.loads(form), value_set=self.value_set)
            return [each.value for each in result.scores]

        outcomes = []
        for place, rule in enumerate(self.spec.scores):
            found = [(values(a)[place], values(b)[place], n) for (a, b), n in self._forms.items()]
            pairs = [(a, b, n) for a, b, n in found if a is not None and b is not None]
            outcomes.append(
                ScoreOutcome(
                    rule,
                    Sample((b, n) for _a, b, n in found if b is not None),
                    Sample((a, n) for a, _b, n in pairs),
                    Sample((b, n) for _a, b, n in pairs),
                    Sample((b - a, n) for a, b, n in pairs),
                )
            )
        return outcomes

    def answers_to(self, item: ItemSpec, *, before: bool) -> tuple[int, Counter[int]]:
        """How many answered it, and how many gave each answer."""
        answered, given = 0, Counter[int]()
        for answers, n in self._sides[0 if before else 1]:
            if (answer := answers[item.number - 1]) is not None:
                answered += n
                counted = item.counted(answer)
                for value in ticks_of(answer) if counted is None else [counted]:
                    given[value] += n
        return answered, given

    @cached_property
    def _sides(self) -> list[list[tuple[list[Answer], int]]]:
        sides = Counter[str](), Counter[str]()
        for both, n in self._forms.items():
            for side, form in zip(sides, both, strict=True):
                if form:
                    side[form] += n
        return [[(json.loads(form), n) for form, n in side.items()] for side in sides]


def outcome_of(
    clinic: Clinic, episodes: QuerySet[Episode], spec: InstrumentSpec, code: str
) -> MeasureOutcome:
    forms = (both for _episode, both in chosen_forms(episodes, spec, code))
    return MeasureOutcome(spec, forms, value_set_of(clinic, spec))


def paired_forms(pairs: QuerySet[Pair]) -> Iterator[Forms]:
    """Those of the joint's own score, which the course has chosen already."""
    fields = [f"{form}__{name}" for form in ("baseline", "form") for name in ITEM_FIELDS]
    for points in pairs.values_list(*fields):
        yield json.dumps(points[: len(ITEM_FIELDS)]), json.dumps(points[len(ITEM_FIELDS) :])


def chosen_forms(
    episodes: QuerySet[Episode], spec: InstrumentSpec, code: str
) -> Iterator[tuple[int, Forms]]:
    """The course chooses, but is only asked where there is a choice: it is far slower than this."""
    forms = Response.objects.counted().filter(episode__in=episodes, instrument=spec.code)
    if code == BEFORE:
        forms = forms.filter(time_point__in=[BEFORE, ""])
    listed = forms.values_list(
        "episode", "time_point", "outside_window", Cast("other_answers", TextField())
    )
    found: dict[int, dict[str, str]] = defaultdict(dict)
    unclear = set()
    for episode, time_point, is_outside, answers in listed:
        own = found[episode]
        time_point = code if code == Pair.LATEST and time_point not in (BEFORE, "") else time_point
        if is_outside or not time_point or time_point in own or spec.code in OXFORD:
            unclear.add(episode)
        own[time_point] = answers
    yield from (
        (key, (own.get(BEFORE), own.get(code))) for key, own in found.items() if key not in unclear
    )
    for batch in rows.batches(sorted(unclear)):
        responses = grouped(rows.select(Response, "episode_id", batch))
        for episode in rows.select(Episode, "id", batch):
            course = course_of(episode, responses[episode.pk], spec.code)
            later = course.at.get(code)
            if code == Pair.LATEST:
                later = course.latest or next(reversed(course.forms), None)
            baseline = None if course.has_stale_baseline else course.baseline
            yield episode.pk, (_text(baseline), _text(None if later == course.baseline else later))


def _text(form: Response | None) -> str | None:
    return json.dumps(form.answers) if form else None
