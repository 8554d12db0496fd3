"""Inviting patients by their IDs, one or thousands at once."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

from django.db import transaction

from questionnaires.access.audit import Actor, Subject, Verb, record_many
from questionnaires.catalogue import MAIN_INSTRUMENT, InstrumentSpec
from questionnaires.clinic.checks import check_episode, check_patient, clean_identifier
from questionnaires.clinic.episodes import current_episode
from questionnaires.clinic.identity import look_up
from questionnaires.clinic.patients import update_patient
from questionnaires.field_checks import check_email
from questionnaires.followup.channels import channel_asked
from questionnaires.followup.groups import add_parts
from questionnaires.followup.invitations import (
    ask_for_form,
    build_invitation,
    check_published,
    check_suits,
    request_mail,
)
from questionnaires.followup.locks import lock_clinic
from questionnaires.models import Clinic, Episode, Invitation, Patient
from questionnaires.models.instrument import find_spec
from questionnaires.phones import read_mobile
from questionnaires.phrases import InputError, gettext_noop
from questionnaires.rows import BATCH, batches
from questionnaires.wording.published import live_wordings


@transaction.atomic
def invite_patients(
    *,
    actor: Actor,
    clinic: Clinic,
    identifiers: Sequence[str],
    instrument: str,
    side: str,
    language: str,
    addresses: Mapping[str, str],
    mobiles: Mapping[str, str] = {},
    also: Sequence[str] = (),
    joint: str = "",
) -> list[Invitation]:
    """An invitation for each ID, in order. Unknown patients and episodes are created.

    A patient in `addresses` or `mobiles` gets that address or number, and the invitation is queued
    for it: the one already open for that form, if there is one. Every other invitation is new.
    """
    asked = dict.fromkeys(map(find_spec, (instrument, *also)))
    spec, *further = sorted(asked, key=lambda each: each not in MAIN_INSTRUMENT.values())
    joint = joint or _joint_meant(clinic, identifiers, side, [spec, *further])
    for each in asked:
        check_suits(each, joint)
    episodes = current_episodes(
        actor=actor,
        clinic=clinic,
        identifiers=identifiers,
        joint=joint,
        side=side,
        language=language,
        addresses=addresses,
        mobiles=mobiles,
    )
    mailed = {identifier.strip() for identifier in addresses}
    texted = {identifier.strip() for identifier in mobiles}
    waiting = {
        pk
        for batch in batches(episodes if mailed or texted else [])
        for pk in Invitation.objects.usable()
        .filter(episode__in=batch)
        .values_list("episode", flat=True)
    }
    published = live_wordings(spec.code)
    schedules = clinic.schedules.prefetch_related("time_points")
    points = {schedule.pk: schedule.time_points_for(joint) for schedule in schedules}
    invitations = []
    for identifier, episode in zip(identifiers, episodes, strict=True):
        channel = channel_asked(identifier.strip() in mailed, identifier.strip() in texted)
        if channel is not None and episode.pk in waiting:
            invitation = ask_for_form(
                actor=actor, episode=episode, instrument=spec.code, language=language, also=()
            )
            request_mail(actor=actor, invitation=invitation, channel=channel)
        else:
            invitation = build_invitation(
                episode,
                spec,
                language or episode.patient.language,
                points=points.get(episode.schedule_id or 0, []),
                others=(),  # The current episode has no later one.
            )
            check_published(spec, invitation.language, published)
            if channel is not None:
                invitation.mail_requested_at = invitation.created_at
                invitation.requested_channel = channel
        invitations.append(invitation)
    new = Invitation.objects.bulk_create([each for each in invitations if each.pk is None], BATCH)
    rows = [(each.episode.patient, {"invitation": each.pk}) for each in new]
    record_many(actor, Verb.CREATED, Subject.INVITATION, rows)
    for each, code in product(further, {invitation.language for invitation in invitations}):
        check_published(each, code, live_wordings(each.code))
    add_parts(actor, dict.fromkeys(invitations, further))
    return invitations


def _joint_meant(
    clinic: Clinic, identifiers: Sequence[str], side: str, specs: Sequence[InstrumentSpec]
) -> str:
    """That of a questionnaire, or else the only one that these patients have on that side."""
    if named := [spec.joint for spec in specs if spec.joint]:
        return named[0]
    typed = [clean_identifier(identifier) for identifier in identifiers]
    register = look_up(clinic, typed)
    joints = {
        frozenset(
            patient.episodes.filter(side=side, is_cancelled=False).values_list("joint", flat=True)
            if (patient := register.find_for_contact(each))
            else ()
        )
        for each in typed
    }
    if len(joints) == 1 and len(only := joints.pop()) == 1:
        return next(iter(only))
    raise InputError(
        gettext_noop("This questionnaire suits any joint. Say which is meant, with --joint.")
    )


@transaction.atomic
def current_episodes(
    *,
    actor: Actor,
    clinic: Clinic,
    identifiers: Sequence[str],
    joint: str,
    side: str,
    language: str,
    addresses: Mapping[str, str],
    mobiles: Mapping[str, str] = {},
) -> list[Episode]:
    """Each patient's episode for the joint and side, in order, creating whatever is missing."""
    identifiers = [clean_identifier(identifier) for identifier in identifiers]
    contacts: dict[str, dict[str, str]] = defaultdict(dict)
    for identifier, address in addresses.items():
        check_email(address.strip())
        contacts[identifier.strip()]["email"] = address.strip()
    for identifier, number in mobiles.items():
        contacts[identifier.strip()]["mobile"] = _mobile(identifier, number, clinic)
    check_episode({"joint": joint, "side": side}, clinic.today())
    if language:
        check_patient({"language": language}, clinic.today())
    # Two runs that meet the same unknown patient take turns.
    lock_clinic(clinic.pk)
    patients = _patients(actor, clinic, identifiers, language or clinic.language, contacts)
    episodes = _episodes(actor, clinic, list(dict.fromkeys(patients.values())), joint, side)
    return [episodes[patients[identifier].pk] for identifier in identifiers]


