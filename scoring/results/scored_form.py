"""One response with its scores, its marks, and its answers beside those of another form."""

from dataclasses import dataclass
from functools import cached_property

from django.utils.formats import date_format
from django.utils.translation import gettext

from questionnaires.catalogue import OXFORD
from questionnaires.catalogue.specs import Better, Kind, ticks_of
from questionnaires.catalogue.value_sets import value_sets_for
from questionnaires.followup.time_points import days_after_treatment, occasion_label
from questionnaires.languages import language_name
from questionnaires.models import Response
from questionnaires.models.value_set import value_set_of
from questionnaires.responses.history import HistoryItem, answer_in_words
from questionnaires.wording.published import Question, form_text
from scoring import score
from scoring.results.display import Comparison, Figure, compare
from scoring.rules.scales import CURRENT, LEGACY, PERCENT, POINTS_BY_CODE, Scale


@dataclass(frozen=True)
class ShownAnswer:
    question: str
    language: str
    ticks: list[tuple[int | None, str]]
    """The code, where it says anything, and the text of each ticked box. The first counts."""
    share: float | None
    """From 0 for the worst answer to 1 for the best, where one is better than another."""
    is_imputed: bool
    words: str = ""
    """In place of ticks: a comment, or all that a tick list says."""

    @property
    def shade(self) -> str:
        return "" if self.share is None else f"worth-{round(4 * self.share)}"


@dataclass(frozen=True)
class ItemRow:
    position: int
    topic: str
    answer: ShownAnswer
    earlier: ShownAnswer | None

    @property
    def trend(self) -> str:
        if self.earlier is None or self.earlier.share is None or self.answer.share is None:
            return ""
        if self.answer.share == self.earlier.share:
            return "same"
        return "better" if self.answer.share > self.earlier.share else "worse"


class ScoredForm:
    def __init__(self, response: Response, scale: Scale) -> None:
        self.response = response
        self.scale = scale
        self.spec = spec = response.spec
        value_set = value_set_of(response.episode.clinic, spec) if value_sets_for(spec) else None
        self.result = score(spec, response.answers, value_set=value_set)
        self.total = Figure(self.result.total, scale)
        self.figures = {
            rule: Figure(one, scale)
            for rule, one in zip(spec.scores, self.result.scores, strict=True)
        }
        self.subscales = {gettext(rule.label): self.figures[rule] for rule in spec.subscales}
        # The page that knows the form's place in its course fills these in.
        self.is_baseline = False
        self.beside: ScoredForm | None = None
        self.change: Comparison | None = None
        self.history: list[HistoryItem] = []

    def change_since(self, earlier: "ScoredForm") -> Comparison | None:
        return compare(self.spec.scores[0], earlier.total, self.total)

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
        total, is_best = self.spec.total, self.result.total.value == self.result.total.scale.best
        items = zip(self.spec.items, self.response.answers, strict=True)
        has_two = any(item.takes_worse_tick and len(ticks_of(given)) > 1 for item, given in items)
        marks = [
            self.total.note if total else "",
            gettext("Several answers ticked") if has_two else "",
            self.timing_mark,
            gettext("Best possible score") if is_best and self.spec.code in OXFORD else "",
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
    def mode(self) -> str:
        """How the answers were given, and by whom if that is known. Both can shift a score."""
        response = self.response
        mode = response.get_stated_mode_display() or response.get_source_display()
        parts = [mode, response.get_answered_by_display()]
        return " · ".join(filter(None, parts))

    @property
    def provenance(self) -> str:
        response = self.response
        if response.wording is None:
            wording = gettext("Wording not recorded")
        elif self.is_sample:
            wording = gettext("Sample wording")
        else:
            text = (
                gettext("Licensed wording, edition %(number)s")
                if self.spec.is_licensed
                else gettext("Edition %(number)s")
            )
            wording = text % {"number": form_text(response.wording).edition}
        parts = [self.mode, language_name(response.language), wording]
        return " · ".join(filter(None, parts))

    @property
    def has_legacy_codes(self) -> bool:
        """Answers are numbered 1 to 5 wherever the total is worked out from those numbers."""
        return self.total.shown.scale in (LEGACY, PERCENT)

    @property
    def codes_note(self) -> str:
        if self.has_legacy_codes:
            return gettext("Each answer counts from 1 (best) to 5 (worst).")
        if self.spec.code in OXFORD:
            return gettext("Each answer counts from 0 (worst) to 4 (best).")
        return ""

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
        item, given = self.spec.items[number - 1], self.response.answers[number - 1]
        question, points = self._questions.get(number), self.result.points[number - 1]
        texts = dict(
            question.answers
            if question
            else zip(item.values, map(gettext, item.value_labels), strict=False)
        )
        is_ranked = item.better != Better.NEITHER
        written = POINTS_BY_CODE[(LEGACY if self.has_legacy_codes else CURRENT).key]
        codes = {points: code for code, points in written.items()}
        ticks = [
            (codes.get(tick, tick) if is_ranked or tick not in texts else None, texts.get(tick, ""))
            for tick in sorted(ticks_of(given), key=lambda tick: abs(tick - item.worst))
        ]
        is_plain = item.kind in (Kind.TICKS, Kind.COMMENT) and given is not None
        return ShownAnswer(
            question=question.text if question else "",
            language=self.response.language,
            ticks=[] if is_plain else ticks,
            share=item.share(points) if is_ranked and points is not None else None,
            is_imputed=number in self.result.total.imputed,
            words=answer_in_words(texts, given) if is_plain else "",
        )
