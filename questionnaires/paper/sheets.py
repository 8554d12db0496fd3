"""A sheet is one published wording on paper: one questionnaire, language and edition."""

from collections.abc import Iterable
from dataclasses import dataclass

from django.db.models import prefetch_related_objects
from django.utils.translation import gettext as _

from questionnaires.catalogue import OXFORD, InstrumentSpec
from questionnaires.languages import language_codes, language_name
from questionnaires.models import Wording
from questionnaires.wording.published import FormText, Question, form_text, live_wordings


@dataclass(frozen=True)
class Sheet:
    wording: Wording

    @property
    def key(self) -> str:
        return str(self.wording.pk)

    @property
    def spec(self) -> InstrumentSpec:
        return OXFORD[self.wording.edition.instrument_id]

    @property
    def label(self) -> str:
        """Printed at the foot of each page, so that the typist can pick the same sheet."""
        return _("%(instrument)s, %(language)s, edition %(edition)s") % {
            "instrument": self.spec.abbreviation,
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
        on_front = len(numbered) // 2 - 1
        return [numbered[:on_front], numbered[on_front:]]


def instruments_for(joint: str) -> list[InstrumentSpec]:
    return [spec for spec in OXFORD.values() if spec.joint == joint]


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
    wordings = [each for spec in instruments for each in live_wordings(spec.code).values()]
    prefetch_related_objects(wordings, "edition")
    return [Sheet(each) for each in wordings]


def choose_sheet(sheets: list[Sheet], key: str | None, language: str) -> Sheet | None:
    """The one asked for, or with no `key` the first in `language`."""
    if key is None:
        return next((sheet for sheet in sheets if sheet.wording.language == language), None)
    return next((sheet for sheet in sheets if sheet.key == key), None)
