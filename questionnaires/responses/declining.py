"""A patient who would rather not take part, for one joint or for all."""

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from questionnaires.access.audit import Actor, Origin, Subject, Verb, record
from questionnaires.followup.addresses import USE_FIELDS
from questionnaires.followup.invitations import close_invitation
from questionnaires.followup.locks import lock_episodes
from questionnaires.followup.refiling import refile
from questionnaires.models import Episode, Invitation
from questionnaires.responses.recording import decline


def other_follow_ups(episode: Episode) -> list[Episode]:
    """The patient's other episodes that have a form open, or will ask for one."""
    asks = Q(invitations__status=Invitation.Status.OPEN, invitations__expires_at__gt=timezone.now())
    asks |= Q(steps__owed_until__gte=episode.clinic.today())
    asks |= Q(treatment_date=None, schedule__isnull=False, is_cancelled=False) & ~Q(
        invitations__status=Invitation.Status.DECLINED
    )
    others = Episode.objects.filter(asks, patient=episode.patient_id).exclude(pk=episode.pk)
    return list(others.distinct().order_by("pk"))


@transaction.atomic
def decline_all(*, invitation: Invitation) -> None:
    """Decline this form, and each follow-up as if its own form had been declined."""
    episode = invitation.episode
    lock_episodes(episode.patient)
    if not decline(invitation=invitation):
        return
    # Declining a retest leaves its episode's follow-up running.
    for each in [*other_follow_ups(episode), *([episode] if invitation.retest_of_id else [])]:
        waiting = list(Invitation.objects.usable().filter(episode=each, retest_of=None))
        for other in waiting or [_stand_in(each, invitation.language)]:
            close_invitation(other, Invitation.Status.DECLINED)
            used = {field: True for field in USE_FIELDS.values() if getattr(invitation, field)}
            Invitation.objects.filter(pk=other.pk).update(**used)
            record(
                Origin.PATIENT,
                Verb.DECLINED,
                Subject.INVITATION,
                patient=episode.patient,
                invitation=other.pk,
            )
        Invitation.objects.filter(episode=each).close(Invitation.Status.LAPSED)
        refile(each.pk)


def decline_for_patient(*, actor: Actor, episode: Episode) -> None:
    """As staff were told. The caller has locked the episode."""
    waiting = Invitation.objects.usable().filter(
        episode=episode, instrument=episode.main_instrument.code, retest_of=None
    )
    decline(invitation=waiting.last() or _stand_in(episode, episode.patient.language), actor=actor)


def _stand_in(episode: Episode, language: str) -> Invitation:
    """The plan learns of a refusal from an invitation, and this episode has none open."""
    owed = episode.steps.filter(owed_until__gte=episode.clinic.today())
    return Invitation.objects.create(
        episode=episode,
        instrument_id=episode.main_instrument.code,
        language=language,
        time_point=owed.order_by("send_on").values_list("time_point", flat=True).first() or "",
        expires_at=timezone.now(),
    )
