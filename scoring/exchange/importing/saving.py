"""Writing merged charts: new rows in bulk, and changes through the usual functions."""

from django.db import connection

from questionnaires.access.audit import Actor, Subject, Verb, record
from questionnaires.clinic.episodes import update_episode
from questionnaires.clinic.patients import update_patient
from questionnaires.followup.filing import set_baseline_and_latest
from questionnaires.followup.following import follow_joint
from questionnaires.models import Episode, Patient, Response
from scoring.exchange.importing.charts import Case, Chart


def save_charts(actor: Actor, charts: list[Chart]) -> None:
    for chart in charts:
        if chart.patient.pk:
            _save_changes(actor, chart)
    # A new episode can end an earlier one's follow-up, and with it an open invitation.
    to_follow = [
        case.episode
        for chart in charts
        if any(case.was_invited for case in chart.cases)
        for case in chart.cases
        if not case.episode.pk
    ]
    patients = [chart.patient for chart in charts if not chart.patient.pk]
    for patient in patients:
        patient.set_search_text()
    Patient.objects.bulk_create(patients)
    cases = [case for chart in charts for case in chart.cases]
    Episode.objects.bulk_create(case.episode for case in cases if not case.episode.pk)
    _save_responses([case for case in cases if case.added])
    for episode in to_follow:
        follow_joint(episode)


def refresh_statistics() -> None:
    """After many new rows, the database plans its queries badly until it has counted them."""
    with connection.cursor() as cursor:
        for model in (Patient, Episode, Response):
            cursor.execute(f"ANALYZE {connection.ops.quote_name(model._meta.db_table)}")


def _save_changes(actor: Actor, chart: Chart) -> None:
    if chart.filled:
        update_patient(actor=actor, patient=chart.patient, **chart.filled)
    for case in chart.cases:
        if case.episode.pk and case.filled:
            update_episode(actor=actor, episode=case.episode, **case.filled)
    episodes = sum(not case.episode.pk for case in chart.cases)
    responses = sum(len(case.added) for case in chart.cases)
    if episodes or responses:
        counts = {"episodes": episodes, "responses": responses}
        record(actor, Verb.IMPORTED, Subject.PATIENT, patient=chart.patient, added=counts)


def _save_responses(cases: list[Case]) -> None:
    for case in cases:
        for _, response in case.added:
            response.episode_id = case.episode.pk
    Response.objects.bulk_create(response for case in cases for _, response in case.added)
    for case in cases:
        set_baseline_and_latest(case.episode, case.responses)
    # `bulk_update` would take longer than all the rest of the import.
    with connection.cursor() as cursor:
        cursor.executemany(
            f"UPDATE {Episode._meta.db_table} SET baseline_id = %s, latest_id = %s WHERE id = %s",
            [(case.episode.baseline_id, case.episode.latest_id, case.episode.pk) for case in cases],
        )
