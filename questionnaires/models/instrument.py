from typing import Any

from django.db import models
from django.utils.translation import gettext

from questionnaires.catalogue import (
    MAIN_INSTRUMENT,
    SHIPPED,
    InstrumentSpec,
    plain_code,
    unknown_instrument,
)
from questionnaires.catalogue.definitions import from_data

_frozen = dict(SHIPPED)
"""Definitions that cannot change, so that each process reads them once."""


class Instrument(models.Model):
    """A questionnaire. Its structure is its definition, and its text is in its editions."""

    code = models.CharField(primary_key=True, max_length=20)
    definition = models.JSONField(default=dict)
    # When its first wording was published. No response or schedule can name it before.
    frozen_at = models.DateTimeField(null=True, blank=True)

    def __str__(self) -> str:
        return gettext(self.spec.name)

    def save(self, *args: Any, **kwargs: Any) -> None:
        super().save(*args, **kwargs)
        if not self.is_shipped:
            _frozen.pop(self.code, None)

    @property
    def is_shipped(self) -> bool:
        return self.code in SHIPPED

    @property
    def spec(self) -> InstrumentSpec:
        if self.frozen_at is None and not self.is_shipped:
            return from_data(self.definition)
        if self.code not in _frozen:
            _frozen[self.code] = from_data(self.definition)
        return _frozen[self.code]


def spec_of(code: str) -> InstrumentSpec:
    """By a stored code, even of a definition that is still being written."""
    return _frozen.get(code) or Instrument.objects.get(code=code).spec


def usable_specs() -> dict[str, InstrumentSpec]:
    """The shipped questionnaires, and then the site's own that have been published."""
    own = Instrument.objects.exclude(code__in=SHIPPED).exclude(frozen_at=None).order_by("code")
    return SHIPPED | {instrument.code: instrument.spec for instrument in own}


def own_specs(but: str = "") -> list[InstrumentSpec]:
    """The site's own, published or not."""
    own = Instrument.objects.exclude(code__in=[*SHIPPED, but]).order_by("code")
    return [instrument.spec for instrument in own]


def further_specs(joint: str = "") -> list[InstrumentSpec]:
    """What may follow an Oxford score, in the order in which it is asked."""
    found = [spec for spec in usable_specs().values() if spec not in MAIN_INSTRUMENT.values()]
    return [spec for spec in found if not joint or spec.suits(joint)]


def find_spec(typed: str) -> InstrumentSpec:
    """By a code that somebody typed. It must be usable."""
    code = plain_code(typed)
    known = SHIPPED if code in SHIPPED else usable_specs()
    if code not in known:
        raise unknown_instrument(typed, known)
    return known[code]


def instrument_choices() -> list[tuple[str, str]]:
    """The first migration names this, so it must run no query."""
    return [(code, gettext(spec.name)) for code, spec in SHIPPED.items()]
