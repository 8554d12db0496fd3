"""One response with its scores, its marks, and its answers beside those of another form."""

from dataclasses import dataclass
from functools import cached_property

from django.utils.formats import date_format
from django.utils.translation import gettext, gettext_lazy

from questionnaires.catalogue.specs import ticks_of
from questionnaires.followup.time_points import days_after_treatment, occasion_label
from questionnaires.languages import language_name
from questionnaires.models import Response
from questionnaires.responses.history import HistoryItem
from questionnaires.wording.published import Question, form_text
from scoring import score
from scoring.results.display import Comparison, Figure, compare
from scoring.rules.scales import CURRENT, LEGACY, POINTS_BY_CODE, Scale

SUBSCALE_NAMES = {"pain": gettext_lazy("Pain"), "function": gettext_lazy("Function")}


@dataclass(frozen=True)
class ShownAnswer:
    question: str
    language: str
    ticks: list[tuple[int, str]]
    """The code and text of each ticked box. The first is the one that counts."""
    points: int | None
    is_imputed: bool


@dataclass(frozen=True)
class ItemRow:
    position: int
    topic: str
    answer: ShownAnswer
    earlier: ShownAnswer | None

    @property
    def trend(self) -> str:
        if self.earlier is None or self.earlier.points is None or self.answer.points is None:
            return ""
        if self.answer.points == self.earlier.points:
            return "same"
        return "better" if self.answer.points > self.earlier.points else "worse"


class ScoredForm:
    def __init__(self, response: Response, scale: Scale) -> None:
        self.response = response
        self.scale = scale
        self.result = score(response.instrument_id, response.answers)
        self.total = Figure(self.result.total, scale)
        self.subscales = {
            str(SUBSCALE_NAMES[name]): Figure(subscale, scale)
            for name, subscale in self.result.subscales.items()
        }
        # The page that knows the form's place in its course fills these in.
        self.is_baseline = False
        self.beside: ScoredForm | None = None
        self.change: Comparison | None = None
        self.history: list[HistoryItem] = []

    def change_since(self, earlier: "ScoredForm") -> Comparison | None:
        return compare(self.response.instrument_id, earlier.total, self.total)

    @property
    def time_point(self) -> str:
        return occasion_label(self.response.episode, self.response)

    @property
    def date(self) -> str:
        return date_format(self.response.completed_on) if self.response.completed_on else ""

    @property
    def label(self) -> str:
        return ", ".join(filter(None, [self.time_point, self.date])) or gettext("Undated form")

    @property
    def is_sample(self) -> bool:
        return bool(self.response.wording and self.response.wording.is_sample)

    @property
    def mixes_wording(self) -> bool:
        """One of the two forms compared had sample wording and the other licensed wording."""
        if not (self.beside and self.beside.response.wording and self.response.wording):
            return False
        return self.is_sample != self.beside.is_sample

    @property
    def marks(self) -> list[str]:
        """What a reader should know before trusting the scores."""
        marks = [
            self.total.note,
            gettext("Several answers ticked") if self.response.multiple_ticks else "",
            self.timing_mark,
            gettext("Best possible score")
            if self.result.total.value == self.result.total.scale.best
            else "",
        ]
        if self.total.exists:
            subscales = self.subscales.items()
            marks += [f"{name}: {figure.note}" for name, figure in subscales if not figure.exists]
        return [mark for mark in marks if mark]

    @property
    def days_before_treatment(self) -> int:
        return -(days_after_treatment(self.response.episode, self.response) or 0)

    @property
    def timing_mark(self) -> str:
        response = self.response
        day = days_after_treatment(response.episode, response)
        if response.is_after_next_treatment:
            return gettext("After the next replacement")
        if not response.outside_window:
            return ""
        if day is None or day > 0:
            return gettext("Outside the window")
        return gettext("Too old: %(days)s days before the treatment") % {"days": -day}

    @property
    def provenance(self) -> str:
        response = self.response
        if response.wording is None:
            wording = gettext("Wording not recorded")
        elif self.is_sample:
            wording = gettext("Sample wording")
        else:
            wording = gettext("Licensed wording, edition %(number)s") % {
                "number": form_text(response.wording).edition
            }
        parts = [response.get_source_display(), language_name(response.language), wording]
        return " · ".join(filter(None, parts))

    @property
    def has_legacy_codes(self) -> bool:
        """Answers are numbered 1 to 5 wherever the total is worked out from those numbers."""
        return not self.total.shown.scale.higher_is_better

    @property
    def rows(self) -> list[ItemRow]:
        """In the order in which the patient saw the questions."""
        spec, wording = self.response.spec, self.response.wording
        return [
            ItemRow(
                position=position,
                topic=gettext(spec.items[number - 1].label),
                answer=self._answer(number),
                earlier=self.beside._answer(number) if self.beside else None,
            )
            for position, number in enumerate(wording.order if wording else spec.numbers, start=1)
        ]

    @cached_property
    def _questions(self) -> dict[int, Question]:
        wording = self.response.wording
        questions = form_text(wording).questions if wording else ()
        return {question.number: question for question in questions}

    def _answer(self, number: int) -> ShownAnswer:
        ticked = ticks_of(self.response.answers[number - 1])
        question = self._questions.get(number)
        texts = dict(question.answers) if question else {}
        written = POINTS_BY_CODE[(LEGACY if self.has_legacy_codes else CURRENT).key]
        codes = {points: code for code, points in written.items()}
        return ShownAnswer(
            question=question.text if question else "",
            language=self.response.language,
            ticks=[(codes[points], texts.get(points, "")) for points in ticked],
            points=self.result.points[number - 1],
            is_imputed=number in self.result.total.imputed,
        )
