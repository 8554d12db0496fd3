"""Sending what is due.

Each message is claimed in one short transaction, sent with no lock held, and marked in a second.
A run that dies in between leaves a claim, which a later run takes over: one repeat, never a loss.
"""

import time
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import DatabaseError, InterfaceError, connection, transaction
from django.utils import timezone

from questionnaires.access.audit import Actor, Origin, Subject, Verb, record
from questionnaires.access.mail_faults import OF_ONE_ADDRESS, OF_ONE_NUMBER, Fault, MailError
from questionnaires.followup import claims
from questionnaires.followup.channels import MAIL, TEXT
from questionnaires.followup.failures import note_failure
from questionnaires.followup.groups import join
from questionnaires.followup.invitations import check_can_be_opened, invitation_for, request_mail
from questionnaires.followup.links import digest, issue_link
from questionnaires.followup.locks import lock_episode, lock_episodes_of
from questionnaires.followup.messages import compose, compose_text
from questionnaires.followup.reminders import NextMail, due_messages, requested_mails
from questionnaires.followup.timing import is_daytime
from questionnaires.followup.transport import MailTransport, TextTransport
from questionnaires.models import Clinic, Episode, Invitation, Link, Patient
from questionnaires.models.last_event import LastEvent, note_event
from questionnaires.models.mail import Mail
from questionnaires.models.upload import drop_stale_uploads
from questionnaires.phrases import InputError

DOUBLE_CLICK = timedelta(minutes=1)
"""A second request from a page within this time, as from a reload, sends no second message."""

IN_A_ROW = {Fault.POLICY: 5, Fault.INTERRUPTED: 2, Fault.UNCONFIRMED: 2}
"""These may concern one message, so only several stop a channel. Other faults do at once."""

STOP_GRACE_SECONDS = 15
"""How long a run that is told to stop still waits for the server's reply."""

MARKING_TRIES = 20
"""One a second: a database that restarts must not make a sent message go again."""


@dataclass
class Report:
    sent: int = 0
    texts: int = 0
    """Of those sent."""
    held: int = 0
    """Claimed by another run, refused too often to try again today, or in a gateway's pause."""
    failed: int = 0
    problems: list[str] = field(default_factory=list)
    """In English, and free of names and addresses."""

    def __str__(self) -> str:
        counts = f"Sent {self.sent}, failed {self.failed}, held back {self.held}."
        return f"{counts} By text: {self.texts}." if self.texts else counts


def do_regular_work(
    *, in_daytime: bool = False, should_stop: Callable[[], bool] = lambda: False
) -> Report:
    """All that the timer, or `serve --send-due`, is there for."""
    note_event(LastEvent.Kind.RUN)
    expired = Invitation.objects.open().filter(expires_at__lte=timezone.now())
    expired.exclude(draft={}).update(draft={}, draft_times={})
    drop_stale_uploads()
    run = Run(Origin.COMMAND, settings.EMAIL_REPLY_TIMEOUT, in_daytime, should_stop)
    return run.send_due(Clinic.objects.order_by("pk"))


def send_due(*, clinics: Iterable[Clinic], actor: Actor = Origin.COMMAND) -> Report:
    return Run(actor, settings.EMAIL_PAGE_REPLY_TIMEOUT).send_due(clinics)


def mail_now(*, actor: Actor, invitation: Invitation, channel: str = Link.Channel.MAIL) -> bool:
    """Queue it and try at once. False if that failed, in which case `send_due` tries again."""
    with transaction.atomic():
        lock_episode(invitation.episode_id)
        just_asked = Invitation.objects.filter(
            pk=invitation.pk,
            mail_requested_at__gt=timezone.now() - DOUBLE_CLICK,
            requested_channel=channel,
        )
        if not just_asked.exists():
            request_mail(actor=actor, invitation=invitation, channel=channel)
    mails = requested_mails(invitation.episode.clinic, pk=invitation.episode_id)
    run = Run(actor, settings.EMAIL_PAGE_REPLY_TIMEOUT)
    left = run.send([mail for mail in mails if mail.invitation == invitation])
    if run.report.sent or run.report.failed or left:
        return bool(run.report.sent)
    # Nothing was due: it has gone already, unless the number is one that gets no texts.
    return invitation.mails.exists()


