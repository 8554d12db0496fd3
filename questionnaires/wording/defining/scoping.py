from functools import wraps
from typing import Any

from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404

from questionnaires.access.scoping import StaffRequest, View
from questionnaires.catalogue import SHIPPED
from questionnaires.models import Instrument
from questionnaires.wording.views.scoping import editor_view


def definition_view(view: View) -> View:
    """Turn the route's code into one of the site's own instruments."""

    @wraps(view)
    def scoped(request: StaffRequest, instrument: str, **kwargs: Any) -> HttpResponseBase:
        own = Instrument.objects.exclude(code__in=SHIPPED)
        return view(request, get_object_or_404(own, code=instrument), **kwargs)

    return editor_view(scoped)
