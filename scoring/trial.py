"""The page on which a site's own scores are tried, by the rules that will score its patients."""

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from questionnaires.access.scoping import StaffRequest
from questionnaires.catalogue.checks import problems
from questionnaires.models import Instrument
from questionnaires.wording.defining.presenters import written
from questionnaires.wording.defining.scoping import definition_view
from questionnaires.wording.published import value_label
from scoring.rules.scales import rounded
from scoring.rules.totals import Score, score


@definition_view
@require_safe
def trial(request: StaffRequest, instrument: Instrument) -> HttpResponse:
    spec = instrument.spec
    for problem in problems(spec):
        messages.error(request, problem.render(_))
        return redirect("definition", spec.code)
    scored = [item for item in spec.items if any(item.number in r.items for r in spec.scores)]
    form = forms.Form(request.GET or None)
    for item in scored:
        form.fields[f"q{item.number}"] = forms.TypedChoiceField(
            label=f"{item.number}. {item.label}",
            choices=[("", "–"), *((v, value_label(spec, item, v)) for v in item.values)],
            coerce=int,
            empty_value=None,
            required=False,
        )
    cases = {
        _("Every answer the best"): [i.best if i in scored else None for i in spec.items],
        _("Every answer the worst"): [i.worst if i in scored else None for i in spec.items],
    }
    if form.is_valid():
        cases[_("Your answers")] = [form.cleaned_data.get(name) for name in spec.field_names]
    results = {name: score(spec, answers).scores for name, answers in cases.items()}
    rows = [
        (rule.label, [(name, _shown(scores[place])) for name, scores in results.items()])
        for place, rule in enumerate(spec.scores)
    ]
    context = {"spec": spec, "form": form, "cases": list(cases), "rows": rows}
    return render(request, "defining/trial.html", context)


def _shown(result: Score) -> str:
    if result.value is None:
        return result.reason.render(_) if result.reason else ""
    return written(float(rounded(result.value)))


urlpatterns = [path("questionnaires/own/<slug:instrument>/try/", trial, name="definition_trial")]
