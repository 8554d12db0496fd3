from django import forms
from django.http import HttpResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.utils import translation
from django.utils.http import content_disposition_header
from django.utils.translation import gettext_lazy as _

from questionnaires.access.audit import Verb
from questionnaires.access.scoping import ClinicRequest, clinic_view
from questionnaires.languages import shipped_languages
from scoring.reporting.annual import AnnualReport, years_of


class ReportForm(forms.Form):
    def __init__(self, request: ClinicRequest) -> None:
        years = years_of(request.clinic)
        # Last year, since this year's patients have not all answered yet.
        usual = {"year": years[:2][-1], "language": translation.get_language()}
        super().__init__(usual | request.GET.dict())
        self.fields["year"] = forms.TypedChoiceField(
            label=_("Year of treatment"), coerce=int, choices=[(year, str(year)) for year in years]
        )
        self.fields["language"] = forms.ChoiceField(
            label=_("Language"), choices=shipped_languages()
        )


@clinic_view
def annual_report(request: ClinicRequest) -> HttpResponse:
    form = ReportForm(request)
    if not form.is_valid():
        return render(request, "reporting/page.html", {"form": form})
    year, language = form.cleaned_data["year"], form.cleaned_data["language"]
    with translation.override(language):
        report = AnnualReport(request.clinic, year, names_surgeons=request.membership.sees_surgeons)
        if "download" in request.GET:
            report.audit(request.user, Verb.EXPORTED)
            name = content_disposition_header(True, f"{request.clinic.code}-{year}-{language}.html")
            return HttpResponse(report.document(), headers={"Content-Disposition": name or ""})
        body = render_to_string("reporting/report.html", {"report": report})
    report.audit(request.user, Verb.VIEWED)
    return render(request, "reporting/page.html", {"form": form, "body": body})
