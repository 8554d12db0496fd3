"""Asking a patient for a form, and for the rest of its set."""

from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from questionnaires.access.audit import Actor, Subject, Verb, record
from questionnaires.catalogue import InstrumentSpec
from questionnaires.followup.due import due_episodes
from questionnaires.followup.groups import add_parts, join, set_for
from questionnaires.followup.links import issue_link
from questionnaires.followup.locks import lock_episode, lock_episodes
from questionnaires.followup.time_points import next_treatment, time_points_of
from questionnaires.followup.timing import limit_expiry, time_point_on
from questionnaires.languages import language_name
from questionnaires.models import Episode, Invitation, Link, Patient, Response, TimePoint, User
from questionnaires.models.instrument import find_spec
from questionnaires.phrases import InputError, Phrase, gettext_noop
from questionnaires.wording.published import all_live_wordings, live_wordings


@transaction.atomic
def create_invitation(
    *,
    actor: Actor,
    episode: Episode,
    instrument: str,
    language: str,
    time_point: str = "",
    expires_at: datetime | None = None,
    retest_of: Response | None = None,
) -> Invitation:
    """With no `time_point`, it is for the one whose window is open today."""
    invitation = _checked(episode, instrument, language, time_point, expires_at)
    invitation.retest_of = retest_of
    return _save_new(actor, invitation)


def _checked(
    episode: Episode,
    instrument: str,
    language: str,
    time_point: str,
    expires_at: datetime | None = None,
) -> Invitation:
    spec = find_spec(instrument)
    check_published(spec, language, live_wordings(spec.code))
    return build_invitation(
        episode,
        spec,
        language,
        points=time_points_of(episode),
        others=episode.patient.episodes.all(),
        time_point=time_point,
        expires_at=expires_at,
    )


def _save_new(actor: Actor, invitation: Invitation) -> Invitation:
    invitation.save()
    patient = invitation.episode.patient
    record(actor, Verb.CREATED, Subject.INVITATION, patient=patient, invitation=invitation.pk)
    return invitation


def build_invitation(
    episode: Episode,
    spec: InstrumentSpec,
    language: str,
    *,
    points: Sequence[TimePoint],
    others: Iterable[Episode],
    time_point: str = "",
    expires_at: datetime | None = None,
) -> Invitation:
    """A checked, unsaved invitation. It runs no query, so thousands can be built at once."""
    check_suits(spec, episode.joint)
    check_can_be_asked(episode)
    today, treated_again = episode.clinic.today(), next_treatment(episode, others)
    if treated_again and treated_again < today:
        raise InputError(
            gettext_noop("This joint has been treated again since. Use the later episode.")
        )
    time_point = time_point or time_point_on(today, episode, points)
    wanted = expires_at or timezone.now() + timedelta(days=episode.clinic.link_days)
    return Invitation(
        episode=episode,
        instrument_id=spec.code,
        language=language,
        time_point=time_point,
        expires_at=limit_expiry(wanted, episode, time_point, treated_again),
    )


def check_suits(spec: InstrumentSpec, joint: str) -> None:
    if not spec.suits(joint):
        raise InputError(
            gettext_noop("The %(instrument)s is for another joint. Choose one that fits."),
            instrument=Phrase(spec.abbreviation),
        )


def check_can_be_asked(episode: Episode) -> None:
    if not episode.patient.can_be_asked:
        raise InputError(
            gettext_noop(
                "Patient %(patient)s has withdrawn, has died or is anonymous, and cannot be "
                "asked. If that is wrong, edit the patient first."
            ),
            patient=episode.patient.identifier,
        )
    if episode.is_cancelled:
        raise InputError(gettext_noop("This episode is cancelled. Reinstate it first."))


def check_published(spec: InstrumentSpec, language: str, published: Collection[str]) -> None:
    if language not in published:
        raise InputError(
            gettext_noop(
                "The %(instrument)s is not published in %(language)s. "
                "Publish it under Wording, or choose another language."
            ),
            instrument=Phrase(spec.abbreviation),
            language=language_name(language),
        )


def check_can_be_opened(invitation: Invitation) -> None:
    """Its language may have been withdrawn or paused since it was made."""
    spec = invitation.spec
    check_published(spec, invitation.language, live_wordings(spec.code))


@transaction.atomic
def ask_for_form(
    *,
    actor: Actor,
    episode: Episode,
    instrument: str,
    language: str = "",
    time_point: str = "",
    also: Sequence[str] | None = None,
) -> Invitation:
    """The open invitation for this form, or else a new one, so that nobody is asked twice over.

    It stays open for the clinic's full number of days from now, unless a treatment comes first.
    Its link goes on to the questionnaires in `also`: by default, the rest of its time point's set.
    """
    episode = lock_episode(episode.pk)
    fresh = _checked(episode, instrument, language or episode.patient.language, time_point)
    same_form = Invitation.objects.usable().filter(
        episode=episode,
        instrument=fresh.instrument_id,
        time_point=fresh.time_point,
        retest_of=None,
        completes=None,
        part_of=None,
    )
    waiting = same_form.order_by("is_scheduled", "pk").last()
    lead = waiting or _save_new(actor, fresh)
    if waiting:
        lead.episode = episode
        lead.expires_at = max(lead.expires_at, fresh.expires_at)
        lead.language = language or lead.language
        lead.save(update_fields=["expires_at", "language"])
        lead.parts.open().update(expires_at=lead.expires_at)
        if language:
            use_language(language, lead.parts.open())
    specs = rest_of_set(lead) if also is None else [find_spec(code) for code in also]
    for spec in specs:
        check_suits(spec, episode.joint)
        check_published(spec, lead.language, live_wordings(spec.code))
    add_parts(actor, {lead: specs})
    return lead


