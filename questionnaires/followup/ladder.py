"""One form's ladder: its messages, and then the call list or a letter.

`reminders` and `channels` say when and how each message goes. Here is who has come to the end of
them. That changes with the date, so it is a live query and nothing is kept.
"""

from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.db.models import Exists, F, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce, TruncDate
from django.db.models.lookups import GreaterThan, GreaterThanOrEqual
from django.utils import timezone

from questionnaires.catalogue import MAIN_CODES
from questionnaires.followup import backlog
from questionnaires.followup.channels import (
    CAN_BE_RUNG,
    HAS_POSTAL_ADDRESS,
    NOBODY,
    PREFERS_CALL,
    PREFERS_LETTER,
)
from questionnaires.followup.due import due_episodes
from questionnaires.followup.reminders import patients_messages
from questionnaires.followup.timing import start_of
from questionnaires.models import Clinic, Episode, Invitation, Link, Patient
from questionnaires.models.call import BadNumber, Call
from questionnaires.models.clinic import LastStep
from questionnaires.models.letter import ShortCode

LAST_CALL = timedelta(days=4)
"""This close to a window's end, nobody waits for the remaining steps."""

LETTER_WAIT = timedelta(days=14)
"""A letter that has brought no answer by then is followed by a call."""

CALLS_BEFORE_LETTER = 3
"""After so many with no answer, a letter goes too."""

HELD_UP_DAYS = 3
"""A reminder that is this late is no longer waited for."""


def owed_forms(clinic: Clinic, only: Callable[[Clinic, bool], Q] = lambda *_: Q()) -> QuerySet[Any]:
    """The episodes that are due, and those whose form staff sent outside any schedule.

    Each has `due_point`, `due_since` and `due_until`. `only` is told which of the two it filters.
    """
    due, asked = due_episodes(clinic), _asked_by_staff(clinic)
    found = Episode.objects.filter(
        Q(pk__in=due.filter(only(clinic, True)).values("pk"))
        | Q(pk__in=asked.filter(only(clinic, False)).values("pk"))
    )
    return found.annotate(
        **{
            name: Coalesce(
                *(
                    Subquery(each.filter(pk=OuterRef("pk")).values(name)[:1])
                    for each in (due, asked)
                )
            )
            for name in ("due_point", "due_since", "due_until")
        }
    )


def _asked_by_staff(clinic: Clinic) -> QuerySet[Any]:
    requests = backlog.standing_requests(clinic).filter(
        instrument__in=MAIN_CODES, retest_of=None, completes=None
    )
    episodes = Episode.objects.filter(invitations__in=requests.values("pk")).annotate(
        due_point=F("invitations__time_point"),
        due_since=TruncDate("invitations__mail_requested_at", tzinfo=clinic.zone),
        due_until=TruncDate(F("invitations__expires_at") - timedelta(days=1), tzinfo=clinic.zone),
    )
    return episodes.exclude(pk__in=due_episodes(clinic).values("pk"))


def to_ring(clinic: Clinic, *, with_later: bool = False) -> QuerySet[Any]:
    """The call list, the soonest to close first. A patient has a row for each form.

    `with_later` adds those who are to be called back after today. Each has `call_back_on`.
    """
    last_call = Call.objects.filter(patient=OuterRef("patient")).order_by("-at", "-pk")
    forms = owed_forms(clinic, _needs_call).annotate(
        call_back_on=Subquery(last_call.values("call_back_on")[:1])
    )
    if not with_later:
        forms = forms.filter(Q(call_back_on=None) | Q(call_back_on__lte=clinic.today()))
    return forms.order_by("due_until", "patient", "pk")


def needs_letter(clinic: Clinic, is_due: bool) -> Q:
    """For `owed_forms`. It takes all who cannot be rung, even with no address on record."""
    unanswered = Call.objects.alias(day=TruncDate("at", tzinfo=clinic.zone)).filter(
        patient=OuterRef("patient"), outcome=Call.Outcome.NO_ANSWER, day__gte=OuterRef("due_since")
    )
    calls = backlog.count(unanswered.order_by())
    is_rung_in_vain = Q(GreaterThanOrEqual(calls, CALLS_BEFORE_LETTER))
    return (_letter_comes_first(clinic) | ~CAN_BE_RUNG | is_rung_in_vain) & _is_past_messages(
        clinic, is_due
    )


def _needs_call(clinic: Clinic, is_due: bool) -> Q:
    if clinic.last_step == LastStep.LETTER_ONLY:
        return PREFERS_CALL | (
            CAN_BE_RUNG & ~HAS_POSTAL_ADDRESS & _is_past_messages(clinic, is_due)
        )
    today = clinic.today()
    old_letters = letters_in_round(clinic).filter(printed_on__lte=today - LETTER_WAIT)
    is_next = (~_letter_comes_first(clinic) | Exists(old_letters)) & _is_past_messages(
        clinic, is_due
    )
    is_closing = Q(due_until__lte=today + LAST_CALL) & ~backlog.is_revoked() if is_due else NOBODY
    return CAN_BE_RUNG & (is_closing | is_next)


def _letter_comes_first(clinic: Clinic) -> Q:
    if clinic.last_step == LastStep.CALL:
        return PREFERS_LETTER
    return HAS_POSTAL_ADDRESS & ~PREFERS_CALL


def _is_past_messages(clinic: Clinic, is_due: bool) -> Q:
    """None can reach the patient, or the last has had its time."""
    sent = backlog.sent_in_round(clinic)

    def none_for(days: int) -> Q:
        # About any joint, since the patient is rung once for all of them.
        since = start_of(clinic.today() - timedelta(days - 1), clinic)
        return ~Q(Exists(patients_messages().filter(tried_at__gte=since)))

    are_spent = Q(GreaterThan(backlog.count(sent), clinic.reminder_limit))
    are_held_up = Exists(sent) & none_for(clinic.reminder_days + HELD_UP_DAYS)
    is_over = none_for(clinic.reminder_days) & (are_spent | are_held_up)
    return backlog.not_reached(clinic, is_due) | is_over


def letters_in_round(clinic: Clinic) -> QuerySet[Any]:
    """For a subquery on `owed_forms`: the form's letters that still work."""
    return ShortCode.objects.alias(printed_on=TruncDate("created_at", tzinfo=clinic.zone)).filter(
        # The schedule's letters from before the send day were for an earlier treatment date.
        Q(printed_on__gte=OuterRef("due_since")) | Q(invitation__is_scheduled=False),
        channel=Link.Channel.LETTER,
        invitation__episode=OuterRef("pk"),
        invitation__time_point=OuterRef("due_point"),
        invitation__status=Invitation.Status.OPEN,
        invitation__expires_at__gt=timezone.now(),
    )


def numbers_to_ring(patient: Patient) -> dict[str, str]:
    """By field, in the order to try them. For a list, prefetch `bad_numbers`."""
    marks = patient.bad_numbers.all()
    wrong = {mark.number for mark in marks if mark.reason in BadNumber.NOT_TO_RING}
    numbers = {field: getattr(patient, field) for field in Patient.PHONE_FIELDS}
    return {field: number for field, number in numbers.items() if number and number not in wrong}
