"""Our own sample wording, published as the first edition of each instrument."""

import tomllib
from pathlib import Path
from typing import Any

from django.apps import apps as installed_apps
from django.apps.registry import Apps
from django.db import transaction
from django.utils import timezone

from questionnaires.catalogue import INSTRUMENTS, POINTS, STANDARD_ORDER, InstrumentSpec
from questionnaires.languages import language_codes

SAMPLES = Path(__file__).parent / "samples"


def install_sample_wording(using: str, apps: Apps = installed_apps, **kwargs: Any) -> None:
    """Runs after `migrate`, and leaves alone every instrument that is already there."""
    try:
        instruments = apps.get_model("questionnaires", "Instrument").objects.using(using)
    except LookupError:
        return  # Migrated back to before the tables existed.
    for spec in INSTRUMENTS.values():
        with transaction.atomic(using):
            instrument, is_new = instruments.get_or_create(code=spec.code)
            if is_new:
                _publish_first_edition(instrument, spec)


def _publish_first_edition(instrument: Any, spec: InstrumentSpec) -> None:
    samples = {
        path.stem: tomllib.loads(path.read_text(encoding="utf-8"))
        for path in sorted(SAMPLES.glob("*.toml"))
        if path.stem in language_codes()
    }
    edition = instrument.editions.create(
        number=1,
        **{
            f"{field}_{language}": sample[spec.code].get(field) or sample[field]
            for language, sample in samples.items()
            for field in ("title", "instruction", "recall_period")
        },
    )
    for item_spec in spec.items:
        item = edition.items.create(
            number=item_spec.number,
            **{
                f"text_{language}": sample[spec.code]["questions"][item_spec.topic]
                for language, sample in samples.items()
            },
        )
        for position, points in enumerate(POINTS):
            item.options.create(
                points=points,
                **{
                    f"text_{language}": sample["answers"][item_spec.answer_scale][position]
                    for language, sample in samples.items()
                },
            )
    for language, sample in samples.items():
        edition.wordings.create(
            language=language,
            order=spec.order(sample[spec.code].get("order", STANDARD_ORDER)),
            published_at=timezone.now(),
        )
