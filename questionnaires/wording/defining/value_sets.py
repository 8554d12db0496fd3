"""Adding an EQ-5D value set to the site, and choosing a clinic's."""

from collections.abc import Sequence

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.formats import number_format
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from questionnaires.access.audit import Actor, Subject, Verb, record
from questionnaires.access.scoping import ClinicRequest, StaffRequest, clinic_admin_view
from questionnaires.catalogue.companions import EQ5D_3L, EQ5D_5L
from questionnaires.catalogue.value_sets import (
    VALUE_SETS,
    ValueSet,
    check_value_set,
    value_sets_for,
)
from questionnaires.edits import ChangesForm
from questionnaires.forms import form_page, require_accepting, submitted
from questionnaires.models import Clinic
from questionnaires.models.value_set import AddedValueSet, known_value_sets, value_set_of
from questionnaires.phrases import InputError, gettext_noop
from questionnaires.wording.defining.score_form import NumbersField
from questionnaires.wording.views.scoping import editor_view, site_admins_only

DIMENSIONS = EQ5D_3L.items[:5]
VERSIONS = {spec.code: spec for spec in (EQ5D_3L, EQ5D_5L)}


@transaction.atomic
def add_value_set(*, actor: Actor, value_set: ValueSet) -> None:
    check_value_set(value_set)
    code, figures = value_set.code, {**vars(value_set)}
    if code in VALUE_SETS or not AddedValueSet.objects.get_or_create(figures, code=code)[1]:
        taken = gettext_noop("The code “%(code)s” is taken or reserved. Choose another.")
        raise InputError(taken, field="code", code=code)
    record(actor, Verb.CREATED, Subject.VALUE_SET, code=code)


@transaction.atomic
def choose_value_sets(*, actor: Actor, clinic: Clinic, codes: Sequence[str]) -> None:
    """Each replaces the clinic's choice for as many levels."""
    known, stored = known_value_sets(), Clinic.objects.filter(pk=clinic.pk)
    before = stored.select_for_update(no_key=True).get().value_sets
    chosen = list({known[code].levels: code for code in (*before, *codes)}.values())
    if chosen != before:
        stored.update(value_sets=chosen)
        record(actor, Verb.CHANGED, Subject.CLINIC, clinic=clinic, value_sets=chosen)


class ValueSetForm(forms.Form):
    code = forms.CharField(
        label=_("Code"), max_length=20, help_text=_("Its country and year, such as fr-2020.")
    )
    constant = forms.FloatField(
        label=_("Constant"), help_text=_("Taken off unless every answer is 1."), required=False
    )
    worst_level = forms.FloatField(
        label=_("N3 term"),
        help_text=_("Taken off once if any answer is at the worst level."),
        required=False,
    )

    def __init__(self, data: QueryDict | None) -> None:
        super().__init__(data)
        for item in DIMENSIONS:
            self.fields[item.topic] = NumbersField(label=gettext(item.label))
        self.order_fields(["code", *(item.topic for item in DIMENSIONS)])

    @property
    def value_set(self) -> ValueSet:
        def thousandths(number: float | None) -> float:
            return round((number or 0) * 1000, 6)

        data = self.cleaned_data
        return ValueSet(
            data["code"].lower(),
            tuple(tuple(map(thousandths, data[item.topic])) for item in DIMENSIONS),
            thousandths(data["constant"]),
            thousandths(data["worst_level"]),
        )


@editor_view
@require_safe
def overview(request: StaffRequest) -> HttpResponse:
    rows = [
        (each.code, spec.name, _index(each, 2), _index(each, each.levels), each.code in VALUE_SETS)
        for spec in VERSIONS.values()
        for each in value_sets_for(spec, known_value_sets()).values()
    ]
    return render(request, "defining/value_sets.html", {"rows": rows})


@site_admins_only
def add(request: StaffRequest) -> HttpResponse:
    form = ValueSetForm(submitted(request))

    @transaction.atomic
    def save() -> HttpResponse:
        new = form.value_set
        add_value_set(actor=request.user, value_set=new)
        states = [f"{str(level) * 5}: {_index(new, level)}" for level in range(2, new.levels + 1)]
        advice = gettext("It can never be changed. Compare these states with its publication:")
        require_accepting(request, [advice, *states])
        return redirect("value_set_list")

    return form_page(
        request,
        form,
        save,
        title=_("Add a value set"),
        lead=_(
            "For each dimension, type what level 2 and each higher level take off from 1, such as "
            "“0.069 0.314”: two numbers for the 3L, four for the 5L. "
            "A value set with further terms cannot be added."
        ),
        accept=_("Add a value set"),
        cancel_url=reverse("value_set_list"),
    )


@clinic_admin_view
def choose(request: ClinicRequest) -> HttpResponse:
    form, known, in_use = ChangesForm(submitted(request)), known_value_sets(), {}
    for code, spec in VERSIONS.items():
        current = value_set_of(request.clinic, spec)
        in_use[code] = current and current.code
        form.fields[code] = forms.ChoiceField(
            label=spec.name,
            help_text=gettext("In use now: %(code)s") % {"code": in_use[code]},
            choices=[(each, each) for each in value_sets_for(spec, known)],
        )
    form.start_from(in_use)

    def save() -> HttpResponse:
        codes = list(form.cleaned_data.values())
        choose_value_sets(actor=request.user, clinic=request.clinic, codes=codes)
        messages.success(request, _("The value sets are saved."))
        return redirect(request.path)

    return form_page(
        request,
        form,
        save,
        title=_("EQ-5D value sets"),
        lead=_(
            "A value set turns the five answers into an index. Your choice applies to past forms "
            "too. A site administrator can add another value set."
        ),
    )


def _index(value_set: ValueSet, level: int) -> str:
    return number_format(f"{value_set.index([level] * 5):.3f}")
