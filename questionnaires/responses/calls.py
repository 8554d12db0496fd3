"""Recording a call that brought no answers, and what it shows about a number."""

from datetime import date

from django.db import transaction
from django.utils.formats import date_format

from questionnaires.access.audit import Subject, Verb, record
from questionnaires.followup.addresses import end_links
from questionnaires.followup.ladder import numbers_to_ring, owed_forms
from questionnaires.followup.locks import lock_episodes
from questionnaires.followup.refiling import refile
from questionnaires.models import Link, Patient, User
from questionnaires.models.call import BadNumber, Call
from questionnaires.models.mail import Mail
from questionnaires.phrases import InputError, gettext_noop
from questionnaires.responses.declining import decline_for_patient


@transaction.atomic
def record_call(
    *,
    actor: User,
    patient: Patient,
    outcome: Call.Outcome,
    number: str = "",
    call_back_on: date | None = None,
) -> Call:
    """It is about every form that the patient owes today, so a decline is for each of them."""
    episodes = lock_episodes(patient)
    patient.refresh_from_db()
    forms = list(owed_forms(patient.clinic).filter(patient=patient))
    if not forms:
        raise InputError(gettext_noop("No form is due from this patient any more."))
    call = Call(patient=patient, by=actor, outcome=Call.Outcome(outcome), number=number)
    if (number or outcome == Call.Outcome.WRONG_NUMBER) and (
        number not in numbers_to_ring(patient).values()
    ):
        raise InputError(
            gettext_noop("This is not one of the numbers to ring. Reload the page."),
            field="number",
        )
    if outcome == Call.Outcome.CALL_BACK:
        _check_day(call_back_on, patient.clinic.today(), max(form.due_until for form in forms))
        call.call_back_on = call_back_on
    elif outcome == Call.Outcome.WRONG_NUMBER:
        patient.bad_numbers.update_or_create(
            number=number, defaults={"reason": BadNumber.Reason.WRONG}
        )
        if number == patient.mobile:
            end_links(patient, Link.Channel.TEXT)
            refile(*(episode.pk for episode in episodes))
    elif outcome == Call.Outcome.DECLINED:
        for episode in forms:
            decline_for_patient(actor=actor, episode=episode)
    call.save()
    record(actor, Verb.CREATED, Subject.CALL, patient=patient, call=str(outcome))
    return call


def _check_day(day: date | None, today: date, last_day: date) -> None:
    if day is None or not today <= day <= last_day:
        raise InputError(
            gettext_noop("Choose a day from today until %(date)s, when the form closes."),
            field="call_back_on",
            date=date_format(last_day),
        )


@transaction.atomic
def use_number_again(*, actor: User, mark: BadNumber) -> None:
    """After a slip, or when the patient has opted in again with the gateway."""
    patient = mark.patient
    lock_episodes(patient)
    BadNumber.objects.filter(pk=mark.pk).delete()
    Mail.objects.filter(
        invitation__episode__patient=patient, channel=Link.Channel.TEXT, status=Mail.Status.REFUSED
    ).delete()
    record(actor, Verb.CHANGED, Subject.PATIENT, patient=patient, number_cleared=True)
