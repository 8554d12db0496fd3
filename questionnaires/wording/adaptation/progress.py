"""How far an adaptation has come, and what each of its parts may see."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext

from questionnaires.languages import language_name
from questionnaires.models.adaptation import Adaptation, AdaptationStep
from questionnaires.wording.adaptation.stages import GUIDANCE, STAGES, STEP_NAMES, Kind, Stage
from questionnaires.wording.content import Content
from questionnaires.wording.diff import Change, text_changes
from questionnaires.wording.slots import Slot
from questionnaires.wording.status import Status
from questionnaires.wording.texts_form import Column


@dataclass(frozen=True)
class Progress:
    adaptation: Adaptation

    @cached_property
    def source(self) -> Content:
        return Content.of(self.adaptation.source)

    @property
    def language_name(self) -> str:
        return language_name(self.adaptation.language)

    @property
    def original(self) -> Column:
        return Column(gettext("Original"), self.adaptation.source.language, self.source.texts)

    @cached_property
    def parts(self) -> dict[Kind, "Part"]:
        saved = {step.kind: step for step in self.adaptation.steps.all()}
        return {
            kind: Part(
                self, kind, saved.get(kind) or AdaptationStep(adaptation=self.adaptation, kind=kind)
            )
            for kind in STAGES
        }

    @property
    def steps(self) -> list["Step"]:
        return [
            Step(
                self, number, [part for part in self.parts.values() if part.stage.number == number]
            )
            for number in STEP_NAMES
        ]

    @property
    def steps_done(self) -> int:
        return sum(all(part.saved.is_complete for part in step.parts) for step in self.steps)

    @property
    def is_finished(self) -> bool:
        return self.steps_done == len(STEP_NAMES)


@dataclass(frozen=True)
class Part:
    """One person's or one meeting's work, begun or not."""

    progress: Progress
    kind: Kind
    saved: AdaptationStep

    @property
    def stage(self) -> Stage:
        return STAGES[self.kind]

    @property
    def guidance(self) -> str:
        return gettext(GUIDANCE[self.stage.number])

    @property
    def slots(self) -> list[Slot]:
        return self.progress.source.required

    @property
    def is_waiting(self) -> bool:
        parts = self.progress.parts.values()
        return any(p.stage.number < self.stage.number and not p.saved.is_complete for p in parts)

    @property
    def is_closed(self) -> bool:
        """Once later work builds on it, it is part of the record."""
        parts = self.progress.parts.values()
        return any(part.stage.number > self.stage.number and part.saved.pk for part in parts)

    @property
    def is_open(self) -> bool:
        return not (self.is_waiting or self.is_closed)

    @property
    def texts(self) -> dict[str, str]:
        start = self.stage.starts_from
        texts = self.saved.texts or (self.progress.parts[start].saved.texts if start else {})
        return {slot.key: texts.get(slot.key, "") for slot in self.slots}

    @property
    def values(self) -> dict[str, Any]:
        saved = self.saved
        return self.texts | {
            "who": saved.who,
            "done_on": saved.done_on and saved.done_on.isoformat(),
            "patients": saved.patients,
            "report": saved.report,
        }

    @property
    def column(self) -> Column:
        adaptation = self.progress.adaptation
        is_back = self.stage.is_back_translation
        language = adaptation.source.language if is_back else adaptation.language
        return Column(str(self.kind.label), language, self.texts)

    @property
    def references(self) -> list[Column]:
        """The original is withheld from back-translators here, so that no page can show it."""
        original = [] if self.stage.is_back_translation else [self.progress.original]
        return original + [self.progress.parts[kind].column for kind in self.stage.shows]

    @property
    def changes(self) -> list[Change]:
        if self.stage.starts_from is None:
            return []
        start = self.progress.parts[self.stage.starts_from]
        return text_changes(self.slots, start.texts, self.texts, self.column.language)


@dataclass(frozen=True)
class Step:
    progress: Progress
    number: int
    parts: list[Part]

    @property
    def name(self) -> str:
        return gettext(STEP_NAMES[self.number])

    @property
    def columns(self) -> list[Column]:
        begun = [part.column for part in self.parts if part.saved.pk]
        return [self.progress.original, *begun] if begun else []

    @property
    def rows(self) -> list[tuple[Slot, list[tuple[Column, str]]]]:
        columns = self.columns
        return [
            (slot, [(column, column.texts[slot.key]) for column in columns])
            for slot in self.progress.source.required
        ]


def adaptations() -> QuerySet[Adaptation]:
    return Adaptation.objects.select_related("source__edition").prefetch_related("steps")


def adaptations_of(status: Status) -> list[Progress]:
    """Newest first."""
    own = adaptations().filter(
        source__edition__instrument=status.spec.code, language=status.language
    )
    return [Progress(adaptation) for adaptation in own.order_by("-pk")]
