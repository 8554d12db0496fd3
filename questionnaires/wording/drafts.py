"""Every change to wording. Only an instrument's newest edition holds drafts."""

from collections.abc import Mapping
from typing import Any

from django.db import transaction
from django.utils import timezone

from questionnaires.access.audit import Actor, Subject, Verb, record
from questionnaires.catalogue.checks import check_definition
from questionnaires.catalogue.definitions import as_data
from questionnaires.edits import own_changes
from questionnaires.models import Edition, Instrument, User, Wording, WordingText
from questionnaires.models.instrument import own_specs
from questionnaires.models.wording import SourceCheck
from questionnaires.phrases import InputError, gettext_noop
from questionnaires.wording.content import Content
from questionnaires.wording.defining.structure import labelled
from questionnaires.wording.slots import clean_text, slots_of
from questionnaires.wording.status import Status, statuses


def locked_status(instrument: str, language: str, fingerprint: str | None = None) -> Status:
    """Makes writers take turns. A `fingerprint` says which content the actor was shown."""
    locked = Instrument.objects.select_for_update(no_key=True).get(code=instrument)
    status = statuses(locked.spec)[language]
    if fingerprint is not None:
        _refuse_if_changed(status, fingerprint)
    return status


def _refuse_if_changed(status: Status, fingerprint: str) -> None:
    if fingerprint != status.content.fingerprint:
        raise InputError(
            gettext_noop(
                "Someone changed this wording after you opened the page. "
                "Check it as it is now, then try again."
            )
        )


@transaction.atomic
def edit_draft(
    *,
    actor: Actor,
    instrument: str,
    language: str,
    seen: Mapping[str, Any],
    values: Mapping[str, Any],
    checked: Mapping[str, str] | None = None,
) -> Wording | None:
    """Save those `values` that differ from what the editor had `seen`.

    `checked` holds, by key, the source texts against which the editor wrote or confirmed a text.
    Returns the draft, or None where the result is just what is published.
    """
    status = locked_status(instrument, language)
    if seen.get("structure", status.structure) != status.structure:
        raise InputError(
            gettext_noop(
                "The questions were changed after you opened this page, so nothing was saved. "
                "Copy what you typed, and open the page again."
            )
        )
    changes = own_changes(seen=seen, mine=values, current=status.content.values)
    content = status.content.changed(changes)
    if status.content.is_sample and not content.is_sample:
        _refuse_stray_sample(status, content)
    draft = store_draft(status, content, {**status.checked_source, **(checked or {})})
    if changes or checked:
        record_change(
            actor, Verb.CHANGED if changes else Verb.REVIEWED, status, draft or status.live
        )
    return draft


@transaction.atomic
def confirm_translation(
    *, actor: Actor, instrument: str, language: str, source_fingerprint: str
) -> None:
    """Clear every review mark: the translation is right for the source as it is now."""
    status = locked_status(instrument, language)
    if status.source and status.to_review:
        _refuse_if_changed(status.source, source_fingerprint)
        store_draft(status, status.content, status.source_texts)
        record_change(actor, Verb.REVIEWED, status, status.current)


@transaction.atomic
def replace_draft(
    *,
    actor: Actor,
    language: str,
    content: Content,
    checked: Mapping[str, str] | None = None,
    fingerprint: str | None = None,
) -> Wording | None:
    """Make `content` the whole draft. It counts as checked against today's source, by default."""
    status = locked_status(content.instrument, language, fingerprint)
    draft = store_draft(status, content, {**status.source_texts, **(checked or {})})
    record_change(actor, Verb.IMPORTED, status, draft or status.live)
    return draft


@transaction.atomic
def restore_edition(*, actor: Actor, wording: Wording, fingerprint: str) -> Wording | None:
    """An earlier edition comes back as a draft, so that history only ever grows."""
    status = locked_status(wording.edition.instrument_id, wording.language, fingerprint)
    draft = store_draft(status, Content.of(wording), status.source_checked_for(wording))
    record_change(actor, Verb.RESTORED, status, wording)
    return draft


