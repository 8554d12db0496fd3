"""All that one link asks for: a time point's set, and the sets of other joints that are due."""

from collections.abc import Iterable, Mapping, Sequence
from uuid import uuid4

from django.db.models import Q

from questionnaires import rows
from questionnaires.access.audit import Actor, Subject, Verb, record_many
from questionnaires.catalogue import InstrumentSpec
from questionnaires.models import Episode, Invitation, Response, TimePoint
from questionnaires.models.instrument import spec_of
from questionnaires.models.invitation import InvitationQuerySet
from questionnaires.wording.published import all_live_wordings

Status = Invitation.Status


def set_for(episode: Episode, time_point: str, points: Iterable[TimePoint]) -> list[InstrumentSpec]:
    """What the schedule asks after the Oxford score. `points` are the episode's."""
    also: dict[str, list[str]] = next(
        (point.also for point in points if point.code == time_point), {}
    )
    return [spec_of(code) for code in also.get(episode.joint, ())]


def add_parts(actor: Actor, wanted: Mapping[Invitation, Sequence[InstrumentSpec]]) -> None:
    """Give each saved lead those questionnaires that it has not had yet."""
    leads = [lead for lead, specs in wanted.items() if specs]
    had = {
        (part.part_of_id, part.instrument_id)
        for batch in rows.batches(leads)
        for part in rows.select(Invitation, "part_of_id", [lead.pk for lead in batch])
    }
    parts = []
    for lead in leads:
        lead.group = lead.group or uuid4()
        parts += [
            Invitation(
                episode=lead.episode,
                instrument_id=spec.code,
                part_of=lead,
                **{name: getattr(lead, name) for name in _AS_THE_LEAD},
            )
            for spec in dict.fromkeys(wanted[lead])
            if (lead.pk, spec.code) not in had and spec.code != lead.instrument_id
        ]
    rows.update(leads, "group")
    Invitation.objects.bulk_create(parts, rows.BATCH)
    created = [(part.episode.patient, {"invitation": part.pk}) for part in parts]
    record_many(actor, Verb.CREATED, Subject.INVITATION, created)


_AS_THE_LEAD = ("language", "time_point", "expires_at", "is_scheduled", "group")


def join(leads: Sequence[Invitation]) -> None:
    """Let one link serve these leads of one patient. The caller has locked their episodes.

    The group is a new one, so that a chain of joins cannot keep an old link working for ever.
    """
    groups = {lead.group for lead in leads}
    if len(leads) < 2 or (len(groups) == 1 and None not in groups):
        return
    group = uuid4()
    Invitation.objects.filter(Q(pk__in=[lead.pk for lead in leads]) | Q(part_of__in=leads)).update(
        group=group
    )
    for lead in leads:
        lead.group = group


def members(invitation: Invitation) -> InvitationQuerySet:
    if invitation.group is None:
        return Invitation.objects.filter(pk=invitation.pk)
    return Invitation.objects.filter(
        group=invitation.group, episode__patient=invitation.episode.patient_id
    )


def twins(invitation: Invitation) -> list[Invitation]:
    """The other joints' open requests for the same form about the person."""
    if invitation.group is None or not invitation.spec.is_about_person:
        return []
    same = members(invitation).usable().filter(instrument=invitation.instrument_id)
    return list(same.exclude(episode=invitation.episode_id).select_related("episode"))


def copies_of(response: Response) -> list[Response]:
    """The same answers about the person, stored under the other joints that were due."""
    if not response.spec.is_about_person:
        return []
    first = response.copy_of_id or response.pk
    same = Response.objects.filter(Q(pk=first) | Q(copy_of=first), voided_at=None)
    return list(same.exclude(pk=response.pk).order_by("pk"))


def answered_with(response: Response) -> list[Response]:
    """The episode's other questionnaires of that day."""
    if response.completed_on is None:
        return []
    same_day = response.episode.responses.counted().filter(completed_on=response.completed_on)
    return list(same_day.exclude(instrument=response.instrument_id).order_by("pk"))


def parts_of(invitation: Invitation, posted: str = "") -> list[Invitation]:
    """What a link to it asks, and what the patient has dealt with there, in order.

    The leads come first, since they matter most if the patient tires. A part with no wording is
    left out, unless it is the one whose page was `posted`: that was drawn while it had one.
    """
    if invitation.group is None or invitation.status == Status.REVOKED:
        return [invitation]
    live = all_live_wordings()

    def is_asked(each: Invitation) -> bool:
        has_wording = (each.instrument_id, each.language) in live
        return each.is_usable and (has_wording or not each.part_of_id or str(each.pk) == posted)

    found = [
        each
        for each in members(invitation).select_related("episode__patient", "episode__clinic")
        if each.status in (*Invitation.REPLIED, Status.SKIPPED) or is_asked(each)
    ]

    def place(each: Invitation) -> tuple[int, bool, int, int]:
        if each.part_of_id and each.spec.is_about_person:
            return 2, False, 0, each.pk
        is_other_joint = each.episode_id != invitation.episode_id
        return bool(each.part_of_id), is_other_joint, each.episode_id, each.pk

    once: dict[object, Invitation] = {}
    for each in sorted(found, key=lambda each: (not each.is_usable, each.pk)):
        once.setdefault(each.instrument_id if each.spec.is_about_person else each.pk, each)
    return sorted(once.values(), key=place) or [invitation]
