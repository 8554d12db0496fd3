"""Response rates, as a page and as tables to download."""

from collections.abc import Iterator
from decimal import Decimal

from django.http import HttpResponse
from django.shortcuts import render
from django.utils.formats import get_format
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _

from questionnaires.access.audit import Subject, Verb, record
from questionnaires.access.scoping import ClinicRequest, clinic_view
from questionnaires.clinic.forms.rates import RateFilter
from questionnaires.followup.rates import Rate, Rates
from questionnaires.models.kept import Outcome
from questionnaires.models.schedule import BEFORE, time_point_label
from questionnaires.tables.writer import Value, csv_chunks

Row = list[Value]
COUNTED = (Outcome.ANSWERED, Outcome.OUTSIDE, Outcome.DUE, Outcome.DECLINED, Outcome.MISSED)


@clinic_view
def rates(request: ClinicRequest) -> HttpResponse:
    form = RateFilter(request.GET)
    found = Rates(request.clinic, form.condition())
    tables = {"time-points": _time_points, "quarters": _quarters, "steps": _steps}
    if (name := request.GET.get("download", "")) in tables and form.is_valid():
        record(request.user, Verb.EXPORTED, Subject.REPORT, clinic=request.clinic, report="rates")
        semicolons = get_format("DECIMAL_SEPARATOR") == ","
        chunks = csv_chunks(tables[name](found), semicolons=semicolons, bom=True)
        file = content_disposition_header(True, f"{request.clinic.code}-response-{name}.csv")
        headers = {"Content-Disposition": file or ""}
        return HttpResponse(chunks, content_type="text/csv; charset=utf-8", headers=headers)
    steps = found.by_step()
    context = {
        "filter": form,
        "tables": found.by_schedule(),
        "time_points": [time_point_label(code) for code in found.time_points],
        "quarters": [
            (quarter, list(zip(map(time_point_label, found.time_points), row, strict=True)))
            for quarter, row in found.by_quarter()
        ],
        "steps": [(step.label, n, 100 * n / sum(steps.values())) for step, n in steps.items()],
    }
    return render(request, "clinic/rates.html", context)


def _time_points(found: Rates) -> Iterator[Row]:
    yield [_("Schedule"), *_headings()]
    for schedule, rows in found.by_schedule():
        yield from ([schedule.name, *_cells(found, point.code, rate)] for point, rate in rows)


def _quarters(found: Rates) -> Iterator[Row]:
    yield [_("Quarter"), *_headings()]
    for (year, quarter), row in found.by_quarter():
        for code, rate in zip(found.time_points, row, strict=True):
            if rate.expected:
                yield [f"{year} Q{quarter}", *_cells(found, code, rate)]


def _steps(found: Rates) -> Iterator[Row]:
    yield [_("Step"), _("Forms")]
    for step, n in found.by_step().items():
        yield [str(step.label), n]


def _headings() -> Row:
    counts = [_("In the window"), _("Early or late"), _("Still due"), _("Declined"), _("Missed")]
    shares = [f"{name} (%)" for name in (_("Response rate"), _("Both forms"), _("Target"))]
    return [_("Time point"), _("Expected"), *counts, _("Both forms"), *shares]


def _cells(found: Rates, code: str, rate: Rate) -> Row:
    both, share = (None, None) if code == BEFORE else (rate.with_both, rate.percent_with_both)
    shares = (None if each is None else Decimal(f"{each:.1f}") for each in (rate.percent, share))
    counts = (rate.counts[outcome] for outcome in COUNTED)
    target = found.clinic.response_target
    return [time_point_label(code), rate.expected, *counts, both, *shares, target]
