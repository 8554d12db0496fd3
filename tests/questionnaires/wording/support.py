"""Changing wording as the product does, since published rows cannot be updated."""

from questionnaires.access.audit import Origin
from questionnaires.catalogue import INSTRUMENTS
from questionnaires.wording.drafts import edit_draft, publish_draft, replace_draft
from questionnaires.wording.status import statuses


def status_of(language="de", instrument="oks"):
    return statuses(INSTRUMENTS[instrument])[language]


def edit(language="de", instrument="oks", **values):
    """Save a draft with some `values` changed, such as q1="…" or q1_4="…"."""
    seen = status_of(language, instrument).content.values
    return edit_draft(
        actor=Origin.COMMAND, instrument=instrument, language=language, seen=seen, values=values
    )


def publish(language="de", instrument="oks", **values):
    """Publish the draft, with any `values` changed, such as is_sample=False. Returns it."""
    if values:
        content = status_of(language, instrument).content.changed(values)
        replace_draft(actor=Origin.COMMAND, language=language, content=content)
    fingerprint = status_of(language, instrument).content.fingerprint
    publish_draft(
        actor=Origin.COMMAND, instrument=instrument, language=language, fingerprint=fingerprint
    )
    return status_of(language, instrument).live
