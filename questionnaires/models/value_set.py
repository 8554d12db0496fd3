from django.db import models

from questionnaires.catalogue import InstrumentSpec
from questionnaires.catalogue.value_sets import VALUE_SETS, ValueSet, value_sets_for
from questionnaires.models.clinic import Clinic

USUAL = {"GB": ("uk-1997", "england-2018"), "NL": ("nl-2006", "nl-2016")}
USUAL |= dict.fromkeys(("DE", "AT", "CH"), ("de-2005", "de-2018"))


class AddedValueSet(models.Model):
    """An EQ-5D value set that the site has added to the shipped ones. See `ValueSet`."""

    code = models.CharField(primary_key=True, max_length=20)
    decrements = models.JSONField()
    constant = models.FloatField(default=0)
    worst_level = models.FloatField(default=0)

    def __str__(self) -> str:
        return self.code

    @property
    def value_set(self) -> ValueSet:
        decrements = tuple(map(tuple, self.decrements))
        return ValueSet(self.code, decrements, self.constant, self.worst_level)


def known_value_sets() -> dict[str, ValueSet]:
    added = AddedValueSet.objects.order_by("code")
    return VALUE_SETS | {row.code: row.value_set for row in added}


def value_set_of(clinic: Clinic, spec: InstrumentSpec) -> ValueSet | None:
    """The clinic's choice, or else its country's. None for a questionnaire with no index."""
    if not value_sets_for(spec):
        return None
    is_shipped = VALUE_SETS.keys() >= set(clinic.value_sets)
    fitting = value_sets_for(spec, VALUE_SETS if is_shipped else known_value_sets())
    wanted = (*clinic.value_sets, *USUAL.get(clinic.country, ()), *USUAL["GB"])
    return next(fitting[code] for code in wanted if code in fitting)
