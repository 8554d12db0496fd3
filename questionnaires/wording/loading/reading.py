"""A printed form once it has been read: its texts and codes, and the order that they suggest."""

from collections.abc import Sequence
from dataclasses import dataclass

from questionnaires.catalogue import OXFORD, POINTS, InstrumentSpec
from questionnaires.phrases import Phrase, gettext_noop
from questionnaires.wording.content import Content
from questionnaires.wording.loading.codes import (
    LEGACY_CODES,
    NO_CODES,
    Codes,
    are_points,
    deciding_runs,
    listed,
)
from questionnaires.wording.loading.direction import says_worst_first
from questionnaires.wording.loading.questions import (
    PrintedQuestion,
)
from questionnaires.wording.slots import text_key


@dataclass(frozen=True)
class PrintedForm:
    spec: InstrumentSpec
    headings: dict[str, str]
    questions: list[PrintedQuestion]
    doubts: list[Phrase]
    """Where the text could be read in two ways, so that a person must look."""
    notes: list[Phrase]
    """What was left out or joined where there is no such doubt."""

    @property
    def codes(self) -> Codes:
        return deciding_runs(self.questions[0].codes)[0]

    @property
    def codes_are_points(self) -> bool:
        return any(are_points(question.codes, self.codes) for question in self.questions)

    @property
    def says_worst_first(self) -> bool:
        around = [*self.headings.values(), *(ln.text for ln in self.questions[-1].left_over)]
        return any(map(says_worst_first, around))

    @property
    def first_answer_points(self) -> int | None:
        """What the codes make each first answer worth, or None where they leave that open."""
        if self.codes == POINTS:
            return 4
        if self.codes_are_points or self.spec.items[0].answer_scale == "agreement":
            # Agreement is printed strongest first, but our own sample is not.
            return 0 if self.codes == POINTS[::-1] else None
        # Codes that run from 0 or from 5 may be points, or may count the symptoms.
        return 4 if self.codes in (LEGACY_CODES, NO_CODES) else None

    @property
    def codes_note(self) -> Phrase:
        if self.codes == NO_CODES:
            return Phrase(gettext_noop("The answers carry no codes."))
        codes = listed(self.codes)
        if self.codes_are_points:
            return Phrase(gettext_noop("The answers carry the points %(codes)s."), {"codes": codes})
        return Phrase(gettext_noop("The answers carry the codes %(codes)s."), {"codes": codes})

    def content(self, order: list[int], first_answer_points: int, replacing: Content) -> Content:
        """Starts from a blank, so that nothing of the sample is left in a licensed form."""
        points = POINTS if first_answer_points else POINTS[::-1]
        texts = dict(self.headings)
        for number, question in zip(order, self.questions, strict=True):
            texts[text_key(number)] = question.text
            for worth, answer in zip(points, question.answers, strict=True):
                texts[text_key(number, worth)] = answer
        settings = {"order": order, "most_symptoms_first": not first_answer_points}
        return Content.blank(self.spec).changed(texts | settings | self.licence(replacing))

    def licence(self, replacing: Content) -> dict[str, str]:
        """A corrected form is under the same licence as the one that it replaces."""
        earlier = Content.blank(self.spec) if replacing.is_sample else replacing
        return {
            "licence_reference": earlier.licence_reference,
            "copyright_line": self.headings["copyright_line"] or earlier.texts["copyright_line"],
        }

    def order_doubts(self, order: list[int]) -> list[Phrase]:
        if self._fits(self.spec, order):
            return []
        if fitting := self._fitting_orders(self.spec):
            doubt = gettext_noop(
                "Questions that share their answers suggest the order “%(name)s”, "
                "not the one chosen."
            )
            return [Phrase(doubt, {"name": fitting[0]})]
        if others := [spec for spec in OXFORD.values() if self._fitting_orders(spec)]:
            doubt = gettext_noop(
                "Questions that share their answers suggest that this form is the %(other)s, "
                "not the %(chosen)s."
            )
            names = {"other": others[0].abbreviation, "chosen": self.spec.abbreviation}
            return [Phrase(doubt, names)]
        return []

    def _fitting_orders(self, spec: InstrumentSpec) -> list[str]:
        return [
            name
            for name, order in spec.orders.items()
            if len(order) == len(self.questions) and self._fits(spec, order)
        ]

    def _fits(self, spec: InstrumentSpec, order: Sequence[int]) -> bool:
        """In any language, questions with the same five answers have the same answer scale."""
        scales: dict[tuple[str, ...], set[str]] = {}
        for number, question in zip(order, self.questions, strict=True):
            scale = spec.items[number - 1].answer_scale
            scales.setdefault(tuple(question.answers), set()).add(scale)
        return all(len(shared) == 1 for shared in scales.values())
