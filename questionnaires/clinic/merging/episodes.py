"""Merging or removing an episode that was entered by mistake."""

from collections.abc import Iterable
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from questionnaires.access.audit import Subject, Verb, record
from questionnaires.clinic.episodes import update_episode
from questionnaires.clinic.merging.moving import gaps_filled, hand_over, keeping_falls_listed
from questionnaires.followup.after_change import follow_joint
from questionnaires.followup.locks import lock_clinic, lock_episodes
from questionnaires.models import Episode, Response, User
from questionnaires.phrases import InputError, gettext_noop
from questionnaires.responses.corrections import void_response

DETAILS = ("side", "treatment_date", "procedure", "surgeon", "schedule")


def can_take(keep: Episode, drop: Episode) -> bool:
    """Answers about one side never go to the other. An import may have named none."""
    sides = {keep.side, drop.side} - {""}
    return keep != drop and keep.joint == drop.joint and len(sides) < 2


def merged_details(keep: Episode, drop: Episode) -> dict[str, Any]:
    is_cancelled = keep.is_cancelled and drop.is_cancelled
    return gaps_filled(keep, drop, DETAILS) | {"is_cancelled": is_cancelled}


def copies(keep: Episode, drop: Episode) -> list[tuple[Response, Response]]:
    """Each form that both hold, as after an import under two IDs: the one to keep, and its copy.

    Counted twice, it would be its own “form before” and hide a fall.
    """

    def content(form: Response) -> str:
        return repr((form.instrument_id, form.completed_on or form.stated_time_point, form.answers))

    held = {content(form): form for form in keep.responses.counted()}
    pairs = [(held[content(f)], f) for f in drop.responses.counted() if content(f) in held]
    # Voiding a form would leave its retest without a pair.
    return [(b, a) if b.retests.exists() else (a, b) for a, b in pairs]


@transaction.atomic
def merge_episodes(*, actor: User, keep: Episode, drop: Episode) -> None:
    """`keep` takes the forms, links and reviews of `drop`, and any detail that it lacks."""
    keep, drop = _locked(keep, drop)
    if not can_take(keep, drop):
        raise InputError(gettext_noop("Choose another episode of the same joint and side."))
    with keeping_falls_listed(keep.patient, keep.patient):
        absorb(actor, keep, drop)


def absorb(actor: User, keep: Episode, drop: Episode) -> None:
    """The caller has locked and checked both."""
    twice, details, was = copies(keep, drop), merged_details(keep, drop), _described(drop)
    hand_over(drop, keep)
    Episode.objects.filter(pk=drop.pk).delete()
    for form, copy in twice:
        copy.reviews.update(response=form)
        copy.episode = keep
        void_response(actor=actor, response=copy, reason=_("A copy, found when merging"))
    update_episode(actor=actor, episode=keep, **details)
    follow_joint(keep)
    record(actor, Verb.MERGED, Subject.EPISODE, patient=keep.patient, episode=keep.pk, merged=was)


@transaction.atomic
def remove_episode(*, actor: User, episode: Episode) -> None:
    """Its links stop. Voided forms and review notes pass into the audit trail."""
    (episode,) = _locked(episode)
    if episode.responses.filter(voided_at=None).exists():
        raise InputError(
            gettext_noop(
                "This episode has forms, so it cannot be removed. Merge it into another episode, "
                "or move or void its forms first."
            )
        )
    voided = [
        {
            "response": form.pk,
            "instrument": form.instrument_id,
            "date": str(form.completed_on or ""),
            "answers": form.answers,
        }
        for form in episode.responses.order_by("pk")
    ]
    notes = list(episode.reviews.exclude(note="").values_list("note", flat=True))
    was = _described(episode) | _given({"responses": voided, "review": notes}.items())
    Episode.objects.filter(pk=episode.pk).delete()
    follow_joint(episode)
    record(actor, Verb.DELETED, Subject.EPISODE, patient=episode.patient, **was)


def _locked(first: Episode, *more: Episode) -> list[Episode]:
    """As they now stand. All must be episodes of one patient."""
    lock_clinic(first.clinic_id)
    stored = {episode.pk: episode for episode in lock_episodes(first.patient)}
    try:
        return [stored[episode.pk] for episode in (first, *more)]
    except KeyError:
        raise InputError(
            gettext_noop("This patient no longer has that episode. Open their page again.")
        ) from None


def _described(episode: Episode) -> dict[str, Any]:
    details = ((name, str(getattr(episode, name) or "")) for name in ("joint", *DETAILS))
    return {"episode": episode.pk} | _given(details)


def _given(details: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    return {name: value for name, value in details if value}
