"""What staff have changed by hand, read back from the audit trail."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from questionnaires.clinic.changes import FROM_FILE
from questionnaires.followup.timing import local_day
from questionnaires.models import AuditEvent, Clinic, Patient
from questionnaires.models.audit import Origin, Subject, Verb


@dataclass(slots=True)
class History:
    """Of one patient or episode."""

    edits: list[tuple[date, dict[str, str]]] = field(default_factory=list)
    """The day of each and the values that it replaced (of contact details, fingerprints),
    the latest first."""
    merged: list[dict[str, Any]] = field(default_factory=list)
    """The details of each duplicate that was merged into this patient."""
    removed: list[dict[str, Any]] = field(default_factory=list)
    """Those of each episode of this patient's that was removed."""

    def replaced(self, name: str) -> list[str]:
        return [old[name] for _day, old in self.edits if name in old]

    def last_changed(self, name: str) -> date:
        return next((day for day, old in self.edits if name in old), date.min)


Histories = dict[int, History]


def load_histories(clinic: Clinic, patients: list[int]) -> tuple[Histories, Histories]:
    """Those of these patients and those of their episodes, each by its key. Two queries."""
    of_patients: Histories = defaultdict(History)
    of_episodes: Histories = defaultdict(History)
    # The entries about a merged duplicate stay with its empty record.
    shells = Patient.objects.filter(merged_into__in=patients).values_list("pk", "merged_into")
    owners: dict[Any, Any] = {pk: pk for pk in patients} | dict(shells)
    events = AuditEvent.objects.filter(
        patient__in=list(owners),
        verb__in=(Verb.CHANGED, Verb.CANCELLED, Verb.MERGED, Verb.DELETED),
        subject__in=(Subject.PATIENT, Subject.EPISODE),
    )
    for event in events.order_by("-pk"):
        details, own = event.details, of_patients[owners[event.patient_id]]
        is_episode = event.subject == Subject.EPISODE
        history = of_episodes[details.get("episode")] if is_episode else own
        day = local_day(event.at, clinic)
        if event.verb == Verb.DELETED and is_episode:
            own.removed.append(details)
        elif event.verb == Verb.MERGED and is_episode:
            dropped = details["merged"]
            history.edits.append((day, {"treatment_date": dropped.get("treatment_date", "")}))
        elif event.verb == Verb.MERGED:
            own.merged.append(details["merged"])
        elif replaced := _replaced_by_hand(event):
            history.edits.append((day, replaced))
    return of_patients, of_episodes


def _replaced_by_hand(event: AuditEvent) -> dict[str, Any]:
    if FROM_FILE.items() <= event.details.items():
        return {}
    # The first release's imports left no mark, but they only filled in what was empty.
    is_command = event.origin == Origin.COMMAND
    changes = event.details.get("changes", {})
    replaced = {name: old for name, (old, _new) in changes.items() if old or not is_command}
    return replaced | event.details.get("contact", {})
