"""/health and /ready, for a load balancer."""

from django.db import DatabaseError, InterfaceError
from django.http import HttpRequest, HttpResponseBase, JsonResponse

from oxford_proms.middleware import GetResponse
from questionnaires.models import Instrument


def health_routes(get_response: GetResponse) -> GetResponse:
    """Middleware, because probes come by IP address and plain HTTP, which the site refuses."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        route = request.path.strip("/")
        if route not in ("health", "ready"):
            return get_response(request)
        is_well = route == "health" or _database_answers()
        return JsonResponse(
            {"status": "ok" if is_well else "database unavailable"},
            status=200 if is_well else 503,
            headers={"Cache-Control": "no-store"},
        )

    return middleware


def _database_answers() -> bool:
    try:
        return Instrument.objects.exists()
    except (DatabaseError, InterfaceError):
        return False
