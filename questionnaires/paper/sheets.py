"""A sheet is one published wording on paper: one questionnaire, language and edition."""

from dataclasses import dataclass
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from questionnaires.catalogue import INSTRUMENTS, InstrumentSpec
from questionnaires.languages import language_name
from questionnaires.models import Episode, Wording
from questionnaires.wording.published import FormText, Question, live_wordings


def instruments_for(joint: str) -> list[InstrumentSpec]:
    return [spec for spec in INSTRUMENTS.values() if spec.joint == joint]


def sheet_label(wording: Wording) -> str:
    """As printed at the foot of each page, so that the typist can pick the same sheet."""
    return _("%(instrument)s, %(language)s, edition %(edition)s") % {
        "instrument": INSTRUMENTS[wording.edition.instrument_id].abbreviation,
        "language": language_name(wording.language),
        "edition": wording.edition.number,
    }


class SheetField(forms.ModelChoiceField):
    def label_from_instance(self, obj: Any) -> str:
        return sheet_label(obj)


class SheetForm(forms.Form):
    """Chooses among the wordings for an episode's joint, or for any joint."""

    sheet = SheetField(None, label=_("Sheet"), empty_label=None)

    def __init__(self, data: Any, episode: Episode | None, *, superseded: bool = False) -> None:
        specs = instruments_for(episode.joint) if episode else list(INSTRUMENTS.values())
        wordings = Wording.objects.filter(
            edition__instrument__in=[spec.code for spec in specs], published_at__isnull=False
        )
        if not superseded:
            live = [each.pk for spec in specs for each in live_wordings(spec.code).values()]
            wordings = wordings.filter(pk__in=live)
        super().__init__(data if "sheet" in data else None)
        self.fields["sheet"].queryset = (  # type: ignore[attr-defined]
            wordings.select_related("edition").order_by(
                "edition__instrument", "language", "-edition__number"
            )
        )
        if episode:
            self.initial["sheet"] = usual_wording(episode.main_instrument, episode.patient.language)

    def wording(self) -> Wording | None:
        """None where the address names a sheet that is not on offer."""
        if not self.is_bound:
            return self.initial.get("sheet")
        return self.cleaned_data["sheet"] if self.is_valid() else None


def usual_wording(instrument: InstrumentSpec, language: str) -> Wording | None:
    return live_wordings(instrument.code).get(language)


@dataclass(frozen=True)
class Page:
    number: int
    questions: list[tuple[int, Question]]
    """Each with its position on the form."""


def pages_of(text: FormText) -> list[Page]:
    """Front and back. Each repeats the heading and the foot, in case they get parted."""
    numbered = list(enumerate(text.questions, start=1))
    half = len(numbered) // 2
    return [Page(1, numbered[:half]), Page(2, numbered[half:])]
