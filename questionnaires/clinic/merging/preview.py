"""What a merge of two patients will do, in words."""

from copy import copy
from dataclasses import dataclass
from datetime import date

from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from questionnaires.clinic.contacts import fingerprint, shown_contact
from questionnaires.clinic.episodes import other_primary
from questionnaires.clinic.merging import episodes, patients
from questionnaires.models import AuditEvent, Episode, Patient
from questionnaires.models.audit import Subject, Verb


@dataclass(frozen=True)
class Detail:
    label: str
    kept: str
    dropped: str
    merged: str


@dataclass(frozen=True)
class Treatment:
    episode: Episode
    """As it will be."""
    origin: str
    forms: int


class Preview:
    def __init__(self, keep: Patient, drop: Patient) -> None:
        self.keep, self.drop = keep, drop
        merged = copy(keep)
        vars(merged).update(patients.merged_details(keep, drop))
        names = [name for name in ("identifier", *patients.DETAILS) if getattr(merged, name)]
        self.details = [
            Detail(_label(name), *(_shown(each, name) for each in (keep, drop, merged)))
            for name in names
        ]

        kept, dropped = (list(each.episodes.order_by("pk")) for each in (keep, drop))
        twins = patients.twin_episodes(kept, dropped)
        twin_of = {episode: twin for twin, episode in twins.items()}
        self.treatments = [
            _treatment(episode, twin_of.get(episode))
            for episode in (*kept, *dropped)
            if episode not in twins
        ]

        self.warnings = []
        if keep.date_of_birth and drop.date_of_birth not in (None, keep.date_of_birth):
            self.warnings.append(_("The dates of birth differ. Are you sure this is one person?"))
        if drop.email and drop.email.casefold() != merged.email.casefold():
            text = _("Links that were mailed to %(address)s stop working.")
            self.warnings.append(text % {"address": drop.email})
        if drop.mobile and drop.mobile != merged.mobile:
            text = _("Links that were texted to %(number)s stop working.")
            self.warnings.append(text % {"number": _shown(drop, "mobile")})
        text = _(
            "The address %(address)s was removed from %(patient)s earlier, and would be used "
            "again. If it is wrong, correct it on the other record first."
        )
        self.warnings += [
            text % {"address": _shown(merged, name), "patient": each.identifier}
            for each in (keep, drop)
            for name in ("email", "mobile")
            if _was_removed(name, getattr(merged, name), each)
        ]
        if not merged.can_be_asked and (keep.can_be_asked or drop.can_be_asked):
            self.warnings.append(
                _("One record notes a death or a withdrawal, so no more forms are sent.")
            )
        self.warnings += about_copies(sum(len(episodes.copies(*two)) for two in twin_of.items()))
        after = [treatment.episode for treatment in self.treatments]
        text = _(
            "%(site)s: there will be two primary replacements. If they are one operation, "
            "merge those episodes next."
        )
        sites = dict.fromkeys(each.site_label for each in after if other_primary(each, after))
        self.warnings += [text % {"site": site} for site in sites]


def about_copies(count: int) -> list[str]:
    text = ngettext(
        "%(count)s form is on record twice. Its copy is kept as voided, so that it counts once.",
        "%(count)s forms are on record twice. The copies are kept as voided, so that each counts "
        "once.",
        count,
    )
    return [text % {"count": count}] if count else []


def _was_removed(name: str, address: str, patient: Patient) -> bool:
    if address.casefold() in ("", getattr(patient, name).casefold()):
        return False
    events = AuditEvent.objects.filter(
        patient__in=patient.record_numbers(), verb=Verb.CHANGED, subject=Subject.PATIENT
    )
    if name == "mobile":
        return fingerprint(address) in (e.details.get("contact", {}).get(name) for e in events)
    changes = (event.details.get("changes", {}).get("email") for event in events)
    return any(old.casefold() == address.casefold() for old, _new in filter(None, changes))


def _treatment(episode: Episode, twin: Episode | None) -> Treatment:
    forms = episode.responses.counted().count()
    if twin is None:
        return Treatment(episode, episode.patient.identifier, forms)
    merged = copy(episode)
    for name, value in episodes.merged_details(episode, twin).items():
        setattr(merged, name, value)
    forms += twin.responses.counted().count() - len(episodes.copies(episode, twin))
    return Treatment(merged, _("Both, merged into one"), forms)


def _label(name: str) -> str:
    return str(getattr(Patient, name).field.verbose_name)


def _shown(patient: Patient, name: str) -> str:
    value = getattr(patient, name)
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if isinstance(value, date):
        return date_format(value)
    if name in Patient.CONTACT_FIELDS:
        return shown_contact(patient, name)
    return str(dict(getattr(Patient, name).field.flatchoices).get(value, value or ""))
