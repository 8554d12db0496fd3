"""Changing a stored response. Each change keeps what was there before, with who and why."""

from collections.abc import Sequence
from datetime import date

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from questionnaires.access.audit import Subject, Verb, record
from questionnaires.catalogue import Answer
from questionnaires.field_checks import check_fields
from questionnaires.followup.groups import answered_with, copies_of
from questionnaires.followup.invitations import close_invitation
from questionnaires.followup.locks import lock_episode
from questionnaires.followup.refiling import refile
from questionnaires.models import Episode, Invitation, Response, User
from questionnaires.models.correction import Correction
from questionnaires.phrases import InputError, gettext_noop
from questionnaires.responses.checks import check_filled_in, check_not_blank
from questionnaires.responses.paper_entry import check_date_fits, matching_invitation

CHANGED_MEANWHILE = gettext_noop(
    "Somebody has changed, moved or voided this form in the meantime. "
    "Open it again from the patient’s page."
)


@transaction.atomic
def correct_response(
    *,
    actor: User,
    response: Response,
    answers: Sequence[Answer],
    completed_on: date | None,
    reason: str,
    corrections_seen: int,
    answered_by: str | None = None,
) -> None:
    """`corrections_seen` is how many there were when the actor looked, so none is overwritten."""
    locked = _lock_with_copies(response)
    episode = locked[response.episode_id]
    response = _still_filed(response, episode)
    if completed_on != response.completed_on:
        check_filled_in(completed_on, episode.clinic.today())
        check_date_fits(episode, completed_on)
    before = _content(response)
    was_blank = all(answer is None for answer in response.answers)
    response.set_answers(answers)
    if not was_blank:  # An imported one may be, and can still have its date corrected.
        check_not_blank(response.answers)
    response.completed_on = completed_on
    if answered_by is not None:
        check_fields(Response, {"answered_by": answered_by})
        response.answered_by = answered_by
    is_stale = response.corrections.count() != corrections_seen
    if _content(response) == before:
        if is_stale:
            return  # The same correction, sent twice.
        raise InputError(gettext_noop("Nothing has changed. Change an answer or the date."))
    if is_stale:
        raise InputError(CHANGED_MEANWHILE)
    response.save()
    copies = copies_of(response)
    Response.objects.filter(pk__in=[copy.pk for copy in copies]).update(
        other_answers=response.other_answers,
        completed_on=completed_on,
        answered_by=response.answered_by,
    )
    for form in (response, *copies):
        # Sent back for the rest, it would show the old answers and then replace the corrected ones.
        Invitation.objects.filter(completes=form).close(Invitation.Status.LAPSED)
        _keep(actor, form, episode, Correction.Kind.ANSWERS, reason, before=before)
        record(actor, Verb.CHANGED, Subject.RESPONSE, patient=episode.patient, response=form.pk)
    refile(*locked)


@transaction.atomic
def void_response(
    *, actor: User, response: Response, reason: str, with_copies: bool = False
) -> None:
    locked = _lock_with_copies(response)
    episode = locked[response.episode_id]
    if Response.objects.filter(pk=response.pk).exclude(voided_at=None).exists():
        return
    response = _still_filed(response, episode)
    for form in (response, *(copies_of(response) if with_copies else ())):
        _void(actor, form, episode, reason)
        _withdraw_requests_about(form)
    _part_from_copies(response)
    refile(*locked)


@transaction.atomic
def move_set(*, actor: User, response: Response, target: Episode, reason: str) -> None:
    """With the other questionnaires of that day, unless the target has a copy of them already."""
    others = [
        form
        for form in answered_with(response)
        if target.pk not in (copy.episode_id for copy in copies_of(form))
    ]
    for form in (response, *others):
        move_response(actor=actor, response=form, target=target, reason=reason)


