"""What a patient is shown. It names them only where that tells two people apart."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import translation
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _
from django.utils.translation.trans_real import parse_accept_lang_header

from questionnaires.answering.forms import AnswerForm, as_posted, unanswered
from questionnaires.answering.merging import page_fields
from questionnaires.followup.drafts import Draft, answers_in
from questionnaires.languages import (
    is_ready,
    language_codes,
    language_name,
    revision,
    shipped_languages,
)
from questionnaires.models import Clinic, Episode, Wording
from questionnaires.models.instrument import spec_of
from questionnaires.wording.published import FormText, form_text

ABOUT = {
    ("knee", "left"): _("This form is about your left knee only."),
    ("knee", "right"): _("This form is about your right knee only."),
    ("hip", "left"): _("This form is about your left hip only."),
    ("hip", "right"): _("This form is about your right hip only."),
    ("shoulder", "left"): _("This form is about your left shoulder only."),
    ("shoulder", "right"): _("This form is about your right shoulder only."),
}


def chosen_language(request: HttpRequest, default: str = "") -> str:
    asked = request.POST.get("language") or request.GET.get("language", "")
    if ready := next((code for code in (asked, default) if code and is_ready(code)), None):
        return ready
    # Django's own choice is among the languages of staff pages.
    for wish, _weight in parse_accept_lang_header(request.headers.get("Accept-Language", "")):
        for code in (wish, wish.partition("-")[0]):
            if code in shipped_languages():
                return translation.get_language()
            if is_ready(code):
                return code
    return translation.get_language()


def page(
    request: HttpRequest,
    name: str,
    language: str,
    *,
    status: int = 200,
    languages: Iterable[str] = (),
    **context: Any,
) -> HttpResponse:
    """`name` is a template in answering/, unless it names its folder."""
    template = f"{name}.html" if "/" in name else f"answering/{name}.html"
    context["language"] = language
    codes = languages or filter(is_ready, language_codes())
    context["languages"] = [(code, language_name(code)) for code in codes]
    with translation.override(language):
        response = render(request, template, context, status=status)
    response["Content-Language"] = language
    return response


def form_page(
    request: HttpRequest,
    wording: Wording,
    episode: Episode,
    draft: Draft,
    *,
    clinic: Clinic | None = None,
    rejected: Mapping[str, Any] | None = None,
    prompt: bool = False,
    **context: Any,
) -> HttpResponse:
    """`rejected` is what was posted for the questions whose answer could not be taken."""
    text, answers = form_text(wording), answers_in(draft)
    spec, gaps = spec_of(text.instrument), unanswered(text, answers)
    skipped = gaps if prompt else []
    with translation.override(text.language):
        data = {**as_posted(answers), **(rejected or {})}
        form = AnswerForm(text, data, [name for _place, name in skipped])
        # A comment box names the clinic's number.
        if data or skipped or any(item.is_optional for item in spec.items):
            questions = form.as_questions(clinic=clinic)
        else:
            questions = _blank_questions(text, revision(text.language))
    return page(
        request,
        "form",
        text.language,
        clinic=clinic,
        text=text,
        wording_id=str(wording.pk),
        questions=questions,
        needed=len(unanswered(text, ())),
        answered=len(answers),
        is_complete=bool(answers) and not gaps,
        skipped=skipped,
        wrong=[(form.questions[name].position, name) for name in rejected or ()],
        site_label=_("About you") if spec.is_about_person else lambda: episode.site_label,
        about="" if spec.is_about_person else ABOUT.get((episode.joint, episode.side), ""),
        **page_fields(form, draft),
        **context,
    )


@lru_cache(maxsize=64)
def _blank_questions(text: FormText, strings: str) -> SafeString:
    # The same for every patient, and most of the cost of the page.
    return AnswerForm(text, {}).as_questions()
