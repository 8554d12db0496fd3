"""Writers lock in this order: the clinic, the patient, the episodes, then what hangs from them."""

from questionnaires import rows
from questionnaires.models import Clinic, Episode, Patient
from questionnaires.phrases import InputError, gettext_noop


def lock_clinic(pk: int) -> None:
    """For rare writes that must take turns across a clinic. Patients' answers never wait for it."""
    Clinic.objects.select_for_update(no_key=True).get(pk=pk)


def lock_episode(pk: int) -> Episode:
    """Writers to one episode take turns. Lock it before any of its invitations or responses."""
    for episode in rows.select(Episode, "id", [pk], lock=True):
        return episode
    raise Episode.DoesNotExist


def lock_episodes_of(patient: int) -> None:
    """For a write to several of them that leaves the patient's own row alone."""
    list(Episode.objects.filter(patient=patient).select_for_update().order_by("pk").values("pk"))


def lock_episodes(patient: Patient) -> list[Episode]:
    """The patient's episodes, locked. Writers to a patient lock the patient first."""
    locked = Patient.objects.select_for_update(no_key=True).get(pk=patient.pk)
    if locked.merged_into_id:
        raise InputError(
            gettext_noop("This record has just been merged into another. Look for it again.")
        )
    return list(locked.episodes.select_for_update().order_by("pk"))
