"""The logo, the return address and the window of a clinic's letters."""

from io import BytesIO
from typing import Any

from django import forms
from django.contrib import messages
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from questionnaires.access.audit import Actor, Subject, Verb, record
from questionnaires.access.scoping import ClinicRequest, clinic_admin_view
from questionnaires.administration.messages.previews import preview
from questionnaires.edits import ChangesForm
from questionnaires.field_checks import check_fields
from questionnaires.followup.locks import lock_clinic
from questionnaires.followup.own_texts import Kind, own_text
from questionnaires.forms import form_page, submitted
from questionnaires.models import Clinic
from questionnaires.models.own_text import Letterhead
from questionnaires.phrases import InputError, gettext_noop

LOGO_MEGABYTES, LOGO_MEGAPIXELS = 2, 25
# 600 dots an inch, at the largest that it is printed.
LOGO_PIXELS = (1460, 570)


class LetterheadForm(ChangesForm):
    logo = forms.FileField(
        label=_("Logo"),
        required=False,
        widget=forms.FileInput({"accept": "image/png,image/jpeg"}),
        help_text=_("A PNG or JPEG of up to 2 MB. It is printed at the top right."),
    )
    remove_logo = forms.BooleanField(label=_("Remove the logo"), required=False)
    return_line = forms.CharField(
        label=_("Return address"),
        required=False,
        help_text=_(
            "One small line above the patient’s address. It shows in the window, so name the "
            "hospital and not the department."
        ),
    )
    window = forms.ChoiceField(
        label=_("Envelope window"), choices=Letterhead.Window, widget=forms.RadioSelect
    )

    def __init__(self, data: Any, files: Any, stored: Letterhead) -> None:
        super().__init__(data, files)
        if not stored.logo:
            del self.fields["remove_logo"]
        self.start_from({"return_line": stored.return_line, "window": stored.position})


def read_logo(upload: UploadedFile) -> bytes:
    """Drawn anew as a PNG, so that nothing but the picture is kept."""
    from PIL import Image, ImageOps

    too_large = InputError(
        gettext_noop(
            "This picture is too large. Use one of up to %(size)s MB and %(pixels)s megapixels."
        ),
        field="logo",
        size=LOGO_MEGABYTES,
        pixels=LOGO_MEGAPIXELS,
    )
    if (upload.size or 0) > LOGO_MEGABYTES * 2**20:
        raise too_large
    try:
        with Image.open(upload, formats=["PNG", "JPEG"]) as given:
            if given.width * given.height > LOGO_MEGAPIXELS * 10**6:
                raise Image.DecompressionBombError
            picture = ImageOps.exif_transpose(given).convert("RGBA")
    except Image.DecompressionBombError:
        raise too_large from None
    except (OSError, SyntaxError, ValueError):
        raise InputError(
            gettext_noop("This is not a whole PNG or JPEG picture. Save the logo as one of those."),
            field="logo",
        ) from None
    picture.thumbnail(LOGO_PIXELS)
    picture.info.clear()
    picture.save(drawn := BytesIO(), "PNG")
    return drawn.getvalue()


@transaction.atomic
def change_letterhead(*, actor: Actor, clinic: Clinic, **changes: Any) -> None:
    """`changes` are Letterhead's own fields."""
    check_fields(Letterhead, changes)
    if changes:
        lock_clinic(clinic.pk)
        Letterhead.objects.update_or_create(clinic=clinic, defaults=changes)
        details = changes | ({"logo": bool(changes["logo"])} if "logo" in changes else {})
        record(actor, Verb.CHANGED, Subject.CLINIC, clinic=clinic, patient=None, **details)


@clinic_admin_view
def letterhead(request: ClinicRequest) -> HttpResponse:
    clinic = request.clinic
    form = LetterheadForm(submitted(request), request.FILES or None, Letterhead.of(clinic))

    def save() -> HttpResponse:
        changes = dict(form.cleaned_data)
        upload, is_removed = changes.pop("logo"), changes.pop("remove_logo", False)
        if upload or is_removed:
            changes["logo"] = read_logo(upload) if upload else b""
        change_letterhead(actor=request.user, clinic=clinic, **changes)
        messages.success(request, _("The letterhead is saved."))
        return redirect(request.path)

    own = own_text(clinic, Kind.LETTER, clinic.language)
    return form_page(
        request,
        form,
        save,
        template="administration/messages/letterhead.html",
        title=_("Letterhead"),
        language=clinic.language,
        preview=preview(clinic, Kind.LETTER, clinic.language, own),
    )
