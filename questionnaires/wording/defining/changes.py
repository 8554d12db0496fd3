"""Every change to a site's own definitions. `drafts.publish_draft` freezes them."""

from collections.abc import Mapping
from typing import Any

from django.db import transaction

from questionnaires.access.audit import Actor, Subject, Verb, record
from questionnaires.catalogue import SHIPPED, InstrumentSpec
from questionnaires.catalogue.checks import code_problems, refuse, structure_problems
from questionnaires.catalogue.definition_file import Wordings
from questionnaires.catalogue.definitions import as_data
from questionnaires.languages import language_codes
from questionnaires.models import Instrument
from questionnaires.models.instrument import own_specs
from questionnaires.phrases import InputError, gettext_noop
from questionnaires.wording.content import Content
from questionnaires.wording.defining.structure import Revision, version_of
from questionnaires.wording.drafts import store_draft
from questionnaires.wording.status import statuses


@transaction.atomic
def create_definition(*, actor: Actor, spec: InstrumentSpec, wordings: Wordings) -> None:
    """The wordings become drafts, in those languages that the site has."""
    others = own_specs()
    refuse(code_problems(spec.code, [*SHIPPED.values(), *others]), field="code")
    refuse(structure_problems(spec, others))
    if spec.language not in language_codes():
        raise InputError(
            gettext_noop("It is written in “%(code)s”. Add that language under Wording first."),
            code=spec.language[:10],
        )
    _instrument, is_new = Instrument.objects.get_or_create(
        code=spec.code, defaults={"definition": as_data(spec)}
    )
    if not is_new:  # A second click.
        refuse(code_problems(spec.code, [spec]), field="code")
    drafts = {code: Revision(spec).carried(texts) for code, texts in wordings.items()}
    _store(spec, drafts, dict.fromkeys(drafts, drafts.get(spec.language, {})))
    record(actor, Verb.CREATED, Subject.DEFINITION, instrument=spec.code)


@transaction.atomic
def revise_definition(*, actor: Actor, revision: Revision, version: str) -> None:
    """`version` is that of the definition which the actor saw. Every draft moves along."""
    spec = revision.spec
    instrument = _locked(spec.code, version)
    refuse(structure_problems(spec, own_specs(but=spec.code)))
    begun = {code: each for code, each in statuses(instrument.spec).items() if each.draft}
    drafts = {code: revision.carried(each.content.texts) for code, each in begun.items()}
    checked = {code: revision.carried(each.checked_source) for code, each in begun.items()}
    drafts[spec.language] = {**drafts.get(spec.language, {}), **revision.texts}
    settings = {code: each.content.licence_reference for code, each in begun.items()}
    # What is stored no longer fits the definition, and could not be read back.
    instrument.editions.all().delete()
    instrument.definition = as_data(spec)
    instrument.save()
    for code, reference in settings.items():
        drafts[code]["licence_reference"] = reference if spec.is_licensed else ""
    _store(spec, drafts, checked)
    record(actor, Verb.CHANGED, Subject.DEFINITION, instrument=spec.code)


@transaction.atomic
def delete_definition(*, actor: Actor, code: str, version: str) -> None:
    instrument = _locked(code, version)
    instrument.editions.all().delete()
    instrument.delete()
    record(actor, Verb.DELETED, Subject.DEFINITION, instrument=code)


def _locked(code: str, version: str) -> Instrument:
    instrument = Instrument.objects.select_for_update().filter(code=code).first()
    if instrument and instrument.frozen_at:
        raise InputError(FROZEN)
    if instrument is None or version_of(instrument.spec) != version:
        raise InputError(
            gettext_noop(
                "The questions were changed after you opened this page, so nothing was saved. "
                "Copy what you typed, and open the page again."
            )
        )
    return instrument


FROZEN = gettext_noop(
    "It is published, so its questions and scores cannot change. To change them, copy it as a "
    "new questionnaire."
)


def _store(
    spec: InstrumentSpec, drafts: Mapping[str, Mapping[str, Any]], checked: Wordings
) -> None:
    for code, status in statuses(spec).items():
        if code in drafts:
            store_draft(status, Content.blank(spec).changed(drafts[code]), checked.get(code, {}))
