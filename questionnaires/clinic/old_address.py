"""Saying whose a form or a decline was, once the address that it came through has changed."""

from collections import defaultdict
from contextlib import suppress

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from questionnaires.access.audit import Subject, Verb, record
from questionnaires.followup.addresses import replies_in_doubt
from questionnaires.followup.invitations import ask_for_form, request_mail
from questionnaires.followup.locks import lock_episodes
from questionnaires.followup.refiling import refile
from questionnaires.models import Invitation, Patient, User
from questionnaires.phrases import InputError
from questionnaires.responses.corrections import void_response
from questionnaires.wording.published import live_wordings


@transaction.atomic
def settle_replies(*, actor: User, patient: Patient, is_own: dict[int, bool]) -> None:
    """`is_own` is by invitation. A stranger's form is voided, and their decline set aside."""
    episodes = lock_episodes(patient)
    strangers = defaultdict(list)
    for invitation in (each for each in replies_in_doubt(patient) if each.pk in is_own):
        invitation.is_in_doubt = False
        is_decline = invitation.status == Invitation.Status.DECLINED
        if is_decline and not is_own[invitation.pk]:
            invitation.status = Invitation.Status.LAPSED
        invitation.save(update_fields=["is_in_doubt", "status"])
        record(
            actor,
            Verb.REVIEWED,
            Subject.INVITATION,
            patient=patient,
            invitation=invitation.pk,
            is_own=is_own[invitation.pk],
        )
        if not is_own[invitation.pk]:
            if not is_decline:
                reason = _("Someone else answered, through an address that was not the patient’s.")
                void_response(
                    actor=actor, response=invitation.response, reason=reason, with_copies=True
                )
            strangers[invitation.part_of or invitation].append(invitation)
    for lead, replies in strangers.items():
        _ask_again(actor, lead, replies)
    refile(*(episode.pk for episode in episodes))


def _ask_again(actor: User, lead: Invitation, replies: list[Invitation]) -> None:
    """The plan asks again for a whole set by itself. Anything else needs a new invitation."""
    wanted = [each.instrument_id for each in replies]
    left = Invitation.objects.open().filter(part_of=lead).order_by("pk")
    wanted += left.values_list("instrument", flat=True)
    left.close(Invitation.Status.LAPSED)
    is_planned = lead in replies and not lead.mail_requested_at
    if lead.expires_at > timezone.now() and not (is_planned or lead.retest_of_id):
        first, *rest = sorted(wanted, key=lambda code: code != lead.instrument_id)
        channel = lead.requested_channel if lead.mail_requested_at else ""
        # The patient may have no address now, or be past asking.
        with suppress(InputError), transaction.atomic():
            also = [code for code in rest if lead.episode.patient.language in live_wordings(code)]
            new = ask_for_form(
                actor=actor, episode=lead.episode, instrument=first, also=also or None
            )
            request_mail(actor=actor, invitation=new, channel=channel)
