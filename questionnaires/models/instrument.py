from django.db import models
from django.utils.translation import gettext

from questionnaires.catalogue import INSTRUMENTS, InstrumentSpec


def instrument_choices() -> list[tuple[str, str]]:
    return [(code, gettext(spec.name)) for code, spec in INSTRUMENTS.items()]


class Instrument(models.Model):
    """A questionnaire. Its structure is in the catalogue, and its text in its editions."""

    code = models.CharField(primary_key=True, max_length=10, choices=instrument_choices)

    def __str__(self) -> str:
        return gettext(self.spec.name)

    @property
    def spec(self) -> InstrumentSpec:
        return INSTRUMENTS[self.code]
