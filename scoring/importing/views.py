"""Importing by page: choose the file, check what it would add, and confirm."""

from collections.abc import Callable

from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import gettext
from django.views.decorators.http import require_POST

from questionnaires.access.audit import Subject, Verb, record
from questionnaires.access.scoping import ClinicRequest, clinic_admin_view
from questionnaires.forms import form_page, submitted
from questionnaires.models.upload import Upload
from questionnaires.tables.reader import Table
from questionnaires.wording.warnings import wording_warnings
from scoring.importing import checking
from scoring.importing.fields import NOT_TAKEN
from scoring.importing.forms import UploadForm
from scoring.importing.presenters import change_rows, counts, preview_rows
from scoring.importing.summary import Outcome, Summary
from scoring.importing.uploads import hold_upload, import_upload, try_upload
from scoring.results.scale import scale_of

MOST_LISTED = 1000

waiting_file = checking.upload_view(to_score=False)


@clinic_admin_view
def upload_file(request: ClinicRequest) -> HttpResponse:
    form = UploadForm(submitted(request), request.FILES or None)

    def hold() -> HttpResponse:
        file = form.cleaned_data["file"]
        upload = hold_upload(
            actor=request.user,
            clinic=request.clinic,
            kind=form.cleaned_data["kind"],
            name=file.name,
            content=file.read(),
        )
        return checking.to_preview(upload)

    context = checking.start_context(request, to_score=False)
    return form_page(request, form, hold, template="importing/upload.html", **context)


@waiting_file
def preview(request: ClinicRequest, upload: Upload) -> HttpResponse:
    if request.method == "POST":
        checking.save_options(request, upload)
        return checking.to_preview(upload)
    trial = try_upload(upload)
    record(request.user, Verb.VIEWED, Subject.PATIENT_LIST, clinic=request.clinic, list="import")
    summary = trial.summary
    context = checking.reading_context(request, upload, trial) | {"summary": summary}
    if summary:
        notes = [one for one in summary.notes.values() if one.phrase.template != NOT_TAKEN]
        context |= {
            "wording_warnings": wording_warnings(request.clinic, summary.uses),
            "counts": counts(summary),
            "changes": list(change_rows(summary.changes[:MOST_LISTED])),
            "left_out": [
                (one.row, one.column, one.phrase.render(gettext))
                for one in summary.left_out[:MOST_LISTED]
            ],
            "notes": [(one.rows, one.phrase.render(gettext)) for one in notes[:MOST_LISTED]],
            "is_cut_short": max(len(summary.changes), len(summary.left_out), len(notes))
            > MOST_LISTED,
            "rows": preview_rows(summary.preview, scale_of(request.user), request.clinic),
        }
    return render(request, "importing/preview.html", context)


@waiting_file
def confirm(request: ClinicRequest, upload: Upload) -> HttpResponseBase:
    def bring_in(accept: Callable[[Table], None]) -> HttpResponse:
        _say_what_was_done(request, import_upload(actor=request.user, upload=upload, accept=accept))
        return redirect("import", request.clinic.code)

    return checking.go_ahead(
        request,
        upload,
        bring_in,
        changed=gettext("You changed how the file is read. Check the result, then import it."),
        failed=gettext("Nothing was imported."),
    )


def _say_what_was_done(request: ClinicRequest, summary: Summary) -> None:
    if summary.changes_anything:
        text = gettext(
            "The file is imported. New patients: %(patients)s. New episodes: %(episodes)s. "
            "New responses: %(responses)s."
        )
        messages.success(request, text % summary.added)
    elif not (summary.changes or summary.left_out):  # As after a double click.
        messages.success(request, gettext("Everything in this file is already on record."))
    if taken := sum(change.outcome is Outcome.TAKEN for change in summary.changes):
        messages.success(request, gettext("Changes taken over: %(count)s.") % {"count": taken})
    untaken = {change.row for change in summary.changes if change.outcome is not Outcome.TAKEN}
    if rows := untaken | {problem.row for problem in summary.left_out}:
        text = gettext("Rows that were not taken over in full: %(count)s.")
        messages.warning(request, text % {"count": len(rows)})


@waiting_file
@require_POST
def discard(request: ClinicRequest, upload: Upload) -> HttpResponse:
    upload.delete()
    messages.info(request, gettext("The file was discarded. Nothing was imported."))
    return redirect("import", request.clinic.code)
