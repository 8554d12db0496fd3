from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.template.loader import render_to_string

GetResponse = Callable[[HttpRequest], HttpResponseBase]


def keep_private(get_response: GetResponse) -> GetResponse:
    """No page or download may rest in a cache or a search engine."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        response = get_response(request)
        response["Cache-Control"] = "no-store, private"
        response["X-Robots-Tag"] = "noindex, nofollow"
        return response

    return middleware


def limit_request_size(get_response: GetResponse) -> GetResponse:
    """Refuse by the announced length, before any of the body is read."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        length = str(request.META.get("CONTENT_LENGTH", ""))
        if length.isdecimal() and int(length) > (limit := _size_limit(request)):
            return HttpResponse(render_to_string("413.html", {"limit": limit}), status=413)
        return get_response(request)

    return middleware


def _size_limit(request: HttpRequest) -> int:
    if request.path.lower().startswith(("/q/", "/code/")):
        return settings.MAX_PATIENT_REQUEST_BYTES
    if request.content_type == "multipart/form-data":
        return settings.MAX_UPLOAD_BYTES
    return settings.DATA_UPLOAD_MAX_MEMORY_SIZE