def _mobile(identifier: str, number: str, clinic: Clinic) -> str:
    try:
        return read_mobile(number, clinic.country)
    except InputError as error:
        problem = gettext_noop("Patient %(patient)s: %(problem)s")
        raise InputError(
            problem, field="mobile", patient=identifier, problem=error.phrase
        ) from None


def _patients(
    actor: Actor,
    clinic: Clinic,
    identifiers: Sequence[str],
    language: str,
    contacts: Mapping[str, dict[str, str]],
) -> dict[str, Patient]:
    wanted = list(dict.fromkeys(identifiers))
    register = look_up(clinic, wanted, lock=True)
    patients = {typed: found for typed in wanted if (found := register.find_for_contact(typed))}
    for identifier, patient in patients.items():
        given: dict[str, Any] = contacts.get(identifier, {})
        if any(value != getattr(patient, name) for name, value in given.items()):
            update_patient(actor=actor, patient=patient, **given)
    new: dict[str, Patient] = {}
    for typed in wanted:
        if typed not in patients:
            given = contacts.get(typed, {})
            patient = Patient(clinic=clinic, identifier=typed, language=language, **given)
            patient.set_lookup_fields()
            # Of two spellings of one new ID, the first is kept.
            patients[typed] = new.setdefault(patient.identifier_key, patient)
    for typed, patient in patients.items():
        given = contacts.get(typed, {})
        if any(
            text.casefold() != getattr(patient, name).casefold() for name, text in given.items()
        ):
            raise InputError(
                gettext_noop("Patient %(patient)s is given two addresses. Give only one."),
                patient=typed,
            )
    Patient.objects.bulk_create(new.values(), BATCH)
    record_many(actor, Verb.CREATED, Subject.PATIENT, [(patient, {}) for patient in new.values()])
    return patients


def _episodes(
    actor: Actor, clinic: Clinic, patients: Sequence[Patient], joint: str, side: str
) -> dict[int, Episode]:
    known = defaultdict(list)
    for batch in batches(patients):
        for episode in Episode.objects.filter(patient__in=batch):
            known[episode.patient_id].append(episode)
    episodes = {}
    for patient in patients:
        # With no schedule, its first form is the baseline and the next one shows a change.
        episode = current_episode(known[patient.pk], joint, side) or Episode(joint=joint, side=side)
        episode.patient, episode.clinic = patient, clinic
        episodes[patient.pk] = episode
    new = Episode.objects.bulk_create([e for e in episodes.values() if e.pk is None], BATCH)
    record_many(actor, Verb.CREATED, Subject.EPISODE, [(e.patient, {"episode": e.pk}) for e in new])
    return episodes
