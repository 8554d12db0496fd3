"""Saying whose a form or a decline was, once the address that it came through has changed."""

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


@transaction.atomic
def settle_replies(*, actor: User, patient: Patient, is_own: dict[int, bool]) -> None:
    """`is_own` is by invitation. A stranger's form is voided, and their decline set aside."""
    episodes = lock_episodes(patient)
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
                void_response(actor=actor, response=invitation.response, reason=reason)
            _ask_again(actor, invitation)
    refile(*(episode.pk for episode in episodes))


def _ask_again(actor: User, old: Invitation) -> None:
    """The plan asks again by itself; what staff had asked for needs a new invitation."""
    if old.mail_requested_at and old.expires_at > timezone.now() and not old.retest_of_id:
        # The patient may have no address now, or be past asking.
        with suppress(InputError), transaction.atomic():
            new = ask_for_form(actor=actor, episode=old.episode, instrument=old.instrument_id)
            request_mail(actor=actor, invitation=new, channel=old.requested_channel)
