"""What the funnel page shows."""

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from questionnaires.models import Clinic, Episode, Membership, TimePoint, User
from questionnaires.models.kept import Pair
from questionnaires.models.schedule import BEFORE, time_point_day, time_point_label
from scoring.charts.funnel import SMALLEST_DRAWN
from scoring.cohort.cohort_page import usual_time_point
from scoring.cohort.filters import Choice, EpisodeFilter
from scoring.cohort.funnel_results import CLINIC, GROUPINGS, PROVIDER, SURGEON, FunnelResults
from scoring.cohort.outcomes import time_points_in
from scoring.results.course import NEAR_SIX_MONTHS, SIX_MONTHS
from scoring.results.exhibits import ChartWithTable, Stat, cell, interval_note, score_format_for
from scoring.statistics.prediction import CREDIT
from scoring.statistics.samples import SMALLEST_GROUP


class FunnelFilter(EpisodeFilter):
    time_point = Choice(label=gettext_lazy("Time point"))
    by = forms.ChoiceField(label=gettext_lazy("Compare by"))
    field_order = ["joint", "time_point", "by"]

    def __init__(self, clinic: Clinic, user: User, params: QueryDict) -> None:
        own_clinics = list(Clinic.objects.filter(memberships__user=user))
        super().__init__(own_clinics if params.get("by") == CLINIC else [clinic], params)
        offered = {SURGEON: True, CLINIC: len(own_clinics) > 1, PROVIDER: self.has_registry_records}
        self.choose_from("by", [(by, label) for by, label in GROUPINGS.items() if offered[by]])
        self.default("by", PROVIDER if offered[PROVIDER] and not self.has_surgeons else SURGEON)
        self.has_registry_records = self.data["by"] == PROVIDER
        for name in ("surgeon", "records"):
            self.fields.pop(name, None)

        joint = self.data["joint"] if self.data["joint"] in self.joints else ""
        of_joint = {"clinic__in": self.clinics, "joint": joint}
        primary = Episode.Procedure.PRIMARY
        has_primary = Episode.objects.filter(**of_joint, procedure=primary).exists()
        if has_primary and "procedure" not in params:
            self.default("procedure", primary)
        self._offer_time_points(of_joint)

    def _offer_time_points(self, of_joint: dict[str, object]) -> None:
        pairs = Pair.objects.filter(**of_joint)
        with_results = time_points_in(pairs)
        points = TimePoint.objects.filter(schedule__clinic__in=self.clinics).exclude(code=BEFORE)
        codes = {SIX_MONTHS, *with_results, *points.values_list("code", flat=True)}
        in_order = sorted(codes, key=time_point_day)
        self.choose_from("time_point", [(code, time_point_label(code)) for code in in_order])
        # Reversed, so that of two equally full ones the later is taken.
        is_open = with_results and not self.data.get("time_point")
        usual = usual_time_point(pairs, with_results[::-1]) if is_open else SIX_MONTHS
        self.default("time_point", usual)


class FunnelPage(FunnelResults):
    smallest_group, smallest_drawn = SMALLEST_GROUP, SMALLEST_DRAWN
    credit = gettext_lazy(CREDIT)
    first_day, last_day = NEAR_SIX_MONTHS

    def __init__(self, member: Membership, form: FunnelFilter) -> None:
        self.form, chosen = form, form.cleaned_data
        super().__init__(
            form.clinics,
            form.episodes(),
            chosen["time_point"],
            score_format_for(member.user, form.instrument),
            named=member.sees_surgeons,
            by=chosen["by"],
        )

    @property
    def stats(self) -> list[Stat]:
        assert self.funnel
        fmt, gains, residuals = self.fmt, self.funnel.gains, self.funnel.residuals
        missing = _("Missing besides: %(n)s") % {"n": cell(sum(row.missing for row in self.rows))}
        stats = [
            Stat(_("Operations compared"), cell(gains.n), missing),
            Stat(_("Mean change"), fmt.signed(gains.mean), fmt.score_label),
        ]
        if not self.is_national:
            return stats
        if fmt.scale.higher_is_better:
            difference = _("Difference (plus is better)")
        else:
            difference = _("Difference (minus is better)")
        expected = fmt.signed(gains.mean - residuals.mean)
        return [
            *stats,
            Stat(_("Expected in England"), expected, _("For the same case mix, in 2016/17")),
            Stat(difference, fmt.signed(residuals.mean), interval_note(residuals, fmt)),
        ]

    @property
    def exhibits(self) -> dict[str, ChartWithTable]:
        return {"funnel": self.exhibit} if self.exhibit else {}

    @property
    def file_notes(self) -> list[str]:
        clinics = ", ".join(clinic.name for clinic in self.form.clinics)
        return [f"{clinics}. {self.form.describe()}.", *self.notes]
