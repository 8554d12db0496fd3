"""Writing what was merged: new rows in bulk, and changes through the usual functions."""

from questionnaires.access.audit import Actor, Subject, Verb, record_many
from questionnaires.catalogue import OXFORD
from questionnaires.clinic.episodes import update_episode
from questionnaires.clinic.patients import update_patient
from questionnaires.followup.after_change import follow_joint
from questionnaires.followup.refiling import refile
from questionnaires.models import Response
from questionnaires.rows import insert, update
from scoring.importing.held import HeldEpisode, HeldPatient


def save_held(actor: Actor, held_patients: list[HeldPatient]) -> None:
    for held in held_patients:
        _save_filled_fields(actor, held)
    additions = [(held.patient, {"added": held.additions()}) for held in held_patients]
    # A new episode can end an earlier one's follow-up, and with it an open invitation.
    to_follow = [
        case.episode
        for held in held_patients
        if any(case.was_invited for case in held.cases)
        for case in held.cases
        if not case.episode.pk
    ]

    patients = [held.patient for held in held_patients if not held.patient.pk]
    for patient in patients:
        if not patient.identifier_key:  # Looking for namesakes has set most already.
            patient.set_lookup_fields()
    insert(patients)
    cases = [case for held in held_patients for case in held.cases]
    for case in cases:
        case.episode.patient = case.episode.patient  # Now that the patient has a key.
    # All of a patient's episodes, since a new one can take forms away from an earlier one.
    to_refile = [case for held in held_patients if _changes_a_course(held) for case in held.cases]
    insert([case.episode for case in cases if not case.episode.pk])
    _save_listings([held for held in held_patients if not held.patient.is_anonymous])
    _save_responses(cases, of_courses=True)
    refile(*(case.episode.pk for case in to_refile))
    _save_responses(cases, of_courses=False)  # Afterwards, so that `refile` need not read them.

    for episode in to_follow:
        follow_joint(episode)
    record_many(
        actor,
        Verb.IMPORTED,
        Subject.PATIENT,
        ((one, details) for one, details in additions if details["added"] and not one.is_anonymous),
    )


def _save_filled_fields(actor: Actor, held: HeldPatient) -> None:
    if held.patient.pk and held.filled:
        update_patient(actor=actor, patient=held.patient, from_file=True, **held.filled)
    # Cancellations first: another episode may take the place of one.
    for case in sorted(held.cases, key=lambda case: not case.episode.is_cancelled):
        if case.episode.pk and case.filled:
            update_episode(actor=actor, episode=case.episode, from_file=True, **case.filled)


def _save_listings(held_patients: list[HeldPatient]) -> None:
    of_patients, of_episodes = [], []
    for held in held_patients:
        for listed in held.listings.values():
            if listed.said and not listed.pk:
                listed.patient_id = held.patient.pk
                of_patients.append(listed)
        for case in held.cases:
            for listing in case.listings:
                if not listing.pk:
                    listing.patient_id, listing.episode_id = held.patient.pk, case.episode.pk
                    of_episodes.append(listing)
    insert(of_patients)
    insert(of_episodes)
    cases = [case for held in held_patients for case in held.cases]
    for owners in (held_patients, cases):
        update([listing for owner in owners for listing in owner.relisted.values()], "said")


def _save_responses(cases: list[HeldEpisode], *, of_courses: bool) -> None:
    responses = []
    for case in cases:
        for _, response in case.added:
            if _is_of_a_course(case, response) == of_courses:
                response.episode_id = case.episode.pk
                responses.append(response)
    insert(responses)


def _is_of_a_course(case: HeldEpisode, response: Response) -> bool:
    """Of an anonymous record, only the Oxford scores are followed. The import has filed all."""
    return response.instrument_id in OXFORD or not case.episode.patient.is_anonymous


def _changes_a_course(held: HeldPatient) -> bool:
    return any(
        not case.episode.pk or any(_is_of_a_course(case, one) for _, one in case.added)
        for case in held.cases
    )
