"""The record of each message's attempts. Callers hold the episode's lock, except to renew."""

from datetime import datetime, timedelta

from django.db.models import F
from django.utils import timezone

from questionnaires.access.mail_faults import OF_ONE_NUMBER, Fault
from questionnaires.models import Invitation, Link
from questionnaires.models.mail import MOST_DOUBTS, Mail

CLAIM_LASTS = timedelta(minutes=5)
"""Longer than the steps before the server's last reply. The wait for that renews the claim."""

RENEW_AFTER = timedelta(seconds=30)

QUICK_RETRIES = 3
"""After this many attempts, a refused message is tried only once a day."""


def claim(*invitations: Invitation, channel: str = Link.Channel.MAIL) -> list[Mail] | None:
    """For one message about all of them. None if another run has any, or it is too soon."""
    # Never before the request, or a machine with a slow clock would not count its own message.
    asked = (each.mail_requested_at or each.created_at for each in invitations)
    now = max(timezone.now(), *asked)
    unsent = Mail.objects.filter(invitation__in=invitations).exclude(status=Mail.Status.SENT)
    earlier = list(unsent.select_related("invitation"))
    if [mail for mail in earlier if _holds_up(mail, channel, now)]:
        return None
    tried = {mail.invitation_id: mail for mail in earlier if mail.channel == channel}
    claims = []
    for invitation in invitations:
        mail = tried.get(invitation.pk) or Mail(channel=channel, attempts=0)
        mail.invitation = invitation
        mail.status, mail.tried_at = Mail.Status.SENDING, now
        mail.attempts += 1
        mail.save()
        claims.append(mail)
    return claims


def _holds_up(mail: Mail, channel: str, now: datetime) -> bool:
    age = now - mail.tried_at
    is_asked_again = (mail.invitation.mail_requested_at or mail.tried_at) > mail.tried_at
    if mail.status == Mail.Status.SENDING:
        if age < CLAIM_LASTS:
            return True
        # Its run was killed, before or after the server took the message.
        settle(mail, Fault.UNCONFIRMED)
        mail.refresh_from_db()
        return mail.status == Mail.Status.SENT
    is_resting = mail.is_refused and mail.attempts >= QUICK_RETRIES and age.days < 1
    return is_resting and mail.channel == channel and not is_asked_again


def renew(mail: Mail) -> None:
    if (now := timezone.now()) - mail.tried_at >= RENEW_AFTER:
        mail.tried_at = now
        Mail.objects.filter(pk=mail.pk, status=Mail.Status.SENDING).update(tried_at=now)


def settle(mail: Mail, fault: Fault | None, *, may_repeat: bool = True) -> bool:
    """End the claim. False if it is gone, as when the patient was given a new address meanwhile."""
    row = Mail.objects.filter(pk=mail.pk)
    if fault is None:
        return bool(row.update(status=Mail.Status.SENT, fault=""))
    row = row.exclude(status=Mail.Status.SENT)
    if fault == Fault.UNCONFIRMED:
        is_last = mail.doubts + 1 >= MOST_DOUBTS or not may_repeat
        status = Mail.Status.SENT if is_last else Mail.Status.FAILED
        return bool(row.update(status=status, fault=fault, doubts=F("doubts") + 1))
    is_final = fault in (Fault.ADDRESS, Fault.MESSAGE, *OF_ONE_NUMBER)
    return bool(
        row.update(status=Mail.Status.REFUSED if is_final else Mail.Status.FAILED, fault=fault)
    )
