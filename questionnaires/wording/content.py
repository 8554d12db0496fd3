"""Everything that a wording says, as one value that can be compared, copied and written."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

from questionnaires.catalogue import InstrumentSpec
from questionnaires.languages import is_ready, language_name
from questionnaires.models import Wording
from questionnaires.models.instrument import spec_of
from questionnaires.phrases import Phrase, gettext_noop
from questionnaires.wording.published import form_text, shown_values
from questionnaires.wording.slots import HEADINGS, Slot, slots_of, text_key

SETTINGS = ("order", "most_symptoms_first", "is_sample", "licence_reference")


@dataclass(frozen=True)
class Content:
    instrument: str
    texts: dict[str, str]
    """By slot key. Every slot is there; one without text holds an empty string."""
    order: list[int]
    most_symptoms_first: bool = False
    is_sample: bool = False
    licence_reference: str = ""

    @classmethod
    def blank(cls, spec: InstrumentSpec) -> "Content":
        return cls(spec.code, {slot.key: "" for slot in slots_of(spec)}, list(spec.numbers))

    @classmethod
    def of(cls, wording: Wording) -> "Content":
        form = form_text(wording)
        texts = {key: getattr(form, key) for key in HEADINGS}
        for question in form.questions:
            texts[text_key(question.number)] = question.text
            for points, answer in question.answers:
                texts[text_key(question.number, points)] = answer
        return cls(form.instrument, texts, **{name: getattr(wording, name) for name in SETTINGS})

    @cached_property
    def spec(self) -> InstrumentSpec:
        return spec_of(self.instrument)

    @property
    def settings(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in SETTINGS}

    @property
    def values(self) -> dict[str, Any]:
        return self.texts | self.settings

    def changed(self, values: Mapping[str, Any]) -> "Content":
        texts = {key: values.get(key, text) for key, text in self.texts.items()}
        settings = {name: values.get(name, value) for name, value in self.settings.items()}
        return Content(self.instrument, texts, **settings)

    @property
    def fingerprint(self) -> str:
        """Lets a page say which content its user was looking at."""
        return hashlib.sha256(json.dumps(asdict(self), sort_keys=True).encode()).hexdigest()

    @property
    def required(self) -> list[Slot]:
        return [slot for slot in slots_of(self.spec) if slot.is_required]

    @property
    def missing(self) -> list[Slot]:
        return [slot for slot in self.required if not self.texts[slot.key]]

    def answers(self, number: int) -> list[str]:
        values = self.spec.items[number - 1].worded_values
        return [self.texts[text_key(number, points)] for points in values]

    def answers_as_shown(self, number: int) -> list[tuple[int, str]]:
        values = shown_values(self.spec.items[number - 1], self.most_symptoms_first)
        return [(points, self.texts[text_key(number, points)]) for points in values]

    def why_not_publishable(self, language: str) -> list[Phrase]:
        """Why this could not be shown to a patient."""
        found = []
        if missing := self.missing:
            found.append(
                Phrase(
                    gettext_noop("Texts still missing: %(count)s. The first is: %(place)s."),
                    {"count": len(missing), "place": missing[0].name},
                )
            )
        for number in self.spec.numbers:
            answers = [answer for answer in self.answers(number) if answer]
            if len(set(answers)) < len(answers):
                twice = gettext_noop("Question %(number)s has the same answer twice.")
                found.append(Phrase(twice, {"number": number}))
        if not is_ready(language):
            mixed = gettext_noop(
                "The patients’ pages are not yet wholly translated into %(language)s, so the form "
                "would mix languages. A site administrator uploads their texts under Wording."
            )
            found.append(Phrase(mixed, {"language": language_name(language)}))
        return found
