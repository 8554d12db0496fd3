from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from questionnaires.edits import ChangesForm
from questionnaires.followup.presets import PRESETS, WHOLE_SETS
from questionnaires.followup.schedules import MAX_COUNT, MAX_DAYS
from questionnaires.models import Episode, Schedule, TimePoint
from questionnaires.models.instrument import further_specs
from questionnaires.models.schedule import BEFORE


class ScheduleForm(ChangesForm, forms.ModelForm):
    class Meta:
        model = Schedule
        fields = ["name", "is_default"]


class NewScheduleForm(ScheduleForm):
    preset = forms.ChoiceField(
        label=_("Start from"),
        required=False,
        choices=lambda: [
            *(
                (name, gettext("%(name)s, the Oxford score only") % {"name": name})
                for name in PRESETS
            ),
            *((name, gettext(name)) for name in WHOLE_SETS),
            ("", gettext("An empty schedule")),
        ],
        initial=next(iter(PRESETS)),
        widget=forms.RadioSelect,
    )

    field_order = ["name", "preset"]


def _day_field(label: Any, help_text: Any = "") -> forms.IntegerField:
    return forms.IntegerField(
        label=label, help_text=help_text, min_value=-MAX_DAYS, max_value=MAX_DAYS
    )


class TimePointForm(ChangesForm):
    unit = forms.ChoiceField(
        label=_("When"),
        choices=[
            (BEFORE, _("Before treatment")),
            ("w", _("Weeks after treatment")),
            ("m", _("Months after treatment")),
        ],
        widget=forms.RadioSelect,
    )
    count = forms.IntegerField(
        label=_("Number of weeks or months"),
        help_text=_("Needed for a time point after treatment."),
        required=False,
        min_value=1,
        max_value=MAX_COUNT,
    )
    opens_day = _day_field(
        _("Window opens on day"), _("The treatment is day 0, so -21 is three weeks before it.")
    )
    send_day = _day_field(_("Form is sent on day"))
    closes_day = _day_field(_("Window closes on day"))
    joint = forms.ChoiceField(
        label=_("Joint"), required=False, choices=[("", _("All joints")), *Episode.Joint.choices]
    )

    def __init__(self, data: Any, point: TimePoint) -> None:
        super().__init__(data)
        self.specs, self.also = further_specs(), point.also
        self.boxes = {
            f"also_{joint}_{spec.code}": (joint, spec)
            for spec in self.specs
            for joint in Episode.Joint
            if spec.suits(joint)
        }
        for name, (joint, spec) in self.boxes.items():
            label = f"{gettext(spec.name)}, {joint.label}"
            self.fields[name] = forms.BooleanField(label=label, required=False)
        if point.pk:
            unit, count = (
                (BEFORE, "") if point.code == BEFORE else (point.code[-1], point.code[:-1])
            )
            ticked = {name: self._was_ticked(name) for name in self.boxes}
            self.start_from(forms.model_to_dict(point) | ticked | {"unit": unit, "count": count})

    @property
    def plain_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name not in self.boxes]

    @property
    def set_rows(self) -> list[tuple[str, list[forms.BoundField | None]]]:
        """Each questionnaire, with a box for each joint that it suits."""
        return [
            (
                gettext(spec.name),
                [
                    self[f"also_{joint}_{spec.code}"] if spec.suits(joint) else None
                    for joint in Episode.Joint
                ],
            )
            for spec in self.specs
        ]

    def _was_ticked(self, name: str) -> bool:
        joint, spec = self.boxes[name]
        return spec.code in self.also.get(joint, ())

    def is_changed(self, name: str) -> bool:
        # These two make one value, the code.
        names = ("unit", "count") if name in ("unit", "count") else (name,)
        return any(map(super().is_changed, names))

    def clean_count(self) -> int | None:
        count = self.cleaned_data["count"]
        if count is None and self.cleaned_data.get("unit") in ("w", "m"):
            raise forms.ValidationError(_("Say how many weeks or months."))
        return count

    def point_fields(self) -> dict[str, Any]:
        fields = dict(self.cleaned_data)
        if "unit" in fields:
            unit, count = fields.pop("unit"), fields.pop("count")
            fields["code"] = BEFORE if unit == BEFORE else f"{count}{unit}"
        if fields.keys() & self.boxes.keys():
            fields["also"] = {}
            for name, (joint, spec) in self.boxes.items():
                if fields.pop(name, self._was_ticked(name)):
                    fields["also"].setdefault(joint.value, []).append(spec.code)
        return fields
