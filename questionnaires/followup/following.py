"""Bringing responses and open invitations into line after a date or a schedule has changed."""

from datetime import date, timedelta

from questionnaires.followup.filing import refile, time_points_of
from questionnaires.followup.timing import (
    limit_expiry,
    local_day,
    next_treatment,
    time_point_on,
    window_on,
)
from questionnaires.models import Episode, Invitation, Patient


def lock_episodes(patient: Patient) -> list[Episode]:
    """The patient's episodes, locked. Writers to a patient lock the patient first."""
    locked = Patient.objects.select_for_update(no_key=True).get(pk=patient.pk)
    return list(locked.episodes.select_for_update().order_by("pk"))


def follow_joint(episode: Episode) -> None:
    """Call this after a change to an episode: it may end, or no longer end, an earlier one."""
    episodes = lock_episodes(episode.patient)
    for other in episodes:
        if other.joint == episode.joint:
            follow(other, next_treatment(other, episodes))


def follow(episode: Episode, treated_again: date | None) -> None:
    """The episode must be locked."""
    refile(episode)
    invitations = Invitation.objects.open().filter(episode=episode)
    if episode.is_cancelled:
        invitations.close(Invitation.Status.LAPSED)
        return
    clinic, points = episode.clinic, time_points_of(episode)
    for invitation in invitations:
        made_on = local_day(invitation.created_at, clinic)
        if not invitation.is_scheduled:
            invitation.time_point = time_point_on(made_on, episode, points)
        elif invitation.time_point not in (
            window_on(day, episode, points) for day in (made_on, clinic.today())
        ):
            invitations.filter(pk=invitation.pk).close(Invitation.Status.LAPSED)
            continue
        wanted = invitation.expires_at
        if invitation.retest_of_id is None and invitation.is_usable:
            # It may have been cut short for a treatment that is now later.
            wanted = max(wanted, invitation.created_at + timedelta(days=clinic.link_days))
        invitation.expires_at = limit_expiry(wanted, episode, invitation.time_point, treated_again)
        invitation.save(update_fields=["time_point", "expires_at"])