class Run:
    def __init__(
        self,
        actor: Actor,
        reply_timeout: float,
        in_daytime: bool = False,
        should_stop: Callable[[], bool] = lambda: False,
    ) -> None:
        self.actor, self.in_daytime, self.should_stop = actor, in_daytime, should_stop
        self.mail_transport = MailTransport(reply_timeout, self._while_waiting)
        self.transports: dict[str, Any] = {MAIL: self.mail_transport, TEXT: TextTransport()}
        self.report = Report()
        self.claims: list[Mail] = []
        self.faults_in_a_row: Counter[str] = Counter()
        self.down: set[str] = set()
        """The channels that this run has given up on."""
        self.grace_left = STOP_GRACE_SECONDS

    def send_due(self, clinics: Iterable[Clinic]) -> Report:
        started = timezone.now()
        awake = [clinic for clinic in clinics if self._may_send(clinic)]
        due = [mails[0] for clinic in awake for mails in due_messages(clinic).values()]
        behind = {mail.episode.clinic_id for mail in self.send(sorted(due, key=_turn))}
        cleared = [clinic.pk for clinic in awake if clinic.pk not in behind]
        Clinic.objects.filter(pk__in=cleared).update(mail_cleared_at=started)
        return self.report

    def send(self, due: Sequence[NextMail]) -> list[NextMail]:
        """Returns those that are left through no fault of their address."""
        left, refused = self._send_each(due)
        # What an address refuses may go by the other channel, and need not wait for another run.
        others = [
            other
            for mail in refused
            for other in _still_due(mail)[:1]
            if other.channel != mail.channel
        ]
        return left + self._send_each(others)[0]

    def _send_each(self, due: Sequence[NextMail]) -> tuple[list[NextMail], list[NextMail]]:
        left, refused = [], []
        with closing(self.mail_transport):
            for mail in due:
                try:
                    if not self._try(mail):
                        left.append(mail)
                except Episode.DoesNotExist:
                    continue  # The patient was erased during the run.
                except InputError as error:
                    self._fail(error, mail)
                    fault = getattr(error, "fault", None)
                    if fault not in OF_ONE_ADDRESS:
                        left.append(mail)
                    if fault in (*OF_ONE_ADDRESS, Fault.MESSAGE):
                        refused.append(mail)
        return left, refused

    def _try(self, mail: NextMail) -> bool:
        """False if it must wait for a later run."""
        if not self._may_send(mail.episode.clinic):
            return False
        if mail.channel in self.down:
            self.report.failed += 1
            return False
        try:
            is_open = self.transports[mail.channel].open(mail.episode.clinic)
        except MailError:
            self.down.add(mail.channel)
            raise
        if is_open:
            self._send_one(mail)
        else:
            self.report.held += 1
        return is_open

    def _may_send(self, clinic: Clinic) -> bool:
        return not self.should_stop() and (is_daytime(clinic) or not self.in_daytime)

    def _fail(self, error: InputError, mail: NextMail) -> None:
        if isinstance(error, MailError) and error.fault not in (*OF_ONE_ADDRESS, Fault.MESSAGE):
            self.faults_in_a_row[mail.channel] += 1
            if self.faults_in_a_row[mail.channel] >= IN_A_ROW.get(error.fault, 1):
                self.down.add(mail.channel)
        clinic = None if mail.channel in self.down else mail.episode.clinic
        place = f"Clinic {clinic.code}, episode {mail.episode.pk}: " if clinic else ""
        self.report.failed += 1
        self.report.problems.append(f"{place}{error}")
        note_failure(error, mail.channel, clinic)

    def _send_one(self, wanted: NextMail) -> None:
        channel = wanted.channel
        with transaction.atomic():
            lock_episodes_of(wanted.episode.patient_id)
            due = _still_due(wanted)
            if not due or due[0].channel != channel:
                return
            invitations = self._invitations(due)
            self.claims = claims.claim(*invitations, channel=channel) or []
            if not self.claims:
                self.report.held += 1
                return
            join(invitations)
            link = issue_link(invitations[0], Link.Channel(channel))
            write = compose_text if channel == TEXT else compose
            message = write(invitations[0], link, all(each.is_reminder for each in due))
        patient = due[0].episode.patient
        try:
            self.transports[channel].send(message, patient)
        except MailError as error:
            self._mark(patient, error.fault)
            if error.fault != Fault.UNCONFIRMED:
                Link.objects.filter(digest=digest(link.rpartition("/")[2])).delete()
            raise
        self._mark(patient, None)
        self.report.sent += 1
        self.report.texts += channel == TEXT
        self.faults_in_a_row[channel] = 0

    def _invitations(self, due: Sequence[NextMail]) -> list[Invitation]:
        """A form that cannot be asked, as for want of a wording, holds up no other joint's."""
        invitations, errors = [], []
        for mail in due:
            try:
                invitation = mail.invitation or invitation_for(
                    actor=self.actor, episode=mail.episode, time_point=mail.time_point
                )
                check_can_be_opened(invitation)
                invitations.append(invitation)
            except InputError as error:
                errors.append((error, mail))
        if not invitations:
            raise errors[0][0]
        for problem in errors:
            self._fail(*problem)
        return invitations

    def _mark(self, patient: Patient, fault: Fault | None) -> None:
        for tries_left in reversed(range(MARKING_TRIES)):
            try:
                _settle(self.actor, patient, self.claims, fault, may_repeat=self.grace_left > 0)
                return
            except (DatabaseError, InterfaceError):
                if not tries_left or connection.in_atomic_block:
                    raise
                connection.close()
                time.sleep(1)

    def _while_waiting(self) -> None:
        if self.should_stop():
            self.grace_left -= 1
            if self.grace_left <= 0:
                raise TimeoutError
        with suppress(DatabaseError, InterfaceError):
            for claim in self.claims:
                claims.renew(claim)


