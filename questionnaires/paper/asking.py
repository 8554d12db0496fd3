"""Which invitation a letter or a tablet leads to."""

from questionnaires.followup.invitations import ask_for_form, check_can_be_asked, invitation_for
from questionnaires.followup.plan import due_episodes
from questionnaires.models import Episode, Invitation, User


def invitation_to_answer(*, actor: User, episode: Episode, instrument: str) -> Invitation:
    """The one that is due or already open, so that every way in leads to the same form."""
    check_can_be_asked(episode)
    if instrument == episode.main_instrument.code:
        for due in due_episodes(episode.clinic).filter(pk=episode.pk):
            return invitation_for(actor=actor, episode=episode, time_point=due.due_point)
    sent_back = Invitation.objects.usable().filter(
        episode=episode, instrument=instrument, completes__isnull=False
    )
    return sent_back.last() or ask_for_form(actor=actor, episode=episode, instrument=instrument)
