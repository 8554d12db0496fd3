"""A site's own questionnaires as wholes. Translators may look; site administrators define."""

import io
from dataclasses import replace

from django.contrib import messages
from django.http import FileResponse, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from questionnaires.access.scoping import StaffRequest
from questionnaires.catalogue import SHIPPED, InstrumentSpec
from questionnaires.catalogue.checks import problems
from questionnaires.catalogue.definition_file import MAX_BYTES, Wordings, read_file, write_file
from questionnaires.forms import form_page, submitted
from questionnaires.languages import language_codes
from questionnaires.models import Episode, Instrument
from questionnaires.wording.defining import changes, forms, presenters
from questionnaires.wording.defining.scoping import definition_view
from questionnaires.wording.defining.score_form import METHODS
from questionnaires.wording.defining.structure import keyed, typed_items, version_of
from questionnaires.wording.status import statuses
from questionnaires.wording.views.scoping import editor_view, site_admins_only


@editor_view
@require_safe
def overview(request: StaffRequest) -> HttpResponse:
    own = list(Instrument.objects.exclude(code__in=SHIPPED).order_by("code"))
    return render(request, "defining/list.html", {"instruments": own})


@definition_view
@require_safe
def detail(request: StaffRequest, instrument: Instrument) -> HttpResponse:
    spec = instrument.spec
    languages = statuses(spec)
    source = languages[spec.language]
    context = {
        "spec": spec,
        "joint": Episode.Joint(spec.joint).label if spec.joint else _("Any joint"),
        "source": source,
        "languages": languages.values(),
        "frozen": instrument.frozen_at and _(changes.FROZEN),
        "can_change": request.user.can_publish_wording and not instrument.frozen_at,
        "version": version_of(spec),
        "problems": [problem.render(_) for problem in problems(spec)],
        "items": [(t, presenters.item_facts(t)) for t in typed_items(spec, source.content.texts)],
        "scores": [(rule, presenters.score_facts(spec, rule)) for rule in spec.scores],
        "kinds": forms.KINDS.items(),
        "methods": METHODS.items(),
    }
    return render(request, "defining/detail.html", context)


@site_admins_only
def add(request: StaffRequest) -> HttpResponse:
    initial = {"language": get_language(), "is_about_person": False}
    form = forms.DetailsForm(submitted(request), initial=initial)

    def save() -> HttpResponse:
        spec = InstrumentSpec(items=(), **form.cleaned_data)
        return _create(request, spec, {spec.language: {"title": spec.name}})

    return form_page(
        request,
        form,
        save,
        title=_("Define a questionnaire"),
        lead=_("Its questions and scores come next. No patient sees it until you publish it."),
        submit=_("Continue"),
        cancel_url=reverse("definition_list"),
    )


@site_admins_only
@definition_view
def copy(request: StaffRequest, instrument: Instrument) -> HttpResponse:
    spec = instrument.spec
    form = forms.CopyForm(submitted(request), initial={"name": spec.name})

    def save() -> HttpResponse:
        new, wordings = keyed(replace(spec, short_name="", **form.cleaned_data)), _wordings(spec)
        if wordings.get(spec.language, {}).get("title") == spec.name:
            wordings[spec.language]["title"] = new.name
        return _create(request, new, wordings)

    return form_page(
        request,
        form,
        save,
        title=_("Copy as a new questionnaire"),
        lead=_("The copy can be changed. Its answers are kept apart from those of the original."),
        cancel_url=reverse("definition", args=[spec.code]),
    )


@site_admins_only
def upload(request: StaffRequest) -> HttpResponse:
    form = forms.UploadForm(submitted(request), request.FILES or None)

    def save() -> HttpResponse:
        spec, wordings = read_file(form.cleaned_data["file"].read(MAX_BYTES + 1))
        if form.cleaned_data["code"] not in ("", spec.code):
            spec = keyed(replace(spec, code=form.cleaned_data["code"]))
        reply = _create(request, spec, wordings)
        if unknown := [code[:10] for code in wordings if code not in language_codes()]:
            left_out = _("Wording was left out in languages that this site lacks: %(codes)s.")
            messages.warning(request, left_out % {"codes": ", ".join(unknown[:20])})
        return reply

    return form_page(
        request,
        form,
        save,
        title=_("Upload a definition"),
        lead=_("The file from another site. Its wording arrives as drafts for you to publish."),
        submit=_("Upload"),
        cancel_url=reverse("definition_list"),
    )


@definition_view
@require_safe
def download(request: StaffRequest, instrument: Instrument) -> HttpResponse | FileResponse:
    spec = instrument.spec
    for problem in problems(spec):  # No other site could read it.
        messages.error(request, problem.render(_))
        return redirect("definition", spec.code)
    file = io.BytesIO(write_file(spec, _wordings(spec)))
    return FileResponse(file, as_attachment=True, filename=f"{spec.code}.json")


def _wordings(spec: InstrumentSpec) -> dict[str, dict[str, str]]:
    """In each language what is published, or else its draft."""
    found = {code: each.live or each.draft for code, each in statuses(spec).items()}
    return {code: dict(wording.text.texts) for code, wording in found.items() if wording}


def _create(request: StaffRequest, spec: InstrumentSpec, wordings: Wordings) -> HttpResponse:
    changes.create_definition(actor=request.user, spec=spec, wordings=wordings)
    return redirect("definition", spec.code)
