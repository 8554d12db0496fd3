"""Where one language of one instrument stands: what is live, what is drafted, what to review."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

from django.utils.translation import gettext

from questionnaires.catalogue import OXFORD, SHIPPED, InstrumentSpec
from questionnaires.languages import is_ready, language_codes, language_name
from questionnaires.models import Wording
from questionnaires.wording.content import Content
from questionnaires.wording.sample import shipped_texts
from questionnaires.wording.slots import Slot, slots_of


@dataclass(frozen=True)
class Status:
    spec: InstrumentSpec
    language: str
    wordings: list[Wording]
    """Newest first."""
    source: "Status | None"
    """The language that this one translates; None for the source language itself."""

    @property
    def instrument_name(self) -> str:
        return gettext(self.spec.name)

    @property
    def is_oxford(self) -> bool:
        """Only these have samples, other orders, and a printed form that can be read."""
        return self.spec.code in OXFORD

    @property
    def is_own(self) -> bool:
        return self.spec.code not in SHIPPED

    @property
    def structure(self) -> str:
        """Changes when a slot's key comes to mean another question or answer."""
        return hashlib.sha256(repr(self.spec.items).encode()).hexdigest()

    @property
    def language_name(self) -> str:
        return language_name(self.language)

    @property
    def published(self) -> list[Wording]:
        return [wording for wording in self.wordings if wording.published_at]

    @property
    def live(self) -> Wording | None:
        return next(iter(self.published), None)

    @property
    def is_paused(self) -> bool:
        """Its language lacks strings for patients, as it may after an upgrade."""
        return not is_ready(self.language)

    @property
    def draft(self) -> Wording | None:
        return next((wording for wording in self.wordings if not wording.published_at), None)

    @property
    def current(self) -> Wording | None:
        return self.draft or self.live

    @cached_property
    def content(self) -> Content:
        """What an editor starts from: the draft, or else what is live."""
        if self.current:
            return Content.of(self.current)
        blank = Content.blank(self.spec)
        # A first translation is laid out like its source, and of a sample it is a sample.
        inherited = self.source.content.settings if self.source else {}
        return blank.changed(inherited | {"licence_reference": ""})

    @property
    def filled(self) -> int:
        return len(self.content.required) - len(self.content.missing)

    @property
    def source_texts(self) -> dict[str, str]:
        return self.source.content.texts if self.source else {}

    @cached_property
    def checked_source(self) -> dict[str, str]:
        """The source as it was when each text was last written or reviewed."""
        if not (self.source and self.current):
            return self.source_texts
        return self.source_checked_for(self.current)

    def source_checked_for(self, wording: Wording) -> dict[str, str]:
        if hasattr(wording, "source_check"):
            return wording.source_check.texts
        # The sample's languages were written together, as the first edition.
        return Content.of(self.source.wordings[-1]).texts if self.source else {}

    @cached_property
    def to_review(self) -> list[Slot]:
        """Texts whose source has changed since. Undoing the change also clears the mark."""
        return [
            slot
            for slot in slots_of(self.spec)
            if self.checked_source.get(slot.key) != self.source_texts.get(slot.key)
            and (self.content.texts[slot.key] or not slot.is_required)
            # Licensed text may be loaded before its source, and was not translated from nothing.
            and (self.checked_source.get(slot.key) or not slot.is_required)
        ]

    @property
    def samples(self) -> list[Content]:
        """The texts that we ship in this language, or once did."""
        blank = Content.blank(self.spec)
        return [blank.changed(texts) for texts in shipped_texts(self.spec, self.language)]

    def sample_left_in(self, content: Content) -> list[Slot]:
        """Headings and questions that are still our sample's. One short answer may well agree."""
        samples = self.samples
        return [
            slot
            for slot in content.required
            if slot.points is None
            and any(
                content.texts[slot.key] == sample.texts[slot.key]
                or (
                    slot.item
                    and content.answers(slot.item.number) == sample.answers(slot.item.number)
                )
                for sample in samples
            )
        ]


def statuses(spec: InstrumentSpec) -> dict[str, Status]:
    wordings = (
        Wording.objects.filter(edition__instrument=spec.code)
        .select_related("edition", "published_by", "source_check")
        .order_by("-edition__number")
    )

    def status(language: str, source: Status | None) -> Status:
        own = [wording for wording in wordings if wording.language == language]
        return Status(spec, language, own, source)

    source = status(spec.language, None)
    return {
        code: source if code == spec.language else status(code, source) for code in language_codes()
    }
