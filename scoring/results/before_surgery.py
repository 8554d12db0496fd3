"""Which stored details the prediction takes, and what pages call them."""

from datetime import date

from django.utils.translation import gettext_lazy as _

from questionnaires.tables.dates import age_on
from scoring.statistics import predictors

INPUT_LABELS = {
    predictors.BASELINE: _("the answers before the operation"),
    predictors.PERSON: _("age and sex"),
    predictors.EQ5D: "EQ-5D-3L",
    predictors.ILLNESSES: _("illnesses and circumstances"),
}


def age_at_treatment(born: date | None, treated: date | None, age_band: str) -> int | None:
    """`treated` may be the day of the baseline. For a registry record, its band's middle."""
    return age_on(treated, born) if born and treated else predictors.age_in_band(age_band)
