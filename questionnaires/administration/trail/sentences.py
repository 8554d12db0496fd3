"""An audit event as a sentence. German and Dutch put the object before the verb's participle."""

from dataclasses import dataclass
from datetime import datetime

from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from questionnaires.access.audit import Origin, Subject, Verb
from questionnaires.administration.trail.details import describe
from questionnaires.models import AuditEvent, Patient

SENTENCES = {
    Verb.VIEWED: _("%(who)s viewed %(what)s."),
    Verb.CREATED: _("%(who)s added %(what)s."),
    Verb.CHANGED: _("%(who)s changed %(what)s."),
    Verb.DELETED: _("%(who)s deleted %(what)s."),
    Verb.CANCELLED: _("%(who)s cancelled %(what)s."),
    Verb.SENT: _("%(who)s sent %(what)s."),
    Verb.PRINTED: _("%(who)s printed %(what)s."),
    Verb.REVOKED: _("%(who)s revoked %(what)s."),
    Verb.DECLINED: _("%(who)s declined %(what)s."),
    Verb.MOVED: _("%(who)s moved %(what)s."),
    Verb.MERGED: _("%(who)s merged %(what)s."),
    Verb.VOIDED: _("%(who)s voided %(what)s."),
    Verb.REVIEWED: _("%(who)s reviewed %(what)s."),
    Verb.PUBLISHED: _("%(who)s published %(what)s."),
    Verb.RESTORED: _("%(who)s restored %(what)s."),
    Verb.IMPORTED: _("%(who)s imported %(what)s."),
    Verb.EXPORTED: _("%(who)s exported %(what)s."),
    Verb.ERASED: _("%(who)s erased %(what)s."),
    Verb.SIGNED_IN: _("%(who)s signed in."),
    Verb.LOCKED_OUT: _("%(who)s was locked out after too many wrong passwords."),
}
OBJECTS = {
    Subject.PATIENT: pgettext_lazy("object", "a patient’s record"),
    Subject.PATIENT_LIST: pgettext_lazy("object", "a list of patients"),
    Subject.WORKLIST: pgettext_lazy("object", "the worklist"),
    Subject.EPISODE: pgettext_lazy("object", "an episode"),
    Subject.INVITATION: pgettext_lazy("object", "an invitation"),
    Subject.LETTER: pgettext_lazy("object", "a letter"),
    Subject.CALL: pgettext_lazy("object", "a telephone call"),
    Subject.RESPONSE: pgettext_lazy("object", "a response"),
    Subject.PROGRESS: pgettext_lazy("object", "a patient’s progress page"),
    Subject.REPORT: pgettext_lazy("object", "a report"),
    Subject.SCHEDULE: pgettext_lazy("object", "a schedule"),
    Subject.CLINIC: pgettext_lazy("object", "the clinic’s details"),
    Subject.STAFF: pgettext_lazy("object", "an account"),
    Subject.WORDING: pgettext_lazy("object", "wording"),
    Subject.DEFINITION: pgettext_lazy("object", "a questionnaire’s definition"),
    Subject.VALUE_SET: pgettext_lazy("object", "a value set"),
    Subject.SITE: pgettext_lazy("object", "the whole site"),
    Subject.ACCOUNT: pgettext_lazy("object", "their own sign-in"),
    Subject.AUDIT_TRAIL: pgettext_lazy("object", "the audit trail"),
}


@dataclass(frozen=True)
class Line:
    at: datetime
    sentence: str
    details: list[str]
    patient: Patient | None


def line(event: AuditEvent) -> Line:
    places = {"who": _who(event), "what": OBJECTS[Subject(event.subject)]}
    sentence = SENTENCES[Verb(event.verb)] % places
    patient = event.patient and (event.patient.merged_into or event.patient)
    return Line(event.at, sentence, describe(event.details), patient)


def _who(event: AuditEvent) -> str:
    if event.user:
        return str(event.user)
    return gettext("The patient") if event.origin == Origin.PATIENT else gettext("The system")
