"""What a clinic needs before its first patient, and the facts by which each step is done."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from questionnaires.access.audit import Actor, Subject, Verb, record
from questionnaires.access.signin import two_step
from questionnaires.followup.locks import lock_clinic
from questionnaires.followup.schedules import save_schedule
from questionnaires.followup.transport import can_send_mail
from questionnaires.models import AuditEvent, Clinic, Link, Membership, Schedule
from questionnaires.models.clinic import Confirmed
from questionnaires.models.last_event import LastEvent
from questionnaires.models.mail import Mail
from questionnaires.wording.in_use import sample_wording_in_use

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise


@dataclass(frozen=True)
class SetupStep:
    name: str
    title: "StrOrPromise"
    reason: "StrOrPromise"
    fact: Callable[[Clinic], bool]
    excuse: Confirmed | None = None
    """What an administrator may say in place of the fact."""

    def is_done(self, clinic: Clinic) -> bool:
        return clinic.is_demo or self.excuse in clinic.confirmed or self.fact(clinic)


def _can_be_reached(clinic: Clinic) -> bool:
    return bool(clinic.phone and (clinic.email or Confirmed.NO_MAIL in clinic.confirmed))


def _has_chosen_schedule(clinic: Clinic) -> bool:
    if Confirmed.SCHEDULE in clinic.confirmed:
        return True
    return clinic.audit_events.filter(subject=Subject.SCHEDULE, details__is_default=True).exists()


def _has_privacy_notice(clinic: Clinic) -> bool:
    return clinic.notices.filter(kind="privacy", language=clinic.language).exists()


def _has_sent_mail(clinic: Clinic) -> bool:
    """Mail to a patient proves as much as a test."""
    test = LastEvent.objects.filter(kind=LastEvent.Kind.TEST_MAIL)
    sent = Mail.objects.filter(channel=Link.Channel.MAIL, status=Mail.Status.SENT)
    return can_send_mail(clinic) and (test.exists() or sent.exists())


def _has_two_step(clinic: Clinic) -> bool:
    admins = clinic.memberships.filter(
        role=Membership.Role.ADMIN, user__is_active=True, user__last_login__isnull=False
    )
    return two_step.is_required() or not admins.filter(user__totpdevice=None).exists()


def _has_backup(clinic: Clinic) -> bool:
    """Earlier releases noted one only in the audit trail."""
    audited = AuditEvent.objects.filter(clinic=None, verb=Verb.EXPORTED, subject=Subject.SITE)
    return LastEvent.objects.filter(kind=LastEvent.Kind.BACKUP).exists() or audited.exists()


STEPS = [
    SetupStep(
        "contact",
        _("Telephone and reply address"),
        _("A patient who needs help must be able to reach you."),
        _can_be_reached,
    ),
    SetupStep(
        "schedule",
        _("Schedule"),
        _("It decides when each patient is asked."),
        _has_chosen_schedule,
    ),
    SetupStep(
        "wording",
        _("Licensed wording"),
        _("Scores from our sample wording cannot be compared with published Oxford scores."),
        lambda clinic: not sample_wording_in_use(clinic),
    ),
    SetupStep(
        "privacy",
        _("Privacy notice"),
        _("Patients have a right to know what happens to their answers."),
        _has_privacy_notice,
    ),
    SetupStep(
        "mail",
        _("Test e-mail"),
        _("If mail does not go out, it looks as if patients do not answer."),
        _has_sent_mail,
        Confirmed.NO_MAIL,
    ),
    SetupStep(
        "two_step",
        _("Two-step sign-in"),
        _("A stolen password alone must not open your patients’ records."),
        _has_two_step,
    ),
    SetupStep(
        "backup",
        _("Backup"),
        _("Answers that are lost cannot be asked for again."),
        _has_backup,
        Confirmed.OWN_BACKUP,
    ),
]


def next_step(membership: Membership) -> SetupStep | None:
    """The first open one, for an administrator's reminder. A finished list costs no query."""
    clinic = membership.clinic
    if not membership.is_admin or clinic.is_set_up:
        return None
    step = next((step for step in STEPS if not step.is_done(clinic)), None)
    _keep(clinic, Confirmed.FINISHED, step is None)
    return step


def open_steps(clinic: Clinic) -> list[SetupStep]:
    """Looks at every fact afresh, so a finished list can open again."""
    steps = [step for step in STEPS if not step.is_done(clinic)]
    if not clinic.is_demo:
        _keep(clinic, Confirmed.FINISHED, not steps)
    return steps


@transaction.atomic
def confirm(*, actor: Actor, clinic: Clinic, what: Confirmed, is_so: bool = True) -> None:
    if _keep(clinic, what, is_so):
        record(
            actor, Verb.CHANGED, Subject.CLINIC, clinic=clinic, patient=None, **{what.value: is_so}
        )


@transaction.atomic
def choose_schedule(*, actor: Actor, clinic: Clinic, schedule: Schedule) -> None:
    save_schedule(actor=actor, schedule=schedule, is_default=True)
    confirm(actor=actor, clinic=clinic, what=Confirmed.SCHEDULE)


def _keep(clinic: Clinic, what: Confirmed, is_so: bool) -> bool:
    """Whether that changed anything."""
    if (what in clinic.confirmed) == is_so:
        return False
    with transaction.atomic():
        lock_clinic(clinic.pk)
        clinic.refresh_from_db(fields=["confirmed"])
        others = [each for each in clinic.confirmed if each != what]
        clinic.confirmed = [*others, what.value] if is_so else others
        clinic.save(update_fields=["confirmed"])
    return True
