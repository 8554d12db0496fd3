"""The pages that change nothing."""

import io

from django.http import FileResponse, Http404, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext
from django.views.decorators.http import require_safe

from questionnaires.access.scoping import StaffRequest
from questionnaires.catalogue import OXFORD
from questionnaires.catalogue.companions import COMPANIONS
from questionnaires.languages import language_choices
from questionnaires.languages.added import added_languages
from questionnaires.models.instrument import own_specs
from questionnaires.tables.writer import XLSX_TYPE
from questionnaires.wording import presenters
from questionnaires.wording.adaptation.progress import adaptations_of
from questionnaires.wording.content import Content
from questionnaires.wording.diff import changes_between
from questionnaires.wording.loading.translator_files import write_po, write_spreadsheet
from questionnaires.wording.status import Status, statuses
from questionnaires.wording.views.scoping import editor_view, language_view, wording_in

DOWNLOADS = {"xlsx": (write_spreadsheet, XLSX_TYPE), "po": (write_po, "text/x-gettext-translation")}


@editor_view
@require_safe
def overview(request: StaffRequest) -> HttpResponse:
    groups = {
        gettext("Oxford scores"): list(OXFORD.values()),
        gettext("Own questionnaires"): own_specs(),
        gettext("Other licensed questionnaires"): [s for s in COMPANIONS if s.is_licensed],
        gettext("Questions that need no licence"): [s for s in COMPANIONS if not s.is_licensed],
    }
    grids = {
        title: [(gettext(spec.name), list(statuses(spec).values())) for spec in specs]
        for title, specs in groups.items()
        if specs
    }
    context = {"grids": grids, "languages": language_choices(), "added": added_languages()}
    return render(request, "wording/overview.html", context)


@language_view
@require_safe
def detail(request: StaffRequest, status: Status) -> HttpResponse:
    context = {
        "status": status,
        "changes": presenters.draft_changes(status),
        "source_changes": presenters.source_changes(status),
        "why_not_publishable": presenters.why_not_publishable(status),
        "adaptations": adaptations_of(status),
    }
    return render(request, "wording/detail.html", context)


@language_view
@require_safe
def edition(request: StaffRequest, status: Status, number: int) -> HttpResponse:
    wording = wording_in(status.published, number)
    content = Content.of(wording)
    previous = next((old for old in status.published if old.edition.number < number), None)
    context = {
        "status": status,
        "wording": wording,
        "shown": presenters.present(content),
        "previous": previous,
        "changes": previous and changes_between(Content.of(previous), content, status.language),
    }
    return render(request, "wording/edition.html", context)


@language_view
@require_safe
def download(request: StaffRequest, status: Status, suffix: str) -> FileResponse:
    if suffix not in DOWNLOADS:
        raise Http404
    write, content_type = DOWNLOADS[suffix]
    return FileResponse(
        io.BytesIO(write(status)),
        as_attachment=True,
        filename=f"{status.spec.code}-{status.language}.{suffix}",
        content_type=content_type,
    )
