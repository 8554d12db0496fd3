"""Writing the audit trail. Calls are explicit, because signals would miss bulk writes."""

from questionnaires.models import AuditEvent, Clinic, Patient, User
from questionnaires.models.audit import Origin, Subject, Verb

__all__ = ["Actor", "Origin", "Subject", "Verb", "record"]

Actor = User | Origin
"""Who acts: a member of staff, `Origin.PATIENT` or `Origin.COMMAND`."""


def record(
    actor: Actor,
    verb: Verb,
    subject: Subject,
    *,
    clinic: Clinic | None = None,
    patient: Patient | None = None,
    **details: object,
) -> None:
    """Call this inside the transaction of the change. `details` must be JSON values."""
    AuditEvent.objects.create(
        origin=actor if isinstance(actor, Origin) else Origin.STAFF,
        user=None if isinstance(actor, Origin) else actor,
        verb=verb,
        subject=subject,
        clinic_id=patient.clinic_id if patient else clinic.pk if clinic else None,
        patient=patient,
        details=details,
    )
