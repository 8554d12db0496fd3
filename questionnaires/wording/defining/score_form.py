"""One score of a site's own questionnaire."""

import re
from dataclasses import asdict
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from questionnaires.catalogue.checks import LABEL_LENGTH
from questionnaires.catalogue.score_checks import sum_range
from questionnaires.catalogue.specs import Better, InstrumentSpec, Method, ScoreSpec, Thresholds
from questionnaires.wording.defining.forms import ENDS, VersionedForm
from questionnaires.wording.defining.structure import is_plain_sum

METHODS = {
    Method.SUM: _("Sum of points"),
    Method.ITEM: _("One question’s answer"),
    Method.TABLE: _("Look-up table"),
}


class NumbersField(forms.CharField):
    """A comma inside a number is a decimal comma."""

    def to_python(self, value: Any) -> Any:
        numbers = []
        for word in re.split(r",?[\s;/]+", (super().to_python(value) or "").strip(",;")):
            if word and not re.fullmatch(r"-?([0-9]{1,9}|[0-9]{0,9}[.,][0-9]{1,9})", word):
                unread = _("“%(word)s” is not a number. Put a space between the numbers.")
                raise forms.ValidationError(unread % {"word": word[:30]})
            numbers += [float(word.replace(",", "."))] if word else []
        return numbers


class ScoreForm(VersionedForm):
    label = forms.CharField(label=_("Name"), max_length=LABEL_LENGTH)
    items = forms.TypedMultipleChoiceField(
        label=_("Questions"), coerce=int, widget=forms.CheckboxSelectMultiple
    )
    better = forms.ChoiceField(
        label=_("Direction of the score"),
        choices=[(end, ENDS[end]) for end in (Better.LOWER, Better.HIGHER)],
        widget=forms.RadioSelect,
    )
    max_gaps = forms.IntegerField(
        label=_("Unanswered questions allowed"),
        help_text=_("Up to this many are filled in from the others. With more there is no score."),
        min_value=0,
    )
    lowest = forms.FloatField(
        label=_("Lowest score"),
        help_text=_("Only to stretch the sum, such as to 0 to 100. Otherwise leave both empty."),
        required=False,
    )
    highest = forms.FloatField(label=_("Highest score"), required=False)
    table = NumbersField(
        label=_("Look-up table"),
        help_text=_("The score for each sum of points, from the lowest sum up, between spaces."),
        widget=forms.Textarea({"rows": 4}),
    )
    beyond_error = forms.FloatField(
        label=_("Smallest real change"),
        help_text=_("If the first score worsens by this much, the patient goes on the worklist."),
        required=False,
    )
    important = forms.FloatField(label=_("Smallest important change"), required=False)
    LEFT_OUT = {
        Method.SUM: ("table",),
        Method.ITEM: ("max_gaps", "lowest", "highest", "table"),
        Method.TABLE: ("max_gaps", "lowest", "highest"),
    }

    def __init__(
        self, data: QueryDict | None, spec: InstrumentSpec, method: Method, rule: ScoreSpec | None
    ) -> None:
        super().__init__(data)
        self.spec, self.method = spec, method
        for name in self.LEFT_OUT[method]:
            del self.fields[name]
        directed = [item for item in spec.items if item.better != Better.NEITHER]
        choices = [(item.number, f"{item.number}. {item.label}") for item in directed]
        self.fields["items"].choices = choices  # type: ignore[attr-defined]
        self.fields["items"].help_text = _(
            "Only a question with a better end can be part of a score."
        )
        if method == Method.ITEM:
            self.fields["items"] = forms.TypedChoiceField(
                label=_("Question"), choices=choices, coerce=int, widget=forms.RadioSelect
            )
        if rule:
            self.initial = _as_fields(spec, rule)
        else:
            self.initial = {"max_gaps": 0, "label": "" if spec.scores else spec.name}
            if method != Method.ITEM:
                self.initial["items"] = [item.number for item in directed]
            if len(ends := {item.better for item in directed}) == 1:
                self.initial["better"] = ends.pop()

    def clean(self) -> None:
        data = self.cleaned_data
        for pair in (("lowest", "highest"), ("beyond_error", "important")):
            empty = [name for name in pair if data.get(name) is None]
            if len(empty) == 1 and empty[0] not in self.errors:
                self.add_error(empty[0], _("Fill in both of the pair, or neither."))
        if not self.errors and data.get("lowest") is not None and data["lowest"] >= data["highest"]:
            self.add_error("highest", _("This must be above the lowest."))

    @property
    def rule(self) -> ScoreSpec:
        """It has no key yet."""
        data = self.cleaned_data
        numbers = (data["items"],) if self.method == Method.ITEM else tuple(sorted(data["items"]))
        table = tuple(data.get("table", ()))
        ends: tuple[float, ...] = table or sum_range([self.spec.items[n - 1] for n in numbers])
        if data.get("lowest") is not None:
            ends = data["lowest"], data["highest"]
        worst, best = sorted((min(ends), max(ends)), reverse=data["better"] == Better.LOWER)
        limits = data["important"], data["beyond_error"]
        return ScoreSpec(
            "",
            data["label"],
            self.method,
            numbers,
            worst,
            best,
            data.get("max_gaps", 0),
            table,
            None if None in limits else Thresholds(*limits),
        )


def _as_fields(spec: InstrumentSpec, rule: ScoreSpec) -> dict[str, Any]:
    fields = asdict(rule) | (asdict(rule.thresholds) if rule.thresholds else {})
    if not is_plain_sum(rule, spec.items):
        fields["lowest"], fields["highest"] = sorted((rule.worst, rule.best))
    return fields | {
        "items": rule.items[0] if rule.method == Method.ITEM else list(rule.items),
        "better": Better.HIGHER if rule.higher_is_better else Better.LOWER,
        "table": " ".join(f"{value:.12g}" for value in rule.table),
    }
