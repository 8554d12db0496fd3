"""Storing a paper form that has come back."""

from collections.abc import Sequence
from datetime import date

from django.db import transaction
from django.db.models import F

from questionnaires.answering.recording import InvitationClosedError, record_response
from questionnaires.followup.filing import assign_time_point, lock_episode, time_points_of
from questionnaires.models import Episode, Invitation, Response, User, Wording
from questionnaires.models.response import Answer
from questionnaires.phrases import InputError, gettext_noop


@transaction.atomic
def enter_paper_form(
    *,
    actor: User,
    episode: Episode,
    wording: Wording,
    answers: Sequence[Answer],
    completed_on: date,
) -> Response:
    """`answers` are points in the standard order. The same sheet entered again is stored once."""
    episode = lock_episode(episode.pk)
    instrument = wording.edition.instrument_id
    typed = Response(instrument_id=instrument, completed_on=completed_on)
    typed.set_answers(answers)

    same_day = Response.objects.counted().filter(
        episode=episode, instrument=instrument, completed_on=completed_on, source="paper"
    )
    if stored := same_day.first():
        if stored.answers == typed.answers:
            return stored
        raise InputError(
            gettext_noop(
                "A paper form with this date is already stored, with other answers. Check the "
                "patient, the side and the date, or correct that form on the patient’s page."
            )
        )

    def store(invitation: Invitation | None) -> Response:
        return record_response(
            actor=actor,
            episode=episode,
            instrument=instrument,
            answers=answers,
            source=Response.Source.PAPER,
            completed_on=completed_on,
            wording=wording,
            invitation=invitation,
        )

    try:
        response = store(matching_invitation(typed, episode))
    except InvitationClosedError:  # Declined or revoked this very moment.
        response = store(None)
    response.refresh_from_db()
    return response


def matching_invitation(response: Response, episode: Episode) -> Invitation | None:
    """The open invitation that asks for what `response` gives.

    A sheet from before the operation that is typed in late leaves the six-month one open.
    """
    filed = Response(completed_on=response.completed_on, time_point=response.time_point)
    assign_time_point(filed, episode, time_points_of(episode))
    candidates = episode.invitations.filter(
        instrument=response.instrument_id,
        status=Invitation.Status.OPEN,
        retest_of=None,
        time_point__in=[filed.time_point, ""],
    )
    for invitation in candidates.order_by(
        "-time_point", F("completes").desc(nulls_last=True), "-pk"
    ):
        if invitation.time_point or not _predates(response, invitation, episode):
            return invitation
    return None


def _predates(response: Response, invitation: Invitation, episode: Episode) -> bool:
    asked_on = invitation.created_at.astimezone(episode.clinic.zone).date()
    return response.completed_on is None or response.completed_on < asked_on
