from django.http import HttpResponse
from django.shortcuts import render

from questionnaires.access.scoping import StaffRequest


def home(request: StaffRequest) -> HttpResponse:
    return render(request, "staff.html")
