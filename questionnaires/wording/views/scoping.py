"""Wording belongs to the whole site. Translators and site administrators may work on it."""

from functools import wraps
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpResponseBase, HttpResponseRedirect
from django.shortcuts import get_object_or_404, redirect

from questionnaires.access.scoping import StaffRequest, View
from questionnaires.languages import language_codes
from questionnaires.models import Instrument, Wording
from questionnaires.wording.status import Status, statuses


def editor_view(view: View) -> View:
    @wraps(view)
    def for_editors(request: StaffRequest, **kwargs: Any) -> HttpResponseBase:
        if not request.user.can_edit_wording:
            raise PermissionDenied
        return view(request, **kwargs)

    return for_editors


def site_admins_only(view: View) -> View:
    @wraps(view)
    def for_publishers(request: StaffRequest, **kwargs: Any) -> HttpResponseBase:
        if not request.user.can_publish_wording:
            raise PermissionDenied
        return view(request, **kwargs)

    return for_publishers


def language_view(view: View) -> View:
    """Turn the route's instrument and language into their `Status`."""

    @wraps(view)
    def scoped(
        request: StaffRequest, instrument: str, language: str, **kwargs: Any
    ) -> HttpResponseBase:
        if language not in language_codes():
            raise Http404
        spec = get_object_or_404(Instrument, code=instrument).spec
        return view(request, statuses(spec)[language], **kwargs)

    return editor_view(scoped)


def go(status: Status) -> HttpResponseRedirect:
    return redirect("wording_detail", status.spec.code, status.language)


def wording_in(wordings: list[Wording], number: int) -> Wording:
    for wording in wordings:
        if wording.edition.number == number:
            return wording
    raise Http404
