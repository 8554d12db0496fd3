from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from questionnaires.access.scoping import StaffRequest
from questionnaires.edits import EditConflictError
from questionnaires.forms import form_page, submitted
from questionnaires.languages import language_codes, language_name
from questionnaires.models import User
from questionnaires.wording.adaptation.forms import PartForm
from questionnaires.wording.adaptation.links import LIFETIME, make_link, open_link
from questionnaires.wording.adaptation.progress import Part, Progress, adaptations
from questionnaires.wording.adaptation.recording import save_part, start_adaptation
from questionnaires.wording.adaptation.stages import STAGES, Kind
from questionnaires.wording.status import Status, statuses
from questionnaires.wording.views.scoping import editor_view, language_view


@language_view
@require_POST
def start(request: StaffRequest, status: Status) -> HttpResponse:
    if not (status.source and status.source.live):
        raise Http404
    adaptation = start_adaptation(
        actor=request.user, instrument=status.spec.code, language=status.language
    )
    return redirect("adaptation", adaptation.pk)


@editor_view
@require_safe
def overview(request: StaffRequest, pk: int) -> HttpResponse:
    return render(request, "wording/adaptation.html", _context(pk))


@editor_view
@require_safe
def dossier(request: StaffRequest, pk: int) -> HttpResponse:
    return render(request, "wording/dossier.html", _context(pk))


@editor_view
def step(request: StaffRequest, pk: int, kind: str) -> HttpResponse:
    if kind not in STAGES:
        raise Http404
    context = _context(pk)
    part = context["progress"].parts[Kind(kind)]
    if not part.is_open and request.method != "POST":
        return redirect("adaptation", pk)
    if part.stage.is_back_translation and not part.saved.is_complete:
        context |= {"link": make_link(part, request.user), "link_days": LIFETIME.days}
    if part.kind == Kind.CONSENSUS and not part.saved.is_complete:
        context["replaces_draft"] = context["status"].draft is not None
    return _work_on(request, part, request.user, reverse("adaptation", args=[pk]), **context)


@login_not_required
def back_translation(request: HttpRequest) -> HttpResponse:
    opened = open_link(request.GET.get("key", ""))
    if opened is None:
        return render(request, "wording/back_translation_closed.html", status=404)
    part, sender = opened
    if part.saved.is_complete:
        return render(request, "wording/back_translation_closed.html", {"is_complete": True})
    return _work_on(request, part, sender, request.get_full_path())


def _work_on(
    request: HttpRequest, part: Part, actor: User, after: str, **context: Any
) -> HttpResponse:
    form = PartForm(submitted(request), part)

    def save() -> HttpResponse | None:
        try:
            save_part(
                actor=actor,
                adaptation=part.progress.adaptation,
                kind=part.kind,
                seen=form.seen_values,
                values=form.values,
                complete="complete" in request.POST,
            )
        except EditConflictError as error:
            form.show(error)
            return None
        messages.success(request, _("Your work is saved."))
        return redirect(after)

    context |= {"part": part, "language_name": language_name(part.column.language)}
    return form_page(request, form, save, template="wording/adaptation_step.html", **context)


def _context(pk: int) -> dict[str, Any]:
    progress = Progress(get_object_or_404(adaptations(), pk=pk, language__in=language_codes()))
    status = statuses(progress.source.spec)[progress.adaptation.language]
    return {"progress": progress, "status": status}
