"""Editing, reviewing, publishing, discarding and restoring."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from questionnaires.access.scoping import StaffRequest
from questionnaires.edits import EditConflictError
from questionnaires.forms import confirm_page, explain, form_page, submitted
from questionnaires.models import Instrument, Wording
from questionnaires.phrases import InputError
from questionnaires.wording import drafts, presenters
from questionnaires.wording.adaptation.progress import adaptations_of
from questionnaires.wording.content import Content
from questionnaires.wording.diff import changes_between
from questionnaires.wording.edit_form import EditForm
from questionnaires.wording.status import Status
from questionnaires.wording.views.scoping import go, language_view, site_admins_only, wording_in


@language_view
def edit(request: StaffRequest, status: Status) -> HttpResponse:
    form = EditForm(submitted(request), status)

    def save() -> HttpResponse | None:
        try:
            draft = drafts.edit_draft(
                **_target(request, status),
                seen=form.seen_values,
                values=form.values,
                checked=form.checked,
            )
        except EditConflictError as error:
            form.show(error)
            return None
        shown = draft or status.live
        if "preview" in request.POST and shown:
            number = shown.edition.number
            return redirect("wording_preview", status.spec.code, status.language, number)
        return saved(request, status, draft)

    return form_page(request, form, save, template="wording/edit.html", status=status)


def saved(request: StaffRequest, status: Status, draft: Wording | None) -> HttpResponse:
    if draft:
        messages.success(request, _("The draft is saved. Patients see it once it is published."))
    else:
        messages.info(
            request, _("This is just the wording that is published, so no draft is kept.")
        )
    return go(status)


@language_view
@require_POST
def review(request: StaffRequest, status: Status) -> HttpResponse:
    try:
        drafts.confirm_translation(
            **_target(request, status), source_fingerprint=request.POST.get("fingerprint", "")
        )
    except InputError as error:
        messages.error(request, explain(error))
    else:
        messages.success(request, _("The translation is marked as reviewed."))
    return go(status)


@site_admins_only
@language_view
def publish(request: StaffRequest, status: Status) -> HttpResponse:
    if status.draft is None:
        messages.info(request, _("There is no draft to publish."))
        return go(status)
    return _confirm(
        request,
        status,
        "publish",
        partial(drafts.publish_draft, **_target(request, status)),
        _("Published. New forms use this wording from now on."),
        changes=presenters.draft_changes(status),
        why_not_publishable=presenters.why_not_publishable(status),
        is_first=Instrument.objects.filter(code=status.spec.code, frozen_at=None).exists(),
        has_open_adaptation=any(not record.is_finished for record in adaptations_of(status)[:1]),
    )


@language_view
def discard(request: StaffRequest, status: Status) -> HttpResponse:
    if status.draft is None:
        return go(status)
    return _confirm(
        request,
        status,
        "discard",
        partial(drafts.discard_draft, **_target(request, status)),
        _("The draft is discarded."),
        changes=presenters.draft_changes(status),
    )


@language_view
def restore(request: StaffRequest, status: Status, number: int) -> HttpResponse:
    wording = wording_in(status.published[1:], number)
    return _confirm(
        request,
        status,
        "restore",
        partial(drafts.restore_edition, actor=request.user, wording=wording),
        _("The earlier wording is restored. Patients see it once it is published."),
        number=number,
        changes=changes_between(status.content, Content.of(wording), status.language),
    )


def _confirm(
    request: StaffRequest,
    status: Status,
    page: str,
    act: Callable[..., object],
    done: str,
    **context: Any,
) -> HttpResponse:
    """Show what would happen, and do it only if that is still what would happen."""

    def confirmed() -> HttpResponse:
        act(fingerprint=request.POST.get("fingerprint", ""))
        messages.success(request, done)
        return go(status)

    return confirm_page(
        request, confirmed, template=f"wording/{page}.html", status=status, **context
    )


def _target(request: StaffRequest, status: Status) -> dict[str, Any]:
    return {"actor": request.user, "instrument": status.spec.code, "language": status.language}
