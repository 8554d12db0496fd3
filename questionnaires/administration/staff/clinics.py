"""Opening a clinic and changing its details."""

from datetime import time
from typing import Any

from django.conf import settings
from django.db import transaction

from questionnaires.access.audit import Actor, Subject, Verb, record
from questionnaires.administration.staff.accounts import changing_rights
from questionnaires.countries import country_of_zone
from questionnaires.followup.presets import add_preset_schedules
from questionnaires.followup.refiling import refile
from questionnaires.models import Clinic, Invitation
from questionnaires.models.progress import ProgressLink
from questionnaires.phrases import InputError, gettext_noop

SENDING_HOURS = ("send_from", "send_until")


@changing_rights()
def create_clinic(*, actor: Actor, code: str, **details: Any) -> Clinic:
    usual = Clinic(**details)
    details.setdefault("country", country_of_zone(usual.time_zone, usual.language))
    clinic, is_new = Clinic.objects.get_or_create(
        code=code, defaults={**details, "is_demo": settings.DEMO}
    )
    if not is_new:
        raise InputError(
            gettext_noop("Another clinic has this code. Choose a different one."), field="code"
        )
    add_preset_schedules(clinic)
    record(actor, Verb.CREATED, Subject.CLINIC, clinic=clinic)
    return clinic


@transaction.atomic
def change_clinic(*, actor: Actor, clinic: Clinic, **details: Any) -> None:
    stored = Clinic.objects.filter(pk=clinic.pk)
    before = stored.values(*{*details, *SENDING_HOURS}).get()
    if changes := {name: value for name, value in details.items() if before[name] != value}:
        if changes.keys() & SENDING_HOURS:
            check_sending_hours(*((before | changes)[name] for name in SENDING_HOURS))
        stored.update(**changes)
        if "shows_progress" in changes:
            ProgressLink.objects.filter(episode__clinic=clinic).delete()
        if "time_zone" in changes:  # The plan goes by the clinic's day of a decline.
            declined = clinic.episodes.filter(invitations__status=Invitation.Status.DECLINED)
            refile(*declined.values_list("pk", flat=True).distinct())
        hours = {name: f"{changes[name]:%H:%M}" for name in changes.keys() & SENDING_HOURS}
        record(actor, Verb.CHANGED, Subject.CLINIC, clinic=clinic, patient=None, **changes | hours)


def check_sending_hours(start: time, end: time) -> None:
    """Mail is looked for every few minutes, and a failure needs time for another try."""
    if (end.hour, end.minute) < (start.hour + 1, start.minute):
        raise InputError(
            gettext_noop(
                "Sending must end at least an hour after it starts, on the same day. "
                "For example, from 08:00 until 20:00."
            )
        )
