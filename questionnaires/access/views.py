from django.http import HttpResponse
from django.shortcuts import redirect, render

from questionnaires.access.scoping import StaffRequest


def home(request: StaffRequest) -> HttpResponse:
    """Send each user to where their work is."""
    user = request.user
    if membership := user.memberships.select_related("clinic").order_by("clinic__name").first():
        return redirect("worklist", membership.clinic.code)
    if user.is_superuser:
        return redirect("site_overview")
    if user.is_translator:
        return redirect("wording_overview")
    return render(request, "access/no_role.html")
