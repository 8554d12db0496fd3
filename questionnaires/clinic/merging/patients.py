"""Making one record of two that are the same person."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import CASCADE

from questionnaires.access.audit import Subject, Verb, record
from questionnaires.clinic.identity import remember_identifier
from questionnaires.clinic.merging.episodes import absorb
from questionnaires.clinic.merging.moving import gaps_filled, hand_over, keeping_falls_listed
from questionnaires.clinic.patients import update_patient
from questionnaires.followup.addresses import end_progress_links
from questionnaires.followup.after_change import follow_joint
from questionnaires.followup.locks import lock_clinic, lock_episodes
from questionnaires.models import Episode, Patient, User
from questionnaires.phrases import InputError, gettext_noop

DETAILS = (
    *("family_name", "given_name", "date_of_birth", "sex", "language", "email"),
    *Patient.CONTACT_FIELDS,
    *("consent", "has_died", "date_of_death"),
)
# Each of these comes whole from one record: the first that has the group's first field.
GROUPS = (Patient.ADDRESS_FIELDS, ("relative_phone", "relative_name"))
STRONGEST_FIRST = (Patient.Consent.WITHDRAWN, Patient.Consent.GIVEN, Patient.Consent.NOT_ASKED)


def merged_details(keep: Patient, drop: Patient) -> dict[str, Any]:
    """Those of `keep`, with its gaps filled. A death or a withdrawal on either stands."""
    consent = next(each.value for each in STRONGEST_FIRST if each in (keep.consent, drop.consent))
    details = gaps_filled(keep, drop, DETAILS) | {"consent": consent}
    for names in GROUPS:
        giver = next((each for name in names for each in (keep, drop) if getattr(each, name)), keep)
        details |= {name: getattr(giver, name) for name in names}
    return details


def twin_episodes(kept: Sequence[Episode], dropped: Sequence[Episode]) -> dict[Episode, Episode]:
    """For each of `dropped` that is the same treatment as one of `kept`, that one."""
    twins: dict[Episode, Episode] = {}
    for are_twins in (_on_one_day, _one_is_undated):
        for drop in _latest_first(dropped):
            for keep in _latest_first(kept):
                is_free = drop not in twins and keep not in twins.values()
                is_same_site = (keep.joint, keep.side) == (drop.joint, drop.side)
                if is_free and is_same_site and are_twins(keep, drop):
                    twins[drop] = keep
    return twins


def _latest_first(episodes: Sequence[Episode]) -> list[Episode]:
    planned = [episode for episode in episodes if not episode.is_cancelled]
    return sorted(planned, key=lambda e: (e.treatment_date or date.max, e.pk), reverse=True)


def _on_one_day(one: Episode, other: Episode) -> bool:
    return one.treatment_date == other.treatment_date


def _one_is_undated(one: Episode, other: Episode) -> bool:
    """A revision that awaits its date is not the first operation."""
    procedures = {one.procedure, other.procedure} - {""}
    return not (one.treatment_date and other.treatment_date) and len(procedures) < 2


@transaction.atomic
def merge_patients(*, actor: User, keep: Patient, drop: Patient) -> None:
    """`keep` takes all that `drop` has, and answers to its ID. This cannot be undone."""
    lock_clinic(keep.clinic_id)
    episodes = {each: lock_episodes(each) for each in sorted((keep, drop), key=lambda p: p.pk)}
    keep.refresh_from_db()
    drop.refresh_from_db()
    if keep == drop or keep.clinic_id != drop.clinic_id or keep.is_anonymous or drop.is_anonymous:
        raise InputError(gettext_noop("Choose two different patients of this clinic."))
    audited = [name for name in ("identifier", *DETAILS) if name not in Patient.CONTACT_FIELDS]
    was = {name: str(value) for name in audited if (value := getattr(drop, name))}
    details = merged_details(keep, drop)

    with keeping_falls_listed(keep, drop):
        # While they are still apart, so that only an address which is dropped loses its links.
        shared = ("email", "mobile", "consent", "has_died", "date_of_birth")
        update_patient(actor=actor, patient=drop, **{name: details[name] for name in shared})
        update_patient(actor=actor, patient=keep, **details)
        # Nobody gave these out for the other record's forms.
        for each in (keep, drop):
            end_progress_links(each)
        for twin, episode in twin_episodes(episodes[keep], episodes[drop]).items():
            absorb(actor, episode, twin)
        drop.episodes.update(patient=keep)
        hand_over(drop, keep)
        for episode in {each.joint: each for each in keep.episodes.all()}.values():
            follow_joint(episode)

    keep.told_apart.filter(other=keep).delete()
    remember_identifier(keep, drop.identifier, was_merged=True)
    _leave_shell(drop, keep)
    record(actor, Verb.MERGED, Subject.PATIENT, patient=keep, merged={"record": drop.pk} | was)


def _leave_shell(drop: Patient, keep: Patient) -> None:
    """Audit entries cannot be repointed, so the row stays, with nothing in it."""
    for relation in Patient._meta.related_objects:
        if relation.on_delete is CASCADE:
            relation.field.model._base_manager.filter(**{relation.field.name: drop}).delete()
    # No patient can have this ID, since it begins with a space.
    shell = Patient(pk=drop.pk, clinic=drop.clinic, identifier=f" {drop.pk}", is_anonymous=True)
    shell.merged_into = keep
    shell.save(force_update=True)
