"""The questionnaires that every site has. `models.instrument.spec_of` knows a site's own too."""

from collections.abc import Collection

from questionnaires.catalogue.companions import COMPANIONS
from questionnaires.catalogue.oxford import (
    MAIN_CODES,
    MAIN_INSTRUMENT,
    MAX_GAPS,
    OHS,
    OKS,
    OKS_APQ,
    OSS,
    OXFORD,
    POINTS,
    TOPIC_LABELS,
)
from questionnaires.catalogue.specs import STANDARD_ORDER, Answer, InstrumentSpec, ItemSpec
from questionnaires.phrases import InputError, gettext_noop

__all__ = [
    "MAIN_CODES",
    "MAIN_INSTRUMENT",
    "MAX_GAPS",
    "OHS",
    "OKS",
    "OKS_APQ",
    "OSS",
    "OXFORD",
    "POINTS",
    "STANDARD_ORDER",
    "TOPIC_LABELS",
    "Answer",
    "InstrumentSpec",
    "ItemSpec",
]

SHIPPED = OXFORD | {spec.code: spec for spec in COMPANIONS}


def plain_code(typed: str) -> str:
    return typed.strip().lower().replace("_", "-").replace("eq-5d", "eq5d")


def get_instrument(code: str) -> InstrumentSpec:
    if spec := SHIPPED.get(code) or SHIPPED.get(plain_code(code)):
        return spec
    raise unknown_instrument(code, SHIPPED)


def unknown_instrument(code: str, known: Collection[str]) -> InputError:
    return InputError(
        gettext_noop("There is no questionnaire called “%(code)s”. Use one of: %(known)s."),
        code=code,
        known=", ".join(known),
    )


def columns_of(spec: InstrumentSpec) -> tuple[str, ...]:
    """What a table calls each item."""
    return spec.field_names if spec.code in OXFORD else tuple(item.topic for item in spec.items)
