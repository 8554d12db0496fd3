"""Storing a paper form that has come back."""

from collections.abc import Sequence
from datetime import date

from django.db import transaction

from questionnaires.catalogue import Answer
from questionnaires.followup.locks import lock_episode
from questionnaires.followup.time_points import (
    days_after_treatment,
    is_too_old,
    next_treatment,
    time_points_of,
)
from questionnaires.followup.timing import last_day, local_day, time_point_on
from questionnaires.models import Episode, Invitation, Response, User, Wording
from questionnaires.phrases import InputError, gettext_noop
from questionnaires.responses.checks import check_filled_in
from questionnaires.responses.recording import InvitationClosedError, record_response


@transaction.atomic
def enter_paper_form(
    *,
    actor: User,
    episode: Episode,
    wording: Wording,
    answers: Sequence[Answer],
    completed_on: date,
    answered_by: str = "",
) -> Response:
    """`answers` are in the standard order. The same sheet entered again is stored once."""
    episode = lock_episode(episode.pk)
    check_filled_in(completed_on, episode.clinic.today())
    check_date_fits(episode, completed_on)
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
            answered_by=answered_by,
        )

    try:
        response = store(matching_invitation(typed, episode))
    except InvitationClosedError:  # Declined or revoked this very moment.
        response = store(None)
    response.refresh_from_db()
    return response


def check_date_fits(episode: Episode, day: date | None) -> None:
    """A form from after a revision says nothing about the operation before it."""
    treated_again = next_treatment(episode, episode.patient.episodes.all())
    if day and treated_again and treated_again < day:
        raise InputError(
            gettext_noop(
                "The form is dated after this joint’s next treatment, so it belongs to the later "
                "episode. Check the date and the episode."
            )
        )


def matching_invitation(response: Response, episode: Episode) -> Invitation | None:
    """The open invitation for the response's time point, or else one that was open on its date.

    A sheet from before the operation that is typed in late leaves the six-month one open, and one
    that is too old leaves open the request for a fresh one.
    """
    day = response.completed_on
    points = time_points_of(episode)
    if day is None or is_too_old(days_after_treatment(episode, response) or 0, points):
        return None
    time_point = time_point_on(day, episode, points)
    invitations = Invitation.objects.open().filter(
        episode=episode, instrument=response.instrument_id, retest_of=None
    )
    if response.has_too_many_gaps:
        # It must not replace a form that was sent back, which may hold more answers.
        invitations = invitations.filter(completes=None)
    newest_first = list(invitations.order_by("-pk"))
    matches = [each for each in newest_first if time_point and each.time_point == time_point] or [
        each
        for each in newest_first
        if local_day(each.created_at, episode.clinic) <= day <= last_day(each)
    ]
    return matches[0] if matches else None
