"""How many forms come back at each time point. The database counts; no episode is loaded."""

from collections import Counter
from dataclasses import dataclass
from datetime import timedelta

from django.db.models import (
    Case,
    Count,
    DateField,
    Exists,
    ExpressionWrapper,
    OuterRef,
    Q,
    QuerySet,
    Value,
    When,
)
from django.db.models.functions import Cast, Least

from questionnaires.followup.plan import (
    HANDOVER,
    Outcome,
    has_declined,
    main_forms,
    open_on,
    sent_by,
    treated_again_by,
)
from questionnaires.models import Clinic, Episode, Patient, TimePoint
from questionnaires.models.schedule import BEFORE


@dataclass(frozen=True)
class Rate:
    point: TimePoint
    counts: Counter[str]
    """Episodes by `Outcome`, leaving out those that are planned or not needed."""

    @property
    def expected(self) -> int:
        return self.counts.total()

    @property
    def percent(self) -> float | None:
        returned = self.counts[Outcome.ANSWERED] + self.counts[Outcome.OUTSIDE]
        return 100 * returned / self.expected if self.expected else None


def response_rate(clinic: Clinic, point: TimePoint, episodes: QuerySet[Episode]) -> Rate:
    """`episodes` narrows those of the time point's schedule. `steps` judges one episode alike."""
    today = clinic.today()
    forms = main_forms().filter(time_point=point.code)
    closed = ~open_on(point, today)
    not_needed = Q(patient__has_died=True) | Q(patient__is_anonymous=True)
    if point.code != BEFORE:
        treated = ExpressionWrapper(OuterRef("treatment_date"), DateField())
        window_end = Cast(treated + (timedelta(days=point.closes_day) + HANDOVER), DateField())
        not_needed |= Q(treated_again_by(Least(window_end, Value(today + HANDOVER))))
    declined = Q(patient__consent=Patient.Consent.WITHDRAWN) | Q(has_declined(clinic))
    outcome = Case(
        When(Exists(forms.filter(outside_window=False)), then=Value(Outcome.ANSWERED.value)),
        When(closed & Q(Exists(forms)), then=Value(Outcome.OUTSIDE.value)),
        When(not_needed, then=Value(Outcome.NOT_NEEDED.value)),
        When(declined, then=Value(Outcome.DECLINED.value)),
        When(closed, then=Value(Outcome.MISSED.value)),
        default=Value(Outcome.DUE.value),
    )
    # Early answers count only once their send day has come, or they would flatter the rate.
    rows = episodes.filter(sent_by(point, today), is_cancelled=False).annotate(outcome=outcome)
    counts = Counter(dict(rows.values_list("outcome").annotate(Count("pk")).order_by()))
    del counts[Outcome.NOT_NEEDED]
    return Rate(point, counts)
