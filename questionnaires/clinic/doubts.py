"""What is allowed, but so often a slip that a page asks before it saves."""

from collections.abc import Collection

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from questionnaires.clinic.episodes import other_primary
from questionnaires.clinic.identity import look_up, namesakes
from questionnaires.clinic.surgeons import SurgeonList
from questionnaires.followup.addresses import sharing_address
from questionnaires.models import Clinic, Episode, Link, Patient
from questionnaires.spelling import identifier_key


def doubts_about_patient(patient: Patient, changed: Collection[str]) -> list[str]:
    doubts = []
    if {"given_name", "family_name", "date_of_birth"} & set(changed):
        text = _(
            "%(patient)s has the same name and date of birth. If that is the same person, "
            "use that record instead."
        )
        doubts += [text % {"patient": described(other)} for other in namesakes(patient)]
    if "email" in changed:
        text = _(
            "%(patient)s has the same e-mail address. Mails and forms will give each patient’s "
            "given name, so that they can be told apart."
        )
        doubts += [text % {"patient": described(other)} for other in sharing_address(patient)]
    if "mobile" in changed:
        text = _(
            "%(patient)s has the same mobile number. Texts and forms will give each patient’s "
            "given name, so that they can be told apart."
        )
        others = sharing_address(patient, Link.Channel.TEXT)
        doubts += [text % {"patient": described(other)} for other in others]
    return doubts


def doubts_about_identifier(clinic: Clinic, typed: str, patient: Patient | None) -> list[str]:
    """Ask before the patient is written, which ends the ID's use as a former one."""
    text = _(
        "%(old)s is a former ID of %(patient)s. If you go on, it no longer leads to that patient, "
        "in imports either."
    )
    former = look_up(clinic, [typed]).former[identifier_key(typed)]
    others = [each for each in former if each.patient != patient]
    return [text % {"old": each.identifier, "patient": described(each.patient)} for each in others]


def doubts_about_surgeon(clinic: Clinic, typed: str) -> list[str]:
    """Ask before the episode is written, which puts the name on the list."""
    listed = SurgeonList(clinic)
    if listed.find(typed) or not (alike := listed.alike(typed)):
        return []
    text = _("“%(name)s” would be a new surgeon beside %(alike)s. Check the spelling.")
    return [text % {"name": typed, "alike": ", ".join(alike)}]


def doubts_about_episode(episode: Episode) -> list[str]:
    others = episode.patient.episodes.exclude(pk=episode.pk)
    first = other_primary(episode, others)
    if first is None:
        return []
    text = _(
        "%(site)s: a primary replacement is already on record (%(date)s). If the operation has "
        "moved, edit that episode; if this is a revision, say so."
    )
    day = date_format(first.treatment_date) if first.treatment_date else _("No date")
    return [text % {"site": episode.site_label, "date": day}]


def described(patient: Patient) -> str:
    text = f"{patient.name} ({patient.identifier})" if patient.name else patient.identifier
    if born := patient.date_of_birth:
        text += ", " + _("born %(date)s") % {"date": date_format(born)}
    return text
