"""Who reads what is sent: an address or a number may be shared, or may have been a stranger's."""

from collections.abc import Iterable

from django.db.models import Q
from django.db.models.functions import Lower

from questionnaires import rows
from questionnaires.followup.invitations import use_own_language
from questionnaires.models import Invitation, Link, Patient, Response
from questionnaires.models.mail import Mail
from questionnaires.models.progress import ProgressLink

ADDRESS_FIELDS = {Link.Channel.MAIL: "email", Link.Channel.TEXT: "mobile"}
USE_FIELDS: dict[str, str] = {
    Link.Channel.MAIL: "was_used_by_mail",
    Link.Channel.TEXT: "was_used_by_text",
}


def sharing_address(patient: Patient, *channels: str) -> list[Patient]:
    """The clinic's other patients with this e-mail address, or this address on any of `channels`.

    `patient` may be unsaved.
    """
    same = Q()
    if patient.email and (Link.Channel.MAIL in channels or not channels):
        same |= Q(clinic=patient.clinic_id, lower_email=patient.email.lower())
    if patient.mobile and Link.Channel.TEXT in channels:
        same |= Q(clinic=patient.clinic_id, mobile=patient.mobile)
    others = Patient.objects.alias(lower_email=Lower("email")).exclude(pk=patient.pk)
    return list(others.filter(same)) if same else []


def name_to_show(patient: Patient, *channels: str) -> str:
    """What tells a message or a form from that of someone at the same address, or nothing."""
    others = sharing_address(patient, *channels or ADDRESS_FIELDS)
    if not others:
        return ""
    for field in ("given_name", "name"):
        own, *theirs = (" ".join(getattr(each, field).split()) for each in (patient, *others))
        if own and own.casefold() not in map(str.casefold, theirs):
            return own
    # Only its end, since the whole may be a national number.
    ending = f"ID ...{''.join(patient.identifier.split())[-3:]}"
    return f"{own} ({ending})" if own else ending


def note_use(link: Link, invitation: Invitation) -> None:
    """Someone has ticked, sent or declined it through this link."""
    if (field := USE_FIELDS.get(link.channel)) and not getattr(invitation, field):
        setattr(invitation, field, True)
        rows.update([invitation], field)


def leave_old_address(patient: Patient, channel: Link.Channel) -> None:
    """Its messages no longer count, so the new one gets its own. See also `end_links`."""
    invitations = Invitation.objects.open().filter(episode__patient=patient)
    Mail.objects.filter(invitation__in=invitations, channel=channel).delete()
    end_links(patient, channel)


def end_links(patient: Patient, channel: Link.Channel) -> None:
    """End what their reader could see or had begun. The caller has locked the patient's episodes.

    What was sent or declined through them stands until staff have said whose it was.
    """
    invitations = Invitation.objects.filter(episode__patient=patient)
    Link.objects.filter(invitation__in=invitations, channel=channel).delete()
    end_progress_links(patient)

    used = invitations.filter(**{USE_FIELDS[channel]: True})
    # These start from a stored form's answers, which may be the stranger's or changed by them.
    follows_on = Q(completes__invitation__in=used) | Q(retest_of__invitation__in=used)
    invitations.filter(follows_on | Q(pk__in=used, completes__isnull=False)).close(
        Invitation.Status.LAPSED
    )
    used.open().update(draft={}, draft_times={}, wording=None)
    use_own_language(patient, used.open())
    used.filter(status__in=Invitation.REPLIED).update(is_in_doubt=True)
    used.update(**{USE_FIELDS[channel]: False})


def end_progress_links(patient: Patient) -> None:
    """All of them, since staff may have passed one on by any channel."""
    ProgressLink.objects.filter(episode__patient=patient).delete()


def has_replied_through(patient: Patient, channel: Link.Channel) -> bool:
    """Whether a change of address would put a form or a decline in doubt."""
    used = Invitation.objects.filter(episode__patient=patient, **{USE_FIELDS[channel]: True})
    standing = Q(status=Invitation.Status.DECLINED)
    standing |= Q(response__isnull=False, response__voided_at=None)
    return used.filter(standing).exists()


def still_in_doubt(
    invitations: Iterable[Invitation], responses: Iterable[Response]
) -> list[Invitation]:
    """Declines, and forms not since voided or moved, that came through an address since changed."""
    answered = {form.invitation_id for form in responses if form.voided_at is None}
    return [
        each
        for each in invitations
        if each.is_in_doubt and (each.status == Invitation.Status.DECLINED or each.pk in answered)
    ]


def replies_in_doubt(patient: Patient) -> list[Invitation]:
    doubted = Invitation.objects.filter(episode__patient=patient, is_in_doubt=True)
    responses = Response.objects.filter(invitation__in=doubted)
    return still_in_doubt(doubted.select_related("episode").order_by("closed_at"), responses)
