"""An audit event's details in words. One with no label here is shown under its own name."""

from collections.abc import Mapping

from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from questionnaires.catalogue import SHIPPED
from questionnaires.languages import language_name
from questionnaires.models import Clinic, Episode, Membership, Patient, Response, User
from questionnaires.models.call import Call
from questionnaires.models.clinic import Confirmed, LastStep, MessageOrder, Notice
from questionnaires.models.own_text import Letterhead, OwnText

# Details that read best as one phrase.
REMARKS: dict[tuple[str, object], object] = {
    ("erased", True): _("The patient has been erased, and these details with them"),
    ("change", "password"): _("New password"),
    ("change", "two_step_on"): _("Authenticator app set up"),
    ("change", "two_step_off"): _("Two-step sign-in turned off"),
    ("change", "recovery_codes"): _("New recovery codes"),
    ("change", "reset"): _("Sign-in reset"),
    ("change", "link"): _("Link shown for handing over"),
    ("method", "password"): _("With a password alone"),
    ("method", "app"): _("With a password and the app"),
    ("method", "recovery_code"): _("With a password and a recovery code"),
    ("role", ""): _("Removed from the clinic"),
    ("source", "file"): _("From an imported file"),
    ("channel", "tablet"): _("Clinic tablet"),
    ("include_voided", True): _("With voided forms"),
    ("mail_requested", True): _("E-mail requested"),
    ("text_requested", True): _("Text requested"),
    ("channel", "text"): _("Text message"),
    ("number_cleared", True): _("A number is in use again"),
    **{("call", outcome): label for outcome, label in Call.Outcome.choices},
    ("list", "calls"): _("Call list"),
    ("report", "rates"): _("Response rates"),
    ("list", "due"): _("Due now"),
    ("list", "letters"): _("Letters"),
    ("list", "import"): _("Import"),
    ("list", "demo_mail"): _("Demo mailbox"),
    ("report", "annual"): _("Annual report"),
    ("report", "cohort"): _("Cohort"),
    ("report", "funnel"): _("Funnel plot"),
    ("report", "validation"): _("Validation report"),
    ("report", "course"): _("Chart of one episode"),
    ("report", "peers"): _("Comparison with similar patients"),
    **{("message", kind): label for kind, label in OwnText.Kind.choices},
    **{("window", code): label for code, label in Letterhead.Window.choices},
    **{("notice", kind): label for kind, label in Notice.Kind.choices},
    **{("instrument", code): _(spec.abbreviation) for code, spec in SHIPPED.items()},
}
_FIELDS = [field for model in (User, Clinic, Patient, Episode) for field in model._meta.fields]
LABELS = {
    **{field.name: field.verbose_name for field in _FIELDS},
    **dict(Confirmed.choices),
    "account": _("Account"),
    "adaptation": _("Adaptation"),
    "wrong_dates": _("Wrong dates of birth"),
    "year": _("Year of treatment"),
    "added": _("Added"),
    "address": _("Network address"),
    "answered_by": _("Who answered"),
    "contact": _("Contact details"),
    "count": _("Rows"),
    "days": _("Days"),
    "de_identified": _("De-identified"),
    "edition": _("Edition"),
    "episode": _("Episode"),
    "episodes": _("Episodes"),
    "filtered": _("Filtered"),
    "format": _("Format"),
    "instrument": _("Questionnaire"),
    "instruments": _("Questionnaires"),
    "invitation": _("Invitation"),
    "is_cancelled": _("Cancelled"),
    "is_default": _("Use for new episodes"),
    "is_own": _("The patient’s own reply"),
    "is_standard": _("Standard text"),
    "is_superuser": _("Site administrator"),
    "logo": _("Logo"),
    "made_at": _("Backup made"),
    "merged": _("Merged"),
    "not_the_same_as": _("Not the same person"),
    "patients": _("Patients"),
    "record": _("Record number"),
    "removed": _("Deleted"),
    "response": _("Response"),
    "responses": _("Responses"),
    "return_line": _("Return address"),
    "review": _("Review"),
    "role": _("Role"),
    "rows": _("Rows"),
    "scale": _("Scale"),
    "schedule": _("Schedule"),
    "sees_surgeons": _("Sees surgeons by name"),
    "step": _("Step"),
    "time_point": _("Time point"),
    "value_sets": _("EQ-5D value sets"),
}
CHOICES: dict[str, Mapping[str, object]] = {
    "role": dict(Membership.Role.choices),
    "contact": {name: LABELS[name] for name in Patient.CONTACT_FIELDS}
    | {"address": _("Postal address")},
    "answered_by": dict(Response.AnsweredBy.choices),
    "consent": dict(Patient.Consent.choices),
    "message_order": dict(MessageOrder.choices),
    "last_step": dict(LastStep.choices),
    "sex": dict(Patient.Sex.choices),
    "joint": dict(Episode.Joint.choices),
    "side": dict(Episode.Side.choices),
    "procedure": dict(Episode.Procedure.choices),
}


def describe(details: dict[str, object]) -> list[str]:
    phrases = []
    for name, value in details.items():
        if isinstance(value, str | bool) and (name, value) in REMARKS:
            phrases.append(str(REMARKS[name, value]))
        elif name == "changes" and isinstance(value, dict):
            phrases += [_phrase(field, pair, " → ") for field, pair in value.items()]
        elif name == "contact" and isinstance(value, dict):
            phrases.append(_phrase(name, list(value), ", "))
        else:
            phrases.append(_phrase(name, value, ", "))
    return phrases


def _phrase(name: str, value: object, between: str) -> str:
    label = capfirst(LABELS.get(name, name.replace("_", " ")))
    values = value if isinstance(value, list) else [value]
    return f"{label}: {between.join(_text(name, each) for each in values)}"


def _text(name: str, value: object) -> str:
    if isinstance(value, bool):
        return str(_("Yes") if value else _("No"))
    if isinstance(value, dict):
        return f"({', '.join(describe(value))})"
    if name == "language" and value:
        return language_name(str(value))
    return "–" if value in (None, "") else str(CHOICES.get(name, {}).get(str(value), value))
