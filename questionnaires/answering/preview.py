"""The real form for any wording, draft or published, with nothing behind it."""

from django.http import HttpResponse
from django.views.decorators.http import require_safe

from questionnaires.access.scoping import StaffRequest
from questionnaires.answering.pages import form_page
from questionnaires.models import Episode
from questionnaires.wording.status import Status
from questionnaires.wording.views.scoping import language_view, wording_in


@language_view
@require_safe
def preview(request: StaffRequest, status: Status, number: int) -> HttpResponse:
    wording = wording_in(status.wordings, number)
    episode = Episode(joint=status.spec.joint or Episode.Joint.KNEE, side="left")
    return form_page(request, wording, episode, {}, is_preview=True, languages=[wording.language])