@transaction.atomic
def move_response(*, actor: User, response: Response, target: Episode, reason: str) -> None:
    locked = _lock_with_copies(response, target.pk)
    source, target = locked[response.episode_id], locked[target.pk]
    if (target.clinic_id, target.joint) != (source.clinic_id, source.joint):
        raise InputError(gettext_noop("Choose an episode of the same joint in this clinic."))
    if Response.objects.filter(pk=response.pk, episode=target).exists():
        return
    response = _still_filed(response, source)
    if response.retest_of_id:
        raise InputError(gettext_noop("A retest belongs with its first form. Void it instead."))
    check_date_fits(target, response.completed_on)

    _withdraw_requests_about(response)
    if response.invitation_id:  # Whoever holds the link must not go on under the wrong record.
        Invitation.objects.filter(part_of=response.invitation_id).close(Invitation.Status.LAPSED)
    # A retest was asked of the old episode's patient and side, so it no longer makes a pair.
    for retest in response.retests.filter(voided_at=None):
        _void(actor, retest, source, reason)
    response.retests.update(retest_of=None)
    # A worklist note stays with the episode that it was written about.
    response.reviews.update(response=None)

    if target.patient_id != source.patient_id:
        # They are not this patient's answers under the other joint either.
        for copy in copies_of(response):
            _void(actor, copy, source, reason)
        _part_from_copies(response)

    response.episode = target
    response.invitation = _use_invitation(response, target)
    before = {"episode": source.pk, "side": source.side}
    if response.is_after_next_treatment:
        # Its file counted from the earlier operation.
        before["time_point"], response.stated_time_point = response.stated_time_point, ""
    response.save(update_fields=["episode", "invitation", "stated_time_point"])
    _keep(
        actor,
        response,
        source,
        Correction.Kind.MOVED,
        reason,
        before=before,
        moved_to=target.patient,
    )
    refile(*locked)
    for patient in {source.patient, target.patient}:
        record(actor, Verb.MOVED, Subject.RESPONSE, patient=patient, response=response.pk)


def _part_from_copies(response: Response) -> None:
    left = copies_of(response)
    Response.objects.filter(pk__in=[response.pk, *(c.pk for c in left[:1])]).update(copy_of=None)
    for copy in left[1:]:
        Response.objects.filter(pk=copy.pk).update(copy_of=left[0])
    response.copies.update(copy_of=None)


def _lock_with_copies(response: Response, *more: int) -> dict[int, Episode]:
    """In the order of their ids, so that two moves in opposite directions cannot deadlock."""
    keys = {response.episode_id, *more, *(copy.episode_id for copy in copies_of(response))}
    return {key: lock_episode(key) for key in sorted(keys)}


def _still_filed(response: Response, episode: Episode) -> Response:
    """The response as it stands now that its episode is locked."""
    try:
        return Response.objects.get(pk=response.pk, episode=episode, voided_at=None)
    except Response.DoesNotExist:
        raise InputError(CHANGED_MEANWHILE) from None


def _content(response: Response) -> dict[str, object]:
    day = response.completed_on
    return {
        "answers": response.answers,
        "completed_on": day.isoformat() if day else None,
        "answered_by": response.answered_by,
    }


def _keep(
    actor: User,
    response: Response,
    episode: Episode,
    kind: Correction.Kind,
    reason: str,
    **fields: object,
) -> None:
    Correction.objects.create(
        response=response,
        kind=kind,
        reason=reason,
        made_by=actor,
        filed_under=episode.patient,
        **fields,
    )


def _void(actor: User, response: Response, episode: Episode, reason: str) -> None:
    response.voided_at = timezone.now()
    response.save(update_fields=["voided_at"])
    _keep(actor, response, episode, Correction.Kind.VOIDED, reason)
    record(actor, Verb.VOIDED, Subject.RESPONSE, patient=episode.patient, response=response.pk)


def _withdraw_requests_about(response: Response) -> None:
    """A form that was sent back shows these answers, which may be another patient's."""
    requests = Invitation.objects.filter(Q(completes=response) | Q(retest_of=response))
    requests.close(Invitation.Status.LAPSED)


def _use_invitation(response: Response, target: Episode) -> Invitation | None:
    invitation = matching_invitation(response, target)
    if invitation is None or invitation.completes_id:
        return None
    return invitation if close_invitation(invitation, Invitation.Status.COMPLETED) else None
