"""The last failure of the site's mail and of its texts, kept so that each reader gets it in their
language."""

import json

from questionnaires.access.mail_faults import OF_ONE_ADDRESS, Fault, MailError
from questionnaires.access.sms.faults import TextError
from questionnaires.models import Clinic, Link
from questionnaires.models.last_event import LastEvent, note_event
from questionnaires.phrases import InputError, Phrase, gettext_noop

NOT_WRITTEN = gettext_noop(
    "A message could not be written, usually because its form is not published in the patient’s "
    "language. Publish it under Wording, or change the patient’s language."
)


def note_failure(error: InputError, channel: str, clinic: Clinic | None) -> None:
    """`clinic` is given where the failure was of one message, and so is no other clinic's news."""
    fault, reason = (error.fault, error.reason) if isinstance(error, MailError) else ("", "")
    kind = LastEvent.Kind.TEXT_FAILURE if channel == Link.Channel.TEXT else LastEvent.Kind.FAILURE
    if fault not in OF_ONE_ADDRESS:
        detail = {"fault": fault, "reason": reason, "clinic": clinic and clinic.pk}
        note_event(kind, json.dumps(detail))


def read_failure(event: LastEvent) -> tuple[str, Phrase, int | None]:
    """Its fault, its cause and fix, and the key of the one clinic that it concerned."""
    detail = json.loads(event.detail)
    error = TextError if event.kind == LastEvent.Kind.TEXT_FAILURE else MailError
    fault = detail["fault"]
    cause = error(Fault(fault), detail["reason"]).phrase if fault else Phrase(NOT_WRITTEN)
    return fault, cause, detail["clinic"]
