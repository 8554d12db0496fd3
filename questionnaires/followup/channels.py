"""By which channel a patient's next message goes: for one episode, and as conditions for lists."""

from collections.abc import Iterable, Sequence
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet

from questionnaires.followup.transport import can_send, can_send_mail, can_send_texts
from questionnaires.models import Clinic, Episode, Invitation, Link, Patient
from questionnaires.models.call import BadNumber
from questionnaires.models.clinic import MessageOrder
from questionnaires.models.mail import Mail

MAIL, TEXT = Link.Channel.MAIL, Link.Channel.TEXT
NOBODY = Q(pk__in=[])


def channel_for(episode: Episode, invitations: Sequence[Invitation], asked: str = "") -> str:
    """Blank if no message can reach the patient. The episode comes from `with_history`.

    `invitations` are those of one form, and `asked` is the channel that staff named for it.
    """
    clinic, patient = episode.clinic, episode.patient
    # On a site that can send nothing too: the run then says that a server is needed.
    is_mailed = can_send_mail(clinic) or not can_send_texts(clinic)
    channels: list[str] = [MAIL] if patient.email and (is_mailed or asked == MAIL) else []
    is_texted = can_send_texts(clinic) and clinic.message_order != MessageOrder.NO_TEXTS
    if patient.mobile and not mobile_mark(episode) and (is_texted or asked == TEXT):
        channels.append(TEXT)
    refused = {
        mail.channel
        for each in invitations
        for mail in each.mails.all()
        if mail.is_refused and mail.tried_at >= (each.mail_requested_at or mail.tried_at)
    }
    wanted = asked or patient.preferred_channel
    if wanted not in (MAIL, TEXT):
        wanted = next_in_order(clinic, [mail.channel for mail in sent_mails(invitations)])
    return min(
        channels,
        key=lambda each: (
            not (each == asked or can_send(clinic, each)),
            each in refused,
            each != wanted,
        ),
        default="",
    )


def channel_asked(by_mail: bool, by_text: bool) -> str | None:
    """For `request_mail`, where both leave it to the ladder. None for neither."""
    if by_mail == by_text:
        return "" if by_mail else None
    return MAIL if by_mail else TEXT


def next_in_order(clinic: Clinic, used: Sequence[str]) -> str:
    match clinic.message_order:
        case MessageOrder.MAIL_THEN_TEXT:
            return TEXT if MAIL in used else MAIL
        case MessageOrder.IN_TURN:
            return TEXT if used and used[-1] == MAIL else MAIL
        case MessageOrder.TEXT:
            return TEXT
    return MAIL


def sent_mails(invitations: Iterable[Invitation]) -> list[Mail]:
    """Oldest first."""
    mails = (mail for invitation in invitations for mail in invitation.mails.all())
    sent = (mail for mail in mails if mail.status == Mail.Status.SENT)
    return sorted(sent, key=lambda mail: mail.tried_at)


def marks_on(field: str) -> QuerySet[BadNumber]:
    """For a subquery on episodes: what is known against one of the patient's numbers."""
    return BadNumber.objects.filter(
        patient=OuterRef("patient"), number=OuterRef(f"patient__{field}")
    )


def mobile_mark(episode: Any) -> str:
    """Why the patient's mobile gets no texts, if so. The episode comes from `with_history`."""
    return episode.mobile_mark or ""


# The rest are conditions on episodes.

CAN_BE_RUNG = Q(
    *(
        ~Q(**{f"patient__{field}": ""})
        & ~Exists(marks_on(field).filter(reason__in=BadNumber.NOT_TO_RING))
        for field in Patient.PHONE_FIELDS
    ),
    _connector=Q.OR,
)
HAS_POSTAL_ADDRESS = ~Q(patient__street="")
PREFERS_CALL = Q(patient__preferred_channel=Patient.Channel.CALL) & CAN_BE_RUNG
PREFERS_LETTER = Q(patient__preferred_channel=Patient.Channel.LETTER) & HAS_POSTAL_ADDRESS

GETS_SCHEDULED_MESSAGES = Q(patient__consent=Patient.Consent.GIVEN) & ~(
    PREFERS_CALL | PREFERS_LETTER
)


def can_be_mailed(clinic: Clinic) -> Q:
    return ~Q(patient__email="") if can_send_mail(clinic) else NOBODY


def can_be_texted(clinic: Clinic) -> Q:
    if not can_send_texts(clinic):
        return NOBODY
    has_mobile = Q(~Q(patient__mobile=""), ~Exists(marks_on("mobile")))
    if clinic.message_order != MessageOrder.NO_TEXTS:
        return has_mobile
    asked = Invitation.objects.usable().filter(episode=OuterRef("pk"), requested_channel=TEXT)
    return Q(has_mobile, Exists(asked))