@transaction.atomic
def discard_draft(*, actor: Actor, instrument: str, language: str, fingerprint: str) -> None:
    status = locked_status(instrument, language, fingerprint)
    if status.draft:
        record_change(actor, Verb.DELETED, status, status.draft)
        _delete(status.draft)


@transaction.atomic
def publish_draft(*, actor: Actor, instrument: str, language: str, fingerprint: str) -> None:
    if isinstance(actor, User) and not actor.can_publish_wording:
        raise InputError(gettext_noop("Only a site administrator can publish wording."))
    status = locked_status(instrument, language, fingerprint)
    draft = status.draft
    if draft is None:
        return  # A second click: just this content is live already.
    if why_not_publishable := status.content.why_not_publishable(language):
        raise InputError(
            gettext_noop("This wording cannot be published yet. %(reason)s"),
            reason=why_not_publishable[0],
        )
    _freeze_definition(status)
    draft.published_at = timezone.now()
    draft.published_by = actor if isinstance(actor, User) else None
    draft.save(update_fields=["published_at", "published_by"])
    record_change(actor, Verb.PUBLISHED, status, draft)


def _freeze_definition(status: Status) -> None:
    instrument = Instrument.objects.get(code=status.spec.code)
    if instrument.frozen_at is None:
        spec = labelled(status.spec, (status.source or status).content.texts)
        check_definition(spec, own_specs(but=spec.code))
        instrument.definition, instrument.frozen_at = as_data(spec), timezone.now()
        instrument.save()


def _refuse_stray_sample(status: Status, content: Content) -> None:
    if left := status.sample_left_in(content):
        raise InputError(
            gettext_noop(
                "This cannot be marked as licensed while it holds sample text, as in: %(place)s. "
                "Replace that text, or load the licensed form."
            ),
            place=left[0].name,
        )


def store_draft(status: Status, content: Content, checked: Mapping[str, str]) -> Wording | None:
    content = content.changed(
        {slot.key: clean_text(slot, content.texts[slot.key]) for slot in slots_of(status.spec)}
    )
    if not status.is_oxford:
        content = content.changed({"is_sample": False})
    if sorted(content.order) != list(status.spec.numbers):
        raise InputError(gettext_noop("The order must name every question exactly once."))
    if status.live and content == Content.of(status.live):
        if status.draft:
            _delete(status.draft)
        draft, wording = None, status.live
    else:
        edition = status.draft.edition if status.draft else _edition_for_draft(status)
        wording, _is_new = edition.wordings.update_or_create(
            language=status.language, defaults=content.settings
        )
        WordingText.objects.update_or_create(wording=wording, defaults={"texts": content.texts})
        draft = wording
    if status.source:
        SourceCheck.objects.update_or_create(wording=wording, defaults={"texts": dict(checked)})
    return draft


def _edition_for_draft(status: Status) -> Edition:
    newest = Edition.objects.filter(instrument=status.spec.code).order_by("number").last()
    if newest is None:
        return Edition.objects.create(instrument_id=status.spec.code, number=1)
    # An Oxford score's first edition is the sample that we ship, and nothing else.
    is_sample = newest.number == 1 and status.is_oxford
    if not is_sample and not newest.wordings.filter(language=status.language).exists():
        return newest
    edition = Edition.objects.create(instrument_id=status.spec.code, number=newest.number + 1)
    newest.wordings.filter(published_at=None).update(edition=edition)
    return edition


def _delete(draft: Wording) -> None:
    edition = draft.edition
    draft.delete()
    if not edition.wordings.exists():
        edition.delete()


def record_change(
    actor: Actor, verb: Verb, status: Status, wording: Wording | None = None, **details: Any
) -> None:
    details |= {"instrument": status.spec.code, "language": status.language}
    if wording:
        details["edition"] = wording.edition.number
    record(actor, verb, Subject.WORDING, **details)
