"""The report as one HTML file that needs nothing else. Making it needs no Django settings."""

from pathlib import Path

from django.template import Context, Engine
from django.utils.safestring import mark_safe

import scoring
from scoring.charts.render import inline_svg
from scoring.validation.report import Report

_ROOT = Path(scoring.__file__).resolve().parent.parent
# A checkout has templates/ beside the packages; a wheel has it inside one.
_FOLDERS = ("templates", "oxford_proms/templates", "oxford_proms/static")
CHART_WIDTHS = (300, 540)


def document(report: Report, language: str = "en") -> str:
    """Its templates are given text alone, since a number or a date would ask for settings."""
    engine = Engine(dirs=[str(_ROOT / folder) for folder in _FOLDERS])
    chart = report.chart()
    context = {
        "report": report,
        "language": language,
        "charts": [mark_safe(inline_svg(chart, width)) for width in CHART_WIDTHS] if chart else [],
    }
    return engine.get_template("validation/document.html").render(Context(context))
