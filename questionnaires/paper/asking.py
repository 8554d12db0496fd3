"""Which invitation a letter or a tablet leads to."""

from datetime import timedelta
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from questionnaires.followup.filing import lock_episode
from questionnaires.followup.invitations import (
    check_can_be_asked,
    create_invitation,
    invitation_for,
)
from questionnaires.followup.plan import due_episodes
from questionnaires.models import Episode, Invitation, User
from questionnaires.paper.sheets import instruments_for


def invitation_to_answer(
    *, actor: User, episode: Episode, instrument: str, open_for: timedelta
) -> Invitation:
    """The one that is due or already open, so that every way in leads to the same form."""
    episode = lock_episode(episode.pk)
    check_can_be_asked(episode)
    if instrument == episode.main_instrument.code:
        for due in due_episodes(episode.clinic).filter(pk=episode.pk):
            time_point = due.due_point
            return invitation_for(actor=actor, episode=episode, time_point=time_point)
    already_open = Invitation.objects.open().filter(
        episode=episode,
        instrument=instrument,
        retest_of=None,
        expires_at__gt=timezone.now() + open_for,
    )
    return already_open.last() or create_invitation(
        actor=actor, episode=episode, instrument=instrument, language=episode.patient.language
    )


class InstrumentForm(forms.Form):
    def __init__(self, data: Any, episode: Episode) -> None:
        super().__init__(data)
        self.fields["instrument"] = forms.ChoiceField(
            label=_("Questionnaire"),
            choices=[(spec.code, gettext(spec.name)) for spec in instruments_for(episode.joint)],
            initial=episode.main_instrument.code,
            widget=forms.RadioSelect,
        )
