"""The pages on which a clinic words its mails, text messages and letters."""

import re
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import translation
from django.utils.translation import gettext_lazy as _

from questionnaires.access.scoping import ClinicRequest, clinic_admin_view
from questionnaires.administration.messages.previews import preview, with_placeholders
from questionnaires.edits import ChangesForm
from questionnaires.followup.own_texts import (
    PLACEHOLDERS,
    Kind,
    Text,
    check_text,
    own_text,
    save_own_text,
)
from questionnaires.forms import confirm_page, form_page, submitted
from questionnaires.languages import language_choices, language_codes, language_name
from questionnaires.paper.letter_text import check_fits_page

MEANINGS = {
    "link": _("The patient’s own link. It cannot be left out."),
    "code": _("The QR code and the short code, on a line of its own. It cannot be left out."),
    "salutation": _("A greeting with the patient’s name"),
    "clinic": _("The clinic’s name"),
    "date": _("The last day to answer"),
    "minutes": _("How many minutes all the questions take"),
    "phone": _("Phone number for patients"),
    "email": _("E-mail address for patients"),
    "number": _("A number that tells two forms apart"),
}


class LinesField(forms.CharField):
    def to_python(self, value: Any) -> str:
        return re.sub(r"[ \t]*(\r\n?|\n)", "\n", super().to_python(value) or "").replace("\t", " ")


class TextForm(ChangesForm):
    subject = forms.CharField(label=_("Subject"))
    body = LinesField(label=_("Text"), widget=forms.Textarea)

    def __init__(self, data: Any, kind: Kind, language: str, text: Text) -> None:
        super().__init__(data)
        self.fields["body"].widget.attrs["rows"] = 4 if kind.channel == "text" else 18
        for name in Text._fields:
            self.fields[name].widget.attrs |= {"lang": language, "dir": "auto"}
        if kind.channel == "text":
            del self.fields["subject"]
        self.text = text
        self.start_from(text._asdict())

    def typed(self) -> Text:
        return self.text._replace(**self.cleaned_data)

    def _as_text(self, name: str, value: Any) -> str:
        # Here a new paragraph is a change.
        return str(self.fields[name].to_python(value))


@clinic_admin_view
def message_list(request: ClinicRequest) -> HttpResponse:
    own = set(request.clinic.own_texts.values_list("kind", "language"))
    languages = sorted(language_choices(), key=lambda each: each[0] != request.clinic.language)
    rows = [(kind, [(*each, (kind, each[0]) in own) for each in languages]) for kind in Kind]
    context = {"languages": languages, "rows": rows}
    return render(request, "administration/messages/list.html", context)


@clinic_admin_view
def message_edit(request: ClinicRequest, message: str, language: str) -> HttpResponse:
    clinic, kind = request.clinic, _kind(message, language)
    own, standard = own_text(clinic, kind, language), with_placeholders(kind, language)
    form = TextForm(submitted(request), kind, language, own or standard)
    # Stays empty while what was typed has a fault.
    shown = {} if form.is_bound else preview(clinic, kind, language, own)

    def save() -> HttpResponse | None:
        text = None if form.typed() == standard else form.typed()
        if text:
            check_text(kind, text)
        tried = preview(clinic, kind, language, text)
        if text and "letter" in tried:
            with translation.override(language):
                check_fits_page(tried["letter"].text)
        if "preview" in request.POST:
            shown.update(tried)
            return None
        save_own_text(actor=request.user, clinic=clinic, kind=kind, language=language, text=text)
        messages.success(request, _("The text is saved."))
        return redirect(request.path)

    return form_page(
        request,
        form,
        save,
        template="administration/messages/edit.html",
        title=_title(kind, language),
        kind=kind,
        language=language,
        is_own=bool(own),
        preview=shown,
        placeholders=[(f"{{{name}}}", MEANINGS[name]) for name in PLACEHOLDERS[kind.channel]],
    )


@clinic_admin_view
def message_reset(request: ClinicRequest, message: str, language: str) -> HttpResponse:
    clinic, kind = request.clinic, _kind(message, language)
    editor = reverse("message_edit", args=[clinic.code, message, language])

    def reset() -> HttpResponse:
        save_own_text(actor=request.user, clinic=clinic, kind=kind, language=language, text=None)
        messages.success(request, _("The standard text is used again."))
        return redirect(editor)

    return confirm_page(
        request,
        reset,
        title=_title(kind, language),
        lead=_("Your own text will be deleted."),
        submit=_("Go back to the standard text"),
        cancel_url=editor,
    )


def _kind(message: str, language: str) -> Kind:
    if message not in Kind.values or language not in language_codes():
        raise Http404
    return Kind(message)


def _title(kind: Kind, language: str) -> str:
    return f"{kind.label} ({language_name(language)})"
