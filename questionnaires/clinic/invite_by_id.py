"""Inviting patients by their IDs, one or thousands at once."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import product

from django.db import transaction

from questionnaires.access.audit import Actor, Subject, Verb, record_many
from questionnaires.catalogue import MAIN_INSTRUMENT, InstrumentSpec
from questionnaires.clinic.checks import check_episode, check_patient, clean_identifier
from questionnaires.clinic.episodes import current_episode
from questionnaires.clinic.identity import look_up
from questionnaires.clinic.patients import update_patient
from questionnaires.field_checks import check_email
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
    also: Sequence[str] = (),
    joint: str = "",
) -> list[Invitation]:
    """An invitation for each ID, in order. Unknown patients and episodes are created.

    A patient in `addresses` gets that e-mail address, and the invitation is queued for mail. It is
    the one already open for that form, if there is one; every other invitation is new.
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
    )
    mailed = {identifier.strip() for identifier in addresses}
    waiting = {
        pk
        for batch in batches(episodes if mailed else [])
        for pk in Invitation.objects.usable()
        .filter(episode__in=batch)
        .values_list("episode", flat=True)
    }
    published = live_wordings(spec.code)
    schedules = clinic.schedules.prefetch_related("time_points")
    points = {schedule.pk: schedule.time_points_for(joint) for schedule in schedules}
    invitations = []
    for identifier, episode in zip(identifiers, episodes, strict=True):
        by_mail = identifier.strip() in mailed
        if by_mail and episode.pk in waiting:
            invitation = ask_for_form(
                actor=actor, episode=episode, instrument=spec.code, language=language, also=()
            )
            request_mail(actor=actor, invitation=invitation)
        else:
            invitation = build_invitation(
                episode,
                spec,
                language or episode.patient.language,
                points=points.get(episode.schedule_id or 0, []),
                others=(),  # The current episode has no later one.
            )
            check_published(spec, invitation.language, published)
            invitation.mail_requested_at = invitation.created_at if by_mail else None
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
) -> list[Episode]:
    """Each patient's episode for the joint and side, in order, creating whatever is missing."""
    identifiers = [clean_identifier(identifier) for identifier in identifiers]
    addresses = {identifier.strip(): address.strip() for identifier, address in addresses.items()}
    for address in addresses.values():
        check_email(address)
    check_episode({"joint": joint, "side": side}, clinic.today())
    if language:
        check_patient({"language": language}, clinic.today())
    # Two runs that meet the same unknown patient take turns.
    lock_clinic(clinic.pk)
    patients = _patients(actor, clinic, identifiers, language or clinic.language, addresses)
    episodes = _episodes(actor, clinic, list(dict.fromkeys(patients.values())), joint, side)
    return [episodes[patients[identifier].pk] for identifier in identifiers]


def _patients(
    actor: Actor,
    clinic: Clinic,
    identifiers: Sequence[str],
    language: str,
    addresses: Mapping[str, str],
) -> dict[str, Patient]:
    wanted = list(dict.fromkeys(identifiers))
    register = look_up(clinic, wanted, lock=True)
    patients = {typed: found for typed in wanted if (found := register.find_for_contact(typed))}
    for identifier, patient in patients.items():
        if addresses.get(identifier, patient.email) != patient.email:
            update_patient(actor=actor, patient=patient, email=addresses[identifier])
    new: dict[str, Patient] = {}
    for typed in wanted:
        if typed not in patients:
            address = addresses.get(typed, "")
            patient = Patient(clinic=clinic, identifier=typed, language=language, email=address)
            patient.set_lookup_fields()
            # Of two spellings of one new ID, the first is kept.
            patients[typed] = new.setdefault(patient.identifier_key, patient)
    for typed, patient in patients.items():
        if addresses.get(typed, patient.email).casefold() != patient.email.casefold():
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
