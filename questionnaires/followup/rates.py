"""How many forms come back at each time point, over time, and through which step of the ladder."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from django.db.models import Count, Exists, OuterRef, Q

from questionnaires.catalogue import MAIN_CODES
from questionnaires.followup.brought_by import BroughtBy, with_brought_by
from questionnaires.models import Clinic, Response, Schedule, TimePoint
from questionnaires.models.kept import Outcome, Step, StepQuerySet
from questionnaires.models.schedule import BEFORE, time_point_day

NOT_NEEDED = {Outcome.CANCELLED, Outcome.DIED, Outcome.TREATED_AGAIN}

Quarter = tuple[int, int]


@dataclass
class Rate:
    counts: Counter[str] = field(default_factory=Counter)
    """Episodes by `Outcome`, leaving out those that are planned or not needed."""
    with_both: int = 0
    """Answered both in this window and in that before treatment."""

    @property
    def expected(self) -> int:
        return self.counts.total()

    @property
    def percent(self) -> float | None:
        return self._share(self.counts[Outcome.ANSWERED])

    @property
    def percent_with_both(self) -> float | None:
        return self._share(self.with_both)

    def _share(self, part: int) -> float | None:
        return 100 * part / self.expected if self.expected else None


class Rates:
    def __init__(self, clinic: Clinic, only: Q) -> None:
        """`only` is a condition on steps."""
        self.clinic, today = clinic, clinic.today()
        # Early answers count only once their send day has come, or they would flatter the rate.
        self._steps: StepQuerySet = Step.objects.filter(
            only, clinic=clinic, send_on__lte=today, episode__is_cancelled=False
        )
        self._by_point: dict[tuple[int, str], Rate] = defaultdict(Rate)
        self._by_quarter: dict[tuple[Quarter, str], Rate] = defaultdict(Rate)
        baseline = Step.objects.filter(
            episode=OuterRef("episode"), time_point=BEFORE, outcome=Outcome.ANSWERED
        )
        groups = (
            self._steps.with_status(today)
            .annotate(has_baseline=Exists(baseline))
            .values_list("episode__schedule", "time_point", "send_on", "status", "has_baseline")
        )
        for (schedule, code, day, status, has_baseline), n in Counter(groups).items():
            if status in NOT_NEEDED:
                continue
            quarter = day.year, (day.month + 2) // 3
            for rate in (self._by_point[schedule, code], self._by_quarter[quarter, code]):
                rate.counts[status] += n
                rate.with_both += n * (has_baseline and status == Outcome.ANSWERED)

    def by_schedule(self) -> list[tuple[Schedule, list[tuple[TimePoint, Rate]]]]:
        """For each schedule that has expected a form."""
        tables = [
            (
                schedule,
                [(p, self._by_point[schedule.pk, p.code]) for p in schedule.time_points.all()],
            )
            for schedule in self.clinic.schedules.order_by("name").prefetch_related("time_points")
        ]
        return [(schedule, rows) for schedule, rows in tables if any(r.expected for _, r in rows)]

    @property
    def time_points(self) -> list[str]:
        return sorted({code for _quarter, code in self._by_quarter}, key=time_point_day)

    def by_quarter(self) -> list[tuple[Quarter, list[Rate]]]:
        """Of the send day, oldest first, with a rate for each of `time_points`."""
        quarters, codes = sorted({each for each, _code in self._by_quarter}), self.time_points
        return [(q, [self._by_quarter.get((q, code), Rate()) for code in codes]) for q in quarters]

    def by_step(self) -> dict[BroughtBy, int]:
        """Each answered time point once, by the first form that came for it."""
        same = {"episode": OuterRef("episode"), "time_point": OuterRef("time_point")}
        forms = Response.objects.counted().filter(instrument__in=MAIN_CODES, outside_window=False)
        first = forms.filter(
            Exists(self._steps.filter(outcome=Outcome.ANSWERED, **same)),
            ~Exists(forms.filter(pk__lt=OuterRef("pk"), **same)),
            episode__clinic=self.clinic,
        )
        counts = dict(with_brought_by(first).values_list("brought_by").annotate(Count("pk")))
        return {step: counts[step] for step in BroughtBy if step in counts}
