"""One joint's operations in a year: who they were, and who answered."""

from collections import defaultdict
from collections.abc import Iterator
from statistics import fmean

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from questionnaires.followup.rates import Rates
from questionnaires.models import Clinic, Episode, Patient
from questionnaires.models.kept import Outcome
from questionnaires.models.schedule import BEFORE
from questionnaires.tables.dates import age_on
from scoring.charts.score_format import ScoreFormat
from scoring.reporting.blocks import WITHHELD, Block, is_small, withheld
from scoring.results.exhibits import Cell
from scoring.rules.totals import total_from_sum


def procedures() -> dict[str, str]:
    known = {code: str(label) for code, label in Episode.Procedure.choices}
    return known | {"": _("Procedure not recorded")}


def case_mix(episodes: QuerySet[Episode], fmt: ScoreFormat) -> Block:
    groups: dict[str, list[dict[str, float | None]]] = defaultdict(list)
    for procedure, treated, born, sex, points, answered, is_stale in episodes.values_list(
        *("procedure", "treatment_date", "patient__date_of_birth", "patient__sex"),
        *("baseline__points_sum", "baseline__items_answered", "baseline__outside_window"),
    ):
        has_baseline = answered and not is_stale
        groups[procedure].append(
            {
                "age": age_on(treated, born) if born else None,
                "women": 100 * (sex == Patient.Sex.FEMALE) if sex else None,
                "total": total_from_sum(fmt.instrument.code, points, answered)
                if has_baseline
                else None,
            }
        )

    def mean(group: list[dict[str, float | None]], name: str) -> Cell:
        known = [fact for facts in group if (fact := facts[name]) is not None]
        if not known or is_small(len(known)):
            return WITHHELD if known else None
        return fmt.percent(fmean(known)) if name == "women" else fmt.text(fmean(known))

    header = [_("Procedure"), _("Episodes"), _("Mean age"), _("Women"), _("Mean baseline")]
    rows: list[list[Cell]] = [
        withheld(label, len(header))
        if is_small(len(own))
        else [label, len(own), *(mean(own, name) for name in ("age", "women", "total"))]
        for code, label in procedures().items()
        if (own := groups[code])
    ]
    return Block(_("Operations and case mix"), header, rows)


def response(clinic: Clinic, episodes: QuerySet[Episode], fmt: ScoreFormat) -> Iterator[Block]:
    """Of one procedure, since a count over all would give away those that are withheld."""
    tables = Rates(clinic, Q(episode__in=episodes)).by_schedule()
    target = clinic.response_target
    header = [_("Time point"), _("Expected"), _("Still due"), _("Response rate")]
    header += [_("Target"), _("Both forms")]
    rows: list[list[Cell]] = []
    for schedule, rates in tables:
        for point, rate in rates:
            label = f"{point} ({schedule})" if len(tables) > 1 else str(point)
            if is_small(rate.expected):
                rows.append(withheld(label, len(header)))
            elif rate.percent is not None and rate.percent_with_both is not None:
                verdict = _("Met") if rate.percent >= target else _("Not met")
                both = None if point.code == BEFORE else fmt.percent(rate.percent_with_both)
                due = rate.counts[Outcome.DUE]
                rows.append([label, rate.expected, due, fmt.percent(rate.percent), verdict, both])
    if rows:
        heading = _("Response against the target of %(target)s") % {"target": fmt.percent(target)}
        yield Block(heading, header, rows)
