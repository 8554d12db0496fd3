"""Who reads what is mailed: an address may be shared, or may have been a stranger's."""

from collections.abc import Iterable

from django.db.models import Q
from django.db.models.functions import Lower

from questionnaires import rows
from questionnaires.followup.invitations import use_own_language
from questionnaires.models import Invitation, Link, Patient, Response
from questionnaires.models.mail import Mail


def sharing_address(patient: Patient) -> list[Patient]:
    """The clinic's other patients with this e-mail address. `patient` may be unsaved."""
    if not patient.email:
        return []
    others = Patient.objects.filter(clinic=patient.clinic_id).exclude(pk=patient.pk)
    return list(others.alias(address=Lower("email")).filter(address=patient.email.lower()))


def name_to_show(patient: Patient) -> str:
    """What tells a mail or a form from that of someone at the same address. Otherwise nothing."""
    others = sharing_address(patient)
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
    """Someone has acted on the invitation through this link."""
    if link.channel == Link.Channel.MAIL and not invitation.was_used_by_mail:
        invitation.was_used_by_mail = True
        rows.update([invitation], "was_used_by_mail")


def leave_old_address(patient: Patient) -> None:
    """End what its reader could see or had begun. The caller has locked the patient's episodes.

    What was sent or declined through it stands until staff have said whose it was.
    """
    invitations = Invitation.objects.filter(episode__patient=patient)
    Link.objects.filter(invitation__in=invitations, channel=Link.Channel.MAIL).delete()
    Mail.objects.filter(invitation__in=invitations.open()).delete()

    used = invitations.filter(was_used_by_mail=True)
    # These start from a stored form's answers, which may be the stranger's or changed by them.
    follows_on = Q(completes__invitation__in=used) | Q(retest_of__invitation__in=used)
    invitations.filter(follows_on | Q(pk__in=used, completes__isnull=False)).close(
        Invitation.Status.LAPSED
    )
    used.open().update(draft={}, draft_times={}, wording=None)
    use_own_language(patient, used.open())
    used.filter(status__in=Invitation.REPLIED).update(is_in_doubt=True)
    used.update(was_used_by_mail=False)


def has_replied_by_mail(patient: Patient) -> bool:
    """Whether a change of address would put a form or a decline in doubt."""
    used = Invitation.objects.filter(episode__patient=patient, was_used_by_mail=True)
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
