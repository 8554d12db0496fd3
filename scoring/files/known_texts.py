"""The questions and answers of the sample wording and of any that the site has published."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from questionnaires.catalogue import OXFORD, POINTS
from questionnaires.tables.cells import is_blank, words
from scoring.files.site_data import published_forms
from scoring.files.vocabulary import samples_ever_shipped

if TYPE_CHECKING:
    from questionnaires.wording.published import FormText

_CODE_BESIDE_TEXT = re.compile(r"^\s*(\(\d\)|\d\s*[-–=:.),])\s*(?=[^\d\s])|\s*\(\d\)\s*$")


class KnownTexts:
    """Loaded when text is first met, so that a file of codes never waits for the database."""

    def points(self, instrument: str, number: int, text: str) -> dict[object, int]:
        """What an answer's text is worth in each wording that has it."""
        known = self._answers[instrument, number]
        return known.get(words(text)) or known.get(words(_CODE_BESIDE_TEXT.sub("", text)), {})

    def likeliest(self, instrument: str, cells: Sequence[str]) -> set[object]:
        """The wordings that have most of a form's texts."""
        counts = Counter(
            wording
            for number, cell in enumerate(cells, 1)
            for text in cell.split("|")
            if is_text(text)
            for wording in self.points(instrument, number, text)
        )
        return {wording for wording, count in counts.items() if count == max(counts.values())}

    def take_question(self, heading: str) -> tuple[frozenset[str], str]:
        """The topics of the question that a heading quotes, if any, and the words around it."""
        text = f" {words(heading)} "
        for question, topics in self._questions:
            if question in text:
                text = text.replace(question, " ", 1)
                for lead_in in self._lead_ins:
                    text = text.replace(lead_in, " ")
                return topics, " ".join(text.split())
        return frozenset(), ""

    @cached_property
    def _published(self) -> list["FormText"]:
        return published_forms()

    @cached_property
    def _questions(self) -> list[tuple[str, frozenset[str]]]:
        """Longest first, since one question may hold another."""
        topics = defaultdict(set)
        for sample in samples_ever_shipped():
            for code in OXFORD:
                for topic, text in sample[code]["questions"].items():
                    topics[words(text)].add(topic)
        for form in self._published:
            for question in form.questions:
                item = OXFORD[form.instrument].items[question.number - 1]
                topics[words(question.text)].add(item.topic)
        texts = sorted(filter(None, topics), key=len, reverse=True)
        return [(f" {text} ", frozenset(topics[text])) for text in texts]

    @cached_property
    def _lead_ins(self) -> list[str]:
        """What a survey tool may repeat beside each question. Its “4 weeks” is no time point."""
        names = ("recall_period", "instruction")
        texts = {words(sample[name]) for sample in samples_ever_shipped() for name in names}
        texts |= {words(getattr(form, name)) for form in self._published for name in names}
        return [f" {text} " for text in sorted(texts - {""}, key=len, reverse=True)]

    @cached_property
    def _answers(self) -> dict[tuple[str, int], dict[str, dict[object, int]]]:
        index: dict[tuple[str, int], dict[str, dict[object, int]]] = defaultdict(dict)
        for wording, instrument, number, points, text in self._all_answers():
            if words(text):
                index[instrument, number].setdefault(words(text), {})[wording] = points
        return index

    def _all_answers(self) -> Iterator[tuple[object, str, int, int, str]]:
        for place, sample in enumerate(samples_ever_shipped()):
            for spec in OXFORD.values():
                for item in spec.items:
                    texts = sample["answers"][item.answer_scale]
                    for points, text in zip(POINTS, texts, strict=True):
                        yield ("sample", place), spec.code, item.number, points, text
        for place, form in enumerate(self._published):
            for question in form.questions:
                for points, text in question.answers:
                    yield place, form.instrument, question.number, points, text


def is_text(cell: str) -> bool:
    return any(map(str.isalpha, cell)) and not is_blank(cell)
