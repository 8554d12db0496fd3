"""An audit event's details in words. One with no label here is shown under its own name."""

from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from questionnaires.models import Clinic, Episode, Membership, Patient, User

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
    **{("role", role): label for role, label in Membership.Role.choices},
}
LABELS = {
    **{
        field.name: field.verbose_name
        for model in (User, Clinic, Patient, Episode)
        for field in model._meta.fields
    },
    "email": _("E-mail address"),
    "language": _("Language"),
    "is_superuser": _("Site administrator"),
    "account": _("Account"),
    "address": _("Network address"),
    "episode": _("Episode"),
    "invitation": _("Invitation"),
    "response": _("Response"),
    "record": _("Record number"),
}


def describe(details: dict[str, object]) -> list[str]:
    phrases = []
    for name, value in details.items():
        if isinstance(value, str | bool) and (name, value) in REMARKS:
            phrases.append(str(REMARKS[name, value]))
        elif name == "changes" and isinstance(value, dict):
            phrases += [f"{_label(field)}: {_text(pair, ' → ')}" for field, pair in value.items()]
        else:
            phrases.append(f"{_label(name)}: {_text(value)}")
    return phrases


def _label(name: str) -> str:
    return str(capfirst(LABELS.get(name, name.replace("_", " "))))


def _text(value: object, between: str = ", ") -> str:
    if isinstance(value, bool):
        return str(_("Yes") if value else _("No"))
    if isinstance(value, dict):
        return ", ".join(describe(value)) or "–"
    if isinstance(value, list):
        return between.join(map(_text, value)) or "–"
    return "–" if value in (None, "") else str(value)
