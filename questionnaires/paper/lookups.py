"""Finding what a page is about, within the member of staff's clinic."""

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404

from questionnaires.access.audit import Subject, Verb, record
from questionnaires.access.scoping import ClinicRequest
from questionnaires.clinic.search import matching
from questionnaires.models import Episode, Response

MOST_MATCHES = 20


def view_episode(request: ClinicRequest, pk: int) -> Episode:
    episode = get_object_or_404(request.clinic.episodes.select_related("patient"), pk=pk)
    record(request.user, Verb.VIEWED, Subject.EPISODE, patient=episode.patient, episode=pk)
    return episode


def view_response(request: ClinicRequest, pk: int) -> Response:
    responses = Response.objects.select_related("episode__patient", "wording")
    response = get_object_or_404(responses, pk=pk, episode__clinic=request.clinic)
    patient = response.episode.patient
    record(request.user, Verb.VIEWED, Subject.RESPONSE, patient=patient, response=pk)
    return response


def search_episodes(
    request: ClinicRequest, episodes: QuerySet[Episode], text: str
) -> list[Episode]:
    """Those of the patient with this ID, or else of the patients that a search finds."""
    episodes = episodes.select_related("patient").order_by("patient__search_text", "-pk")
    patients = request.clinic.patients.filter(identifier=text)
    if not patients.exists():
        patients = request.clinic.patients.filter(matching(text), is_anonymous=False)
    found = list(episodes.filter(patient__in=patients)[:MOST_MATCHES])
    record(request.user, Verb.VIEWED, Subject.PATIENT_LIST, clinic=request.clinic, rows=len(found))
    return found
