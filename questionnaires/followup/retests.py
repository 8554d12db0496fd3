"""Asking a patient to answer the same form again, soon enough for the joint to be unchanged."""

from collections.abc import Iterable
from datetime import timedelta

from django.db import transaction
from django.db.models import Exists, OuterRef, Q
from django.utils import timezone

from questionnaires.access.audit import Actor
from questionnaires.catalogue import OXFORD
from questionnaires.followup.invitations import check_can_be_asked, create_invitation, request_mail
from questionnaires.followup.locks import lock_episode
from questionnaires.followup.time_points import next_treatment
from questionnaires.followup.timing import start_of
from questionnaires.models import Clinic, Invitation, Patient, Response, Wording
from questionnaires.phrases import InputError, Phrase, gettext_noop
from questionnaires.wording.published import live_wordings

ASK_WITHIN = timedelta(days=14)
ANSWER_WITHIN = timedelta(days=21)
"""Both count from the first form. The questions' four weeks then still overlap."""


def why_no_retest(form: Response) -> Phrase | None:
    """Why the form can have no retest, as far as that takes no query."""
    today, treated = form.episode.clinic.today(), form.episode.treatment_date
    if form.instrument_id not in OXFORD:
        return Phrase(gettext_noop("Only an Oxford score can have a retest."))
    if form.voided_at or form.retest_of_id or form.wording_id is None or None in form.answers:
        return Phrase(
            gettext_noop("A retest needs a complete first form whose wording is recorded.")
        )
    if form.completed_on is None or today - form.completed_on > ASK_WITHIN:
        text = gettext_noop("A retest must be requested within %(days)s days of the first form.")
        return Phrase(text, {"days": ASK_WITHIN.days})
    if treated and form.completed_on <= treated <= today:
        return Phrase(gettext_noop("The treatment would come between the two forms."))
    return None


def check_can_be_retested(form: Response) -> None:
    check_can_be_asked(form.episode)
    if reason := why_no_retest(form):
        raise InputError(reason.template, field="", **reason.values)
    if form.retests.filter(voided_at=None).exists():
        raise InputError(gettext_noop("This form already has a retest."))
    if live_wordings(form.instrument_id).get(form.language) != form.wording:
        raise InputError(
            gettext_noop("The wording has changed since this form, so a retest would not match it.")
        )


@transaction.atomic
def request_retest(*, actor: Actor, form: Response) -> Invitation:
    """The form's open retest invitation, or else a new one."""
    episode = lock_episode(form.episode_id)
    form.refresh_from_db()
    form.episode = episode
    check_can_be_retested(form)
    if waiting := Invitation.objects.usable().filter(retest_of=form).first():
        return waiting
    assert form.completed_on is not None
    # `create_invitation` ends it sooner where a treatment comes first.
    closes = start_of(form.completed_on + ANSWER_WITHIN + timedelta(days=1), episode.clinic)
    return create_invitation(
        actor=actor,
        episode=episode,
        instrument=form.instrument_id,
        language=form.language,
        expires_at=closes,
        retest_of=form,
    )


@transaction.atomic
def mail_retests(*, actor: Actor, forms: Iterable[Response]) -> None:
    """Queue them for `send_due`: all, or none if one cannot be asked."""
    for form in sorted(forms, key=lambda form: form.episode_id):
        invitation = request_retest(actor=actor, form=form)
        if invitation.mail_requested_at is None:
            request_mail(actor=actor, invitation=invitation)


def candidates(clinic: Clinic, wording: Wording) -> list[Response]:
    """The newest fit form of each patient who has not been asked for a retest of this wording."""
    if wording not in live_wordings(wording.edition.instrument_id).values():
        return []
    # One that expired or was revoked may be asked again; one that was declined may not.
    asked = Invitation.objects.filter(
        Q(status__in=[Invitation.Status.COMPLETED, Invitation.Status.DECLINED])
        | Q(status=Invitation.Status.OPEN, expires_at__gt=timezone.now()),
        episode__patient=OuterRef("episode__patient"),
        retest_of__wording=wording,
    )
    today = clinic.today()
    recent = (
        Response.objects.counted()
        .filter(~Exists(asked), episode__clinic=clinic, episode__is_cancelled=False)
        .filter(wording=wording, completed_on__gte=today - ASK_WITHIN)
        .select_related("episode__patient", "episode__clinic")
        .prefetch_related("episode__patient__episodes")
    )
    newest: dict[Patient, Response] = {}
    for form in recent.order_by("completed_on", "pk"):
        patient = form.episode.patient
        treated_again = next_treatment(form.episode, patient.episodes.all())
        if patient.can_be_asked and not why_no_retest(form) and (treated_again or today) >= today:
            newest[patient] = form
    return list(newest.values())
