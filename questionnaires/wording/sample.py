"""The shipped questionnaires, and our own wording for them: samples of the Oxford scores, and plain
text for those that need no licence. It is the first edition, and a later one where a release has
rewritten it."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from django.apps import apps as installed_apps
from django.apps.registry import Apps
from django.core.exceptions import FieldDoesNotExist
from django.db import transaction
from django.utils import timezone

from questionnaires.catalogue import OXFORD, POINTS, SHIPPED, STANDARD_ORDER, InstrumentSpec
from questionnaires.catalogue.definitions import as_data
from questionnaires.wording.slots import HEADINGS, text_key

SAMPLES = Path(__file__).parent / "samples"
OWN = Path(__file__).parent / "own"


def install_sample_wording(using: str, apps: Apps = installed_apps, **kwargs: Any) -> None:
    """Runs after `migrate`, and leaves alone all wording that a site has made its own."""
    try:
        instruments = apps.get_model("questionnaires", "Instrument").objects.using(using)
        texts = apps.get_model("questionnaires", "WordingText").objects.using(using)
        instruments.model._meta.get_field("definition")
    except (LookupError, FieldDoesNotExist):
        return  # Migrated only as far as before these existed.
    for spec in SHIPPED.values():
        with transaction.atomic(using):
            instrument, is_new = instruments.get_or_create(code=spec.code)
            instrument.definition = as_data(spec)
            instrument.frozen_at = instrument.frozen_at or timezone.now()
            instrument.save()
            if spec.code in OXFORD:
                install = _publish_first_edition if is_new else _replace_earlier_samples
                install(instrument, spec, texts)
            elif is_new and not spec.is_licensed:
                _publish_own_wording(instrument, spec, texts)


def shipped_texts(spec: InstrumentSpec, language: str) -> list[dict[str, str]]:
    """Today's sample, and then any that an earlier release shipped."""
    if spec.code not in OXFORD:
        return []
    paths = [SAMPLES / f"{language}.toml", *sorted(SAMPLES.glob("earlier/*.toml"))]
    return [_texts(_read(path), spec) for path in paths if path.stem == language and path.exists()]


@cache
def _read(path: Path) -> dict[str, Any]:
    return tomllib.loads(path.read_text(encoding="utf-8"))


def _publish_first_edition(instrument: Any, spec: InstrumentSpec, texts: Any) -> None:
    edition = instrument.editions.create(number=1)
    for path in sorted(SAMPLES.glob("*.toml")):
        sample = _read(path)
        wording = edition.wordings.create(
            language=path.stem,
            order=spec.order(sample[spec.code].get("order", STANDARD_ORDER)),
            published_at=timezone.now(),
        )
        texts.create(wording=wording, texts=_texts(sample, spec))


def _publish_own_wording(instrument: Any, spec: InstrumentSpec, texts: Any) -> None:
    edition = instrument.editions.create(number=1)
    for path in sorted(OWN.glob("*.toml")):
        own = _read(path)
        found = dict.fromkeys(HEADINGS, "") | own["headings"][spec.code]
        for item in spec.items:
            found[text_key(item.number)], *answers = own["questions"][item.topic]
            answers = own["answers"].get(item.answer_scale, answers)
            for value, answer in zip(item.worded_values, answers, strict=True):
                found[text_key(item.number, value)] = answer
        wording = edition.wordings.create(
            language=path.stem, order=spec.numbers, is_sample=False, published_at=timezone.now()
        )
        texts.create(wording=wording, texts=found)


def _replace_earlier_samples(instrument: Any, spec: InstrumentSpec, texts: Any) -> None:
    """Only while the first edition is live. One that was brought back later is a choice."""
    published = texts.filter(wording__edition__instrument=instrument).exclude(
        wording__published_at=None
    )
    moved_on = published.filter(wording__edition__number__gt=1).values("wording__language")
    untouched = published.filter(wording__is_sample=True, wording__withdrawn_at=None).exclude(
        wording__language__in=moved_on
    )
    outdated = [
        row.wording
        for row in untouched.select_related("wording").order_by("wording__language")
        if row.texts in shipped_texts(spec, row.wording.language)[1:]
    ]
    if not outdated:
        return
    edition = _edition_before_any_drafts(instrument)
    for old in outdated:
        wording = edition.wordings.create(
            language=old.language, order=old.order, published_at=timezone.now()
        )
        texts.create(wording=wording, texts=shipped_texts(spec, old.language)[0])


def _edition_before_any_drafts(instrument: Any) -> Any:
    """An empty one. A draft must stay the newest, or publishing it would not make it live."""
    newest = edition = instrument.editions.latest("number")
    if newest.wordings.exclude(published_at=None).exists():
        edition = instrument.editions.create(number=newest.number + 1)
    if drafts := newest.wordings.filter(published_at=None):
        drafts.update(edition=instrument.editions.create(number=edition.number + 1))
    return edition


def _texts(sample: dict[str, Any], spec: InstrumentSpec) -> dict[str, str]:
    own = sample[spec.code]
    texts = {key: own.get(key) or sample.get(key, "") for key in HEADINGS}
    for item in spec.items:
        texts[text_key(item.number)] = own["questions"][item.topic]
        for points, answer in zip(POINTS, sample["answers"][item.answer_scale], strict=True):
            texts[text_key(item.number, points)] = answer
    return texts
