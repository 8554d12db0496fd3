"""Sending a form with too many gaps back to the patient for the rest."""

from datetime import timedelta

from django.db import transaction

from questionnaires.access.audit import Actor
from questionnaires.followup.drafts import RECALL_PERIOD, is_treated_since
from questionnaires.followup.invitations import create_invitation
from questionnaires.followup.locks import lock_episode
from questionnaires.followup.timing import start_of
from questionnaires.models import Invitation, Response
from questionnaires.phrases import InputError, gettext_noop
from questionnaires.wording.published import live_wordings


def check_can_be_sent_back(response: Response) -> None:
    episode = response.episode
    today, answered_on = episode.clinic.today(), response.completed_on
    if response.voided_at or not response.has_too_many_gaps:
        raise InputError(gettext_noop("Only a form with too many gaps to score can be sent back."))
    if answered_on is None or today - answered_on > RECALL_PERIOD:
        raise InputError(
            gettext_noop(
                "These answers are more than four weeks old, so the rest would describe a "
                "different time. Invite the patient to a new form instead."
            )
        )
    if is_treated_since(answered_on, episode):
        raise InputError(
            gettext_noop(
                "These answers are from before the treatment, so the rest cannot be added after it."
            )
        )


@transaction.atomic
def send_back(*, actor: Actor, response: Response) -> Invitation:
    """An invitation that starts from the response's answers, and whose form will replace it."""
    episode = lock_episode(response.episode_id)
    response.refresh_from_db()
    check_can_be_sent_back(response)
    if waiting := Invitation.objects.usable().filter(completes=response).first():
        return waiting
    assert response.completed_on is not None
    # At least a week to answer, and otherwise no longer than the recall period allows.
    last = max(response.completed_on + RECALL_PERIOD, episode.clinic.today() + timedelta(weeks=1))
    invitation = create_invitation(
        actor=actor,
        episode=episode,
        instrument=response.instrument_id,
        language=response.language or episode.patient.language,
        expires_at=start_of(last + timedelta(days=1), episode.clinic),
        retest_of=response.retest_of,
    )
    invitation.completes = response
    invitation.draft = {
        f"q{item.number}": answer if item.counted(answer) is None else item.counted(answer)
        for item, answer in zip(response.spec.items, response.answers, strict=True)
        if answer is not None
    }
    answered_at = int(start_of(response.completed_on, episode.clinic).timestamp())
    invitation.draft_times = dict.fromkeys(invitation.draft, answered_at)
    invitation.wording = (
        response.wording or live_wordings(response.instrument_id)[invitation.language]
    )
    invitation.save(update_fields=["completes", "draft", "draft_times", "wording"])
    return invitation