def rest_of_set(lead: Invitation) -> list[InstrumentSpec]:
    """Without what has no wording in its language, or has come in by another way."""
    episode = lead.episode
    if lead.spec is not episode.main_instrument:
        return []
    specs = set_for(episode, lead.time_point, time_points_of(episode))
    if not specs:
        return []
    answered = episode.responses.counted().filter(time_point=lead.time_point, outside_window=False)
    held, live = set(answered.values_list("instrument", flat=True)), all_live_wordings()
    return [s for s in specs if (s.code, lead.language) in live and s.code not in held]


@transaction.atomic
def invitation_for(*, actor: Actor, episode: Episode, time_point: str) -> Invitation:
    """The one invitation that a scheduled time point's mails and letters share."""
    invitation = ask_for_form(
        actor=actor, episode=episode, instrument=episode.main_instrument.code, time_point=time_point
    )
    invitation.is_scheduled = True
    invitation.save(update_fields=["is_scheduled"])
    if invitation.group:
        invitation.parts.open().update(is_scheduled=True)
    return invitation


@transaction.atomic
def request_mail(*, actor: Actor, invitation: Invitation, channel: str = Link.Channel.MAIL) -> None:
    """Queue it for `send_due`, with reminders. This needs an address, but no recorded consent.

    A blank `channel` leaves the choice to the ladder.
    """
    patient = invitation.episode.patient
    is_text = channel == Link.Channel.TEXT
    if is_text and not patient.mobile:
        raise InputError(gettext_noop("The patient has no mobile number. Add one first."))
    if not (is_text or patient.email):
        raise InputError(gettext_noop("The patient has no e-mail address. Add one first."))
    invitation.mail_requested_at, invitation.requested_channel = timezone.now(), channel
    invitation.save(update_fields=["mail_requested_at", "requested_channel"])
    asked: dict[str, Any] = {"text_requested" if is_text else "mail_requested": True}
    record(
        actor, Verb.CHANGED, Subject.INVITATION, patient=patient, invitation=invitation.pk, **asked
    )


@transaction.atomic
def hand_out_link(*, actor: Actor, invitation: Invitation) -> str:
    """A link for staff to pass on. Whoever holds it can answer, so the trail says who got it."""
    patient = invitation.episode.patient
    record(actor, Verb.VIEWED, Subject.INVITATION, patient=patient, invitation=invitation.pk)
    return issue_link(invitation)


def use_own_language(patient: Patient, invitations: QuerySet[Invitation]) -> None:
    use_language(patient.language, invitations)


def use_language(language: str, invitations: QuerySet[Invitation]) -> None:
    """Wherever the form is published in it."""
    for invitation in invitations.exclude(language=language):
        if language in live_wordings(invitation.instrument_id):
            Invitation.objects.filter(pk=invitation.pk).update(language=language)


def close_invitation(invitation: Invitation, status: Invitation.Status) -> bool:
    """Close an open invitation and drop its draft. Of two callers at once, one gets True."""
    return bool(Invitation.objects.filter(pk=invitation.pk).close(status))


@transaction.atomic
def revoke_invitation(*, actor: Actor, invitation: Invitation) -> None:
    """With what is left of its set."""
    whole = Invitation.objects.filter(Q(pk=invitation.pk) | Q(part_of=invitation))
    if whole.close(Invitation.Status.REVOKED):
        patient = invitation.episode.patient
        record(actor, Verb.REVOKED, Subject.INVITATION, patient=patient, invitation=invitation.pk)


def invitation_to_answer(*, actor: User, episode: Episode, instrument: str) -> Invitation:
    """The one that is due or already open, so that every way in leads to the same form."""
    check_can_be_asked(episode)
    if instrument == episode.main_instrument.code:
        for due in due_episodes(episode.clinic).filter(pk=episode.pk):
            return invitation_for(actor=actor, episode=episode, time_point=due.due_point)
    waiting = Invitation.objects.usable().filter(episode=episode, instrument=instrument)
    # Sent back for the rest, or a part of a set that was left unfinished.
    begun = waiting.filter(Q(completes__isnull=False) | Q(part_of__isnull=False))
    return begun.last() or ask_for_form(actor=actor, episode=episode, instrument=instrument)


@transaction.atomic
def invitation_for_all_due(*, actor: User, episode: Episode, instrument: str) -> Invitation:
    """As `invitation_to_answer`. If its form is due, its link goes on to the other due joints."""
    lock_episodes(episode.patient)
    leads = [invitation_to_answer(actor=actor, episode=episode, instrument=instrument)]
    due = list(due_episodes(episode.clinic).filter(patient=episode.patient).order_by("pk"))
    if episode in due and instrument == episode.main_instrument.code:
        for other in (each for each in due if each != episode):
            # One that is not published in the patient's language must not hold up the other.
            with suppress(InputError):
                leads.append(invitation_for(actor=actor, episode=other, time_point=other.due_point))
        join(leads)
    return leads[0]
