from questionnaires.models import (  # noqa: F401
    adaptation,
    call,
    correction,
    kept,
    language,
    last_event,
    letter,
    listed,
    mail,
    own_text,
    progress,
    review,
    surgeon,
    upload,
    value_set,
)
from questionnaires.models.audit import AuditEvent
from questionnaires.models.clinic import Clinic, Membership
from questionnaires.models.episode import Episode
from questionnaires.models.instrument import Instrument
from questionnaires.models.invitation import Invitation, Link
from questionnaires.models.patient import Patient
from questionnaires.models.rate import RateCount
from questionnaires.models.response import Response
from questionnaires.models.schedule import Schedule, TimePoint
from questionnaires.models.user import User
from questionnaires.models.wording import Edition, Wording, WordingText

__all__ = [
    "AuditEvent",
    "Clinic",
    "Edition",
    "Episode",
    "Instrument",
    "Invitation",
    "Link",
    "Membership",
    "Patient",
    "RateCount",
    "Response",
    "Schedule",
    "TimePoint",
    "User",
    "Wording",
    "WordingText",
]
