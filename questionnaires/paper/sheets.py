"""A sheet is one published wording on paper: one questionnaire, language and edition."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from django.utils.translation import gettext as _

from questionnaires.catalogue import OXFORD, InstrumentSpec
from questionnaires.catalogue.specs import Kind
from questionnaires.followup.groups import set_for
from questionnaires.followup.time_points import time_points_of
from questionnaires.followup.timing import time_point_on
from questionnaires.languages import language_codes, language_name
from questionnaires.models import Episode, Wording
from questionnaires.models.instrument import spec_of, usable_specs
from questionnaires.wording.markup import to_plain
from questionnaires.wording.published import FormText, Question, all_live_wordings, form_text

FRONT_MM, BACK_MM, LINE_MM = 190, 222, 5.5
"""The room for questions on an A4 page, and the height of a line."""


@dataclass(frozen=True)
class Sheet:
    wording: Wording

    @property
    def key(self) -> str:
        return str(self.wording.pk)

    @property
    def spec(self) -> InstrumentSpec:
        return spec_of(self.wording.edition.instrument_id)

    @property
    def label(self) -> str:
        """Printed at the foot of each page, so that the typist can pick the same sheet."""
        return _("%(instrument)s, %(language)s, edition %(edition)s") % {
            "instrument": self.spec.abbreviation
            if self.spec.is_licensed
            else to_plain(self.text.title),
            "language": language_name(self.wording.language),
            "edition": self.wording.edition.number,
        }

    @property
    def text(self) -> FormText:
        return form_text(self.wording)

    @property
    def pages(self) -> list[list[tuple[int, Question]]]:
        """Numbered questions for the front, which also holds the instruction, and the back."""
        numbered = list(enumerate(self.text.questions, start=1))
        if self.is_oxford:
            on_front = len(numbered) // 2 - 1
            return [numbered[:on_front], numbered[on_front:]]
        pages: list[list[tuple[int, Question]]] = [[]]
        room = FRONT_MM - _lines(self.text.instruction, 85) * LINE_MM
        for position, question in numbered:
            height = _height(question)
            if height > room and pages[-1]:
                pages.append([])
                room = BACK_MM
            pages[-1].append((position, question))
            room -= height
        return pages

    @property
    def is_oxford(self) -> bool:
        """Five boxes to each question, which can be typed in with one key each."""
        return self.spec.code in OXFORD


def _height(question: Question) -> float:
    """In millimetres, generously, as paper.css lays it out."""
    texts = [text for _value, text in question.answers]
    boxes = {
        Kind.COMMENT: 50,
        Kind.NUMBER: 24,
        # In two columns.
        Kind.TICKS: 8 + 9 * (len(texts) // 2 + 1) + LINE_MM * sum(len(text) > 36 for text in texts),
        Kind.CHOICE: sum(3 + LINE_MM * _lines(text, 85) for text in texts),
    }
    return 7 + LINE_MM * _lines(question.text, 75) + boxes[question.item.kind]


def _lines(text: str, width: int) -> int:
    return len(text) // width + 1


def instruments_for(joint: str = "") -> list[InstrumentSpec]:
    return [spec for spec in usable_specs().values() if not joint or spec.suits(joint)]


def sheets_of_set(episode: Episode, sheets: list[Sheet], day: date, language: str) -> list[Sheet]:
    """The Oxford score and what follows it on that day, as far as `sheets` have them."""
    points = time_points_of(episode)
    specs = [
        episode.main_instrument,
        *set_for(episode, time_point_on(day, episode, points), points),
    ]
    found = (choose_sheet([s for s in sheets if s.spec is spec], None, language) for spec in specs)
    return list(filter(None, found))


def published_sheets(instruments: Iterable[InstrumentSpec]) -> list[Sheet]:
    """Every edition, since an old sheet may still come back. Of each kind, the newest is first."""
    codes, languages = [spec.code for spec in instruments], language_codes()
    wordings = Wording.objects.select_related("edition").filter(
        edition__instrument__in=codes, language__in=languages, published_at__isnull=False
    )
    return sorted(
        map(Sheet, wordings),
        key=lambda sheet: (
            codes.index(sheet.spec.code),
            languages.index(sheet.wording.language),
            -sheet.wording.edition.number,
        ),
    )


def live_sheets(instruments: Iterable[InstrumentSpec]) -> list[Sheet]:
    live = all_live_wordings()
    return [
        Sheet(each) for spec in instruments for use, each in live.items() if use[0] == spec.code
    ]


def choose_sheet(sheets: list[Sheet], key: str | None, language: str) -> Sheet | None:
    """The one asked for, or with no `key` the first in `language`."""
    if key is None:
        return next((sheet for sheet in sheets if sheet.wording.language == language), None)
    return next((sheet for sheet in sheets if sheet.key == key), None)
