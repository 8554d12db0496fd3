"""What the patient page says about an episode's follow-up."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from questionnaires.followup.channels import TEXT, channel_for
from questionnaires.followup.plan import has_declined
from questionnaires.followup.steps import InvitationRow, ShownStep, invitation_rows, shown_steps
from questionnaires.followup.time_points import next_treatment, time_points_of
from questionnaires.models import Episode, Patient
from questionnaires.models.kept import Outcome


@dataclass(frozen=True)
class FollowUp:
    schedule: str
    notice: str
    steps: list[ShownStep]
    open_invitations: list[InvitationRow]
    closed_invitations: list[InvitationRow]

    @property
    def next_step(self) -> ShownStep | None:
        awaited = (step for step in self.steps if step.outcome in (Outcome.DUE, Outcome.PLANNED))
        return next(awaited, None)


def follow_up(episode: Episode, others: Iterable[Episode]) -> FollowUp:
    """The episode is loaded as for `shown_steps`. `others` are the patient's episodes."""
    declined = has_declined(episode, episode.responses.all(), episode.invitations.all())
    rows = invitation_rows(episode)
    return FollowUp(
        schedule=str(episode.schedule or ""),
        notice=_notice(episode, next_treatment(episode, others), declined),
        steps=shown_steps(episode),
        open_invitations=[row for row in rows if row.is_open],
        closed_invitations=[row for row in rows if not row.is_open],
    )


def _notice(episode: Episode, treated_again: date | None, declined: bool) -> str:
    """Why forms will not go out by themselves, if they will not."""
    patient = episode.patient
    if episode.is_cancelled:
        return _("The treatment is cancelled, so no forms are sent.")
    if patient.has_died:
        return _("The patient has died, so no forms are sent.")
    if not patient.can_be_asked:
        return _("The patient has refused or withdrawn consent, so no forms are sent.")
    if treated_again:
        return _(
            "This follow-up ends four weeks before the joint’s next treatment on %(date)s."
        ) % {"date": date_format(treated_again)}
    if declined:
        return _("The patient declined. The schedule starts again if they answer a new invitation.")
    if not time_points_of(episode):
        return _("No forms are scheduled. Edit the episode to choose a schedule.")
    if episode.treatment_date is None:
        return _("The schedule starts once the episode has a treatment date.")
    if not (channel := channel_for(episode, [])):
        if patient.email:
            return _("This site does not send e-mail.")
        return _("The patient has no e-mail address. Use a letter, the tablet or a paper form.")
    if patient.consent != Patient.Consent.GIVEN:
        if channel == TEXT:
            return _("No text goes out until you record the patient’s consent.")
        return _("No e-mail goes out until you record the patient’s consent.")
    return ""
