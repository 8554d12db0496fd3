"""A site's own languages for patients. Translators may fetch the file; administrators load it."""

import io

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import FileResponse, Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from questionnaires.access.scoping import StaffRequest
from questionnaires.forms import confirm_page, form_page, submitted
from questionnaires.languages.added import added_languages
from questionnaires.languages.patient_strings import patient_strings
from questionnaires.models.instrument import usable_specs
from questionnaires.models.language import Language
from questionnaires.tables.writer import XLSX_TYPE
from questionnaires.wording.interface import changes, files
from questionnaires.wording.loading.sources import MAX_BYTES
from questionnaires.wording.views.scoping import editor_view, site_admins_only

DOWNLOADS = {
    "xlsx": (files.write_spreadsheet, XLSX_TYPE),
    "po": (files.write_po, "text/x-gettext-translation"),
}


class NameForm(forms.Form):
    name = forms.CharField(
        label=_("Name"),
        max_length=40,
        help_text=_("As its speakers write it, such as Français. Patients choose it by this name."),
    )


class LanguageForm(NameForm):
    code = forms.CharField(
        label=_("Code"),
        max_length=10,
        help_text=_("Write the language’s ISO 639 code, such as fr, or pt-br with a region."),
    )


class StringsForm(forms.Form):
    file = forms.FileField(label=_("Translated file"))


@site_admins_only
def add(request: StaffRequest) -> HttpResponse:
    form = LanguageForm(submitted(request))

    def save() -> HttpResponse:
        language = changes.add_language(actor=request.user, **form.cleaned_data)
        return redirect("language_detail", language.code)

    return form_page(
        request,
        form,
        save,
        title=_("Add a language"),
        lead=_("For patients’ pages, e-mails, letters and paper forms. Staff pages do not change."),
        submit=_("Add the language"),
        cancel_url=reverse("wording_overview"),
    )


@editor_view
def detail(request: StaffRequest, language: str) -> HttpResponse:
    if request.method == "POST" and not request.user.can_publish_wording:
        raise PermissionDenied
    if language not in added_languages():
        raise Http404
    added = Language.objects.get(code=language)
    form = StringsForm(submitted(request), request.FILES or None)
    faults: list[tuple[str, str]] = []

    def save() -> HttpResponse:
        data = form.cleaned_data["file"].read(MAX_BYTES + 1)
        try:
            changes.upload_strings(actor=request.user, language=added, data=data)
        except changes.FaultyStringsError as error:
            faults.extend((source, fault.render(gettext)) for source, fault in error.faults)
            raise
        messages.success(request, _("The texts are saved."))
        return redirect("language_detail", language)

    missing = [english for _context, english in added_languages()[language].missing]
    return form_page(
        request,
        form,
        save,
        template="wording/language.html",
        language=added,
        faults=faults,
        missing=missing,
        count=len(patient_strings()),
        filled=len(patient_strings()) - len(missing),
        instruments=[(spec.code, gettext(spec.name)) for spec in usable_specs().values()],
    )


@editor_view
@require_safe
def download(request: StaffRequest, language: str, suffix: str) -> FileResponse:
    if suffix not in DOWNLOADS:
        raise Http404
    write, content_type = DOWNLOADS[suffix]
    return FileResponse(
        io.BytesIO(write(get_object_or_404(Language, code=language))),
        as_attachment=True,
        filename=f"patients-{language}.{suffix}",
        content_type=content_type,
    )


@site_admins_only
def rename(request: StaffRequest, language: str) -> HttpResponse:
    added = get_object_or_404(Language, code=language)
    form = NameForm(submitted(request), initial={"name": added.name})
    back = reverse("language_detail", args=[language])

    def save() -> HttpResponse:
        changes.rename_language(actor=request.user, language=added, **form.cleaned_data)
        return redirect(back)

    return form_page(request, form, save, title=_("Rename the language"), cancel_url=back)


@site_admins_only
def remove(request: StaffRequest, language: str) -> HttpResponse:
    added = get_object_or_404(Language, code=language)

    def act() -> HttpResponse:
        changes.remove_language(actor=request.user, language=added)
        return redirect("wording_overview")

    return confirm_page(
        request,
        act,
        title=_("Remove the language"),
        lead=_("%(language)s and its uploaded texts are deleted.") % {"language": added.name},
        submit=_("Remove the language"),
        danger=True,
        cancel_url=reverse("language_detail", args=[language]),
    )
