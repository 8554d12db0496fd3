"""The one way in which a form becomes a response."""

from collections.abc import Sequence
from copy import copy
from datetime import date, timedelta

from django.db import transaction
from django.utils import timezone

from questionnaires import rows
from questionnaires.access.audit import Actor, Origin, Subject, Verb, record, record_many
from questionnaires.catalogue import Answer
from questionnaires.followup.drafts import Draft, answers_in
from questionnaires.followup.groups import copies_of, members, twins
from questionnaires.followup.invitations import close_invitation
from questionnaires.followup.locks import lock_episode
from questionnaires.followup.refiling import refile
from questionnaires.models import Episode, Invitation, Response, Wording
from questionnaires.models.correction import Correction
from questionnaires.responses.checks import check_not_blank

JUST_SENT = timedelta(hours=2)


class InvitationClosedError(Exception):
    """Another request answered, declined or revoked the invitation first."""


@transaction.atomic
def record_response(
    *,
    actor: Actor,
    episode: Episode,
    instrument: str,
    answers: Sequence[Answer],
    source: Response.Source,
    completed_on: date,
    wording: Wording | None = None,
    invitation: Invitation | None = None,
    answered_by: str = "",
    link_channel: str = "",
) -> Response:
    """Store `answers`, given in the standard order, and use up the invitation.

    A form about the person is also stored for the other joints that its link asks about.
    """
    response = Response(
        episode=episode,
        instrument_id=instrument,
        invitation=invitation,
        source=source,
        answered_by=answered_by,
        link_channel=link_channel,
        wording=wording,
        language=wording.language if wording else "",
        completed_on=completed_on,
        retest_of_id=invitation.retest_of_id if invitation else None,
    )
    response.set_answers(answers)
    check_not_blank(response.answers)
    others = twins(invitation) if invitation else []
    earlier = invitation.completes if invitation else None
    outdated = copies_of(earlier) if earlier else []
    episodes = sorted(
        {episode.pk, *(each.episode_id for each in others), *(old.episode_id for old in outdated)}
    )
    for key in episodes:
        lock_episode(key)
    if invitation and not close_invitation(invitation, Invitation.Status.COMPLETED):
        raise InvitationClosedError
    rows.insert([response])
    stored = [response]
    for other in others:
        if close_invitation(other, Invitation.Status.COMPLETED):
            stored.append(_copy(response, other.episode, other))
    if earlier and _replace(earlier.pk, episode):
        stored += [
            _copy(response, old.episode) for old in outdated if _replace(old.pk, old.episode)
        ]
    refile(*episodes)
    for form in stored:
        record(actor, Verb.CREATED, Subject.RESPONSE, patient=episode.patient, response=form.pk)
    return response


def _copy(original: Response, episode: Episode, invitation: Invitation | None = None) -> Response:
    form = copy(original)
    form.pk, form.episode, form.invitation = None, episode, invitation
    form.copy_of = original
    rows.insert([form])
    return form


def _replace(response_id: int, episode: Episode) -> bool:
    # Unless staff have meanwhile moved or voided it.
    earlier = Response.objects.filter(pk=response_id, episode=episode, voided_at=None)
    if not earlier.update(voided_at=timezone.now()):
        return False
    Correction.objects.create(response_id=response_id, kind=Correction.Kind.COMPLETED)
    Invitation.objects.filter(completes=response_id).close(Invitation.Status.LAPSED)
    return True


def save_draft(*, invitation: Invitation, draft: Draft, wording: Wording) -> None:
    Invitation.objects.filter(pk=invitation.pk, status=Invitation.Status.OPEN).update(
        draft=answers_in(draft),
        draft_times={name: tick.at for name, tick in draft.items()},
        wording=wording,
        language=wording.language,
    )


@transaction.atomic
def skip(*, invitation: Invitation, actor: Actor = Origin.PATIENT) -> None:
    """Pass over one part of a set. The follow-up goes on."""
    for each in (invitation, *twins(invitation)):
        if close_invitation(each, Invitation.Status.SKIPPED):
            record(
                actor,
                Verb.DECLINED,
                Subject.INVITATION,
                patient=invitation.episode.patient,
                invitation=each.pk,
                instrument=each.instrument_id,
            )


@transaction.atomic
def say_who_answered(*, invitation: Invitation, answered_by: str) -> None:
    """The patient's own word, for all that was just sent through the link."""
    sent = Response.objects.filter(
        invitation__in=members(invitation),
        received_at__gt=timezone.now() - JUST_SENT,
        source__in=(Response.Source.WEB, Response.Source.TABLET),
    ).exclude(answered_by=answered_by)
    keys = list(sent.values_list("pk", flat=True))
    Response.objects.filter(pk__in=keys).update(answered_by=answered_by)
    patient = invitation.episode.patient
    changes = [(patient, {"response": key, "answered_by": answered_by}) for key in keys]
    record_many(Origin.PATIENT, Verb.CHANGED, Subject.RESPONSE, changes)


@transaction.atomic
def decline(*, invitation: Invitation, actor: Actor = Origin.PATIENT) -> bool:
    """False if it was closed already."""
    lock_episode(invitation.episode_id)
    if not close_invitation(invitation, Invitation.Status.DECLINED):
        return False
    if not invitation.retest_of_id:
        # The patient is promised no more reminders about this joint.
        Invitation.objects.filter(episode=invitation.episode_id).close(Invitation.Status.LAPSED)
    refile(invitation.episode_id)
    record(
        actor,
        Verb.DECLINED,
        Subject.INVITATION,
        patient=invitation.episode.patient,
        invitation=invitation.pk,
    )
    return True