@transaction.atomic
def _settle(
    actor: Actor, patient: Patient, mails: list[Mail], fault: Fault | None, *, may_repeat: bool
) -> None:
    # Without the locks, another run could find the message first unsent and then unclaimed.
    for episode in sorted({mail.invitation.episode_id for mail in mails}):
        lock_episode(episode)
    for mail in [each for each in mails if claims.settle(each, fault, may_repeat=may_repeat)]:
        if fault in OF_ONE_NUMBER:
            patient.bad_numbers.get_or_create(number=patient.mobile, defaults={"reason": fault})
        elif fault is None:
            is_text = mail.channel == TEXT
            details: dict[str, Any] = {"invitation": mail.invitation_id}
            details |= {"channel": mail.channel} if is_text else {}
            record(actor, Verb.SENT, Subject.INVITATION, patient=patient, **details)
            note_event(LastEvent.Kind.TEXT_SEND if is_text else LastEvent.Kind.SEND)


def _turn(mail: NextMail) -> tuple[bool, float]:
    """What failed last goes last, so that a message which ends each run holds up no other.

    Demo clinics go first: their mailbox works even where a missing mail server ends the run.
    """
    tries = [
        each.tried_at.timestamp()
        for invitation in mail.episode.invitations.all()
        for each in invitation.mails.all()
        if each.status != Mail.Status.SENT
    ]
    return not mail.episode.clinic.is_demo, max(tries, default=0)


def _still_due(wanted: NextMail) -> list[NextMail]:
    """Asked again under the lock: another run, the patient or staff may have acted meanwhile."""
    episode = wanted.episode
    return due_messages(episode.clinic, patient=episode.patient_id).get(wanted.key, [])
