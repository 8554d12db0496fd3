"""The pages that change a definition while it is not yet published."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from functools import wraps
from typing import Any, TypeVar

from django.contrib import messages
from django.forms import Form
from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from questionnaires.access.scoping import StaffRequest, View
from questionnaires.catalogue.checks import refuse
from questionnaires.catalogue.score_checks import score_problems
from questionnaires.catalogue.specs import InstrumentSpec, Kind, Method
from questionnaires.forms import explain, form_page, submitted
from questionnaires.models import Instrument
from questionnaires.phrases import InputError
from questionnaires.wording.defining import changes
from questionnaires.wording.defining.forms import KINDS, DetailsForm, ItemForm, VersionedForm
from questionnaires.wording.defining.scoping import definition_view
from questionnaires.wording.defining.score_form import METHODS, ScoreForm
from questionnaires.wording.defining.structure import (
    Revision,
    Typed,
    keyed,
    rearranged,
    typed_items,
    version_of,
)
from questionnaires.wording.status import statuses
from questionnaires.wording.views.scoping import site_admins_only

T = TypeVar("T")


def unpublished_view(view: View) -> View:
    @wraps(view)
    def scoped(request: StaffRequest, instrument: Instrument, **kwargs: Any) -> HttpResponseBase:
        if instrument.frozen_at:
            messages.error(request, _(changes.FROZEN))
            return redirect("definition", instrument.code)
        return view(request, instrument.spec, **kwargs)

    return site_admins_only(definition_view(scoped))


@unpublished_view
def edit(request: StaffRequest, spec: InstrumentSpec) -> HttpResponse:
    form = DetailsForm(submitted(request), initial=asdict(spec))
    del form.fields["code"], form.fields["language"]
    form.fields |= VersionedForm().fields

    def revise() -> Revision:
        details = {name: value for name, value in form.cleaned_data.items() if name != "version"}
        is_title = _texts(spec)["title"] == spec.name
        return Revision(replace(spec, **details), {"title": details["name"]} if is_title else {})

    return _page(request, spec, form, revise, title=_("Change the details"))


@unpublished_view
def delete(request: StaffRequest, spec: InstrumentSpec) -> HttpResponse:
    form = VersionedForm(submitted(request), initial={"version": version_of(spec)})

    def save() -> HttpResponse:
        changes.delete_definition(actor=request.user, code=spec.code, **form.cleaned_data)
        return redirect("definition_list")

    return form_page(
        request,
        form,
        save,
        title=_("Delete the questionnaire"),
        lead=_("“%(name)s” is deleted, with its drafts in every language.") % {"name": spec.name},
        submit=_("Delete the questionnaire"),
        danger=True,
        cancel_url=reverse("definition", args=[spec.code]),
    )


@unpublished_view
def add_items(request: StaffRequest, spec: InstrumentSpec, kind: str) -> HttpResponse:
    if kind not in KINDS:
        raise Http404
    items = _items(spec)
    last = next((each for each in reversed(items) if each.item.kind == kind), None)
    form = ItemForm(submitted(request), Kind(kind), last)
    return _page(
        request,
        spec,
        form,
        lambda: rearranged(spec, items, [*items, *form.typed]),
        title=f"{_('Add questions')}: {KINDS[Kind(kind)]}",
        lead="" if kind == Kind.COMMENT else _("Questions added together get the same answers."),
        submit=_("Add questions"),
    )


@unpublished_view
def edit_item(request: StaffRequest, spec: InstrumentSpec, number: int) -> HttpResponse:
    items = _items(spec)
    typed = _at(items, number)
    form = ItemForm(submitted(request), typed.item.kind, typed, number)
    return _page(
        request,
        spec,
        form,
        lambda: rearranged(spec, items, _with(items, number, *form.typed)),
        title=_("Question %(position)s") % {"position": number},
        lead=_("An answer whose text you change must be translated again."),
    )


@unpublished_view
def remove_item(request: StaffRequest, spec: InstrumentSpec, number: int) -> HttpResponse:
    items = _items(spec)
    label = _at(items, number).item.label
    return _removal(request, spec, label, lambda: rearranged(spec, items, _with(items, number)))


@unpublished_view
def edit_score(
    request: StaffRequest, spec: InstrumentSpec, number: int | None = None, kind: str = ""
) -> HttpResponse:
    rule = None if number is None else _at(spec.scores, number)
    if not (rule or kind in METHODS):
        raise Http404
    method, place = rule.method if rule else Method(kind), number or len(spec.scores) + 1
    form = ScoreForm(submitted(request), spec, method, rule)

    def revise() -> Revision:
        new = keyed(replace(spec, scores=_with(spec.scores, place, form.rule)))
        refuse(score_problems(new, new.scores[place - 1]))
        return Revision(new)

    return _page(request, spec, form, revise, title=f"{_('Score')}: {METHODS[method]}")


@unpublished_view
def remove_score(request: StaffRequest, spec: InstrumentSpec, number: int) -> HttpResponse:
    label = _at(spec.scores, number).label
    without = keyed(replace(spec, scores=_with(spec.scores, number)))
    return _removal(request, spec, label, lambda: Revision(without))


@unpublished_view
@require_POST
def move_up(request: StaffRequest, spec: InstrumentSpec, kind: str, number: int) -> HttpResponse:
    def swapped(row: Sequence[T]) -> tuple[T, ...]:
        return (*row[: number - 2], _at(row, number), _at(row, number - 1), *row[number:])

    if kind == "questions":
        items = _items(spec)
        revision = rearranged(spec, items, swapped(items))
    else:
        revision = Revision(keyed(replace(spec, scores=swapped(spec.scores))))
    try:
        _revise(request, revision)
    except InputError as error:
        messages.error(request, explain(error))
        return redirect("definition", spec.code)
    return redirect(f"{reverse('definition', args=[spec.code])}#{kind}-{number - 1}")


def _page(
    request: StaffRequest,
    spec: InstrumentSpec,
    form: Form,
    revise: Callable[[], Revision],
    **context: Any,
) -> HttpResponse:
    form.initial = {**form.initial, "version": version_of(spec)}
    back = reverse("definition", args=[spec.code])

    def save() -> HttpResponse:
        _revise(request, revise())
        return redirect(back)

    return form_page(request, form, save, cancel_url=back, **context)


def _removal(
    request: StaffRequest, spec: InstrumentSpec, label: str, revise: Callable[[], Revision]
) -> HttpResponse:
    form, title = VersionedForm(submitted(request)), _("Remove “%(name)s”?") % {"name": label}
    return _page(request, spec, form, revise, title=title, submit=_("Remove"), danger=True)


def _revise(request: StaffRequest, revision: Revision) -> None:
    version = request.POST.get("version", "")
    changes.revise_definition(actor=request.user, revision=revision, version=version)


def _texts(spec: InstrumentSpec) -> dict[str, str]:
    return statuses(spec)[spec.language].content.texts


def _items(spec: InstrumentSpec) -> list[Typed]:
    return typed_items(spec, _texts(spec))


def _at(row: Sequence[T], number: int) -> T:
    if not 1 <= number <= len(row):
        raise Http404
    return row[number - 1]


def _with(row: Sequence[T], number: int, *instead: T) -> tuple[T, ...]:
    return (*row[: number - 1], *instead, *row[number:])
