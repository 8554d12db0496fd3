"""What a letter says, in the active language."""

import textwrap
from collections.abc import Mapping, Sequence

from django.utils.html import escape, linebreaks
from django.utils.safestring import SafeString, mark_safe
from django.utils.text import capfirst
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from questionnaires.answering.pages import ABOUT
from questionnaires.followup.own_texts import Text
from questionnaires.models import Episode, Patient
from questionnaires.phrases import InputError, gettext_noop

CODE = "\0"
"""Marks the code's place in a filled-in text. No name and no clinic's text can hold it."""
# What the page has room for, beside its head and the codes.
LINES, LINE_LENGTH, HEADING_LENGTH = 17, 76, 44


def salutation(patient: Patient) -> str:
    family = patient.family_name
    if get_language() == "nl":  # Without a given name before it, “de Vries” is “De Vries”.
        family = capfirst(family)
    if family and patient.sex == Patient.Sex.FEMALE:
        return _("Dear Ms %(family_name)s,") % {"family_name": family}
    if family and patient.sex == Patient.Sex.MALE:
        return _("Dear Mr %(family_name)s,") % {"family_name": family}
    if family and patient.given_name:
        return _("Dear %(full_name)s,") % {"full_name": patient.name}
    return _("Dear patient,")


def standard_letter(is_reminder: bool, values: Mapping[str, str]) -> Text:
    if is_reminder:
        opening = _(
            "We have not had your answers yet, and there is still time. It takes about "
            "%(minutes)s minutes and helps us to look after you."
        )
    else:
        opening = _(
            "We would like you to answer some questions. It takes about %(minutes)s minutes and "
            "helps us to look after you."
        )
    deadline = _(
        "Please answer by %(date)s. The code is for you alone, but someone you trust may help "
        "you. Taking part is your choice and does not affect your care."
    )
    offer = _("If you would rather have a paper form, or need help, please contact us.")
    contact = "\n".join(filter(None, (offer, values["phone"], values["email"])))
    paragraphs = [
        values["salutation"],
        opening % values,
        values["code"],
        deadline % values,
        contact,
    ]
    body = "\n\n".join([*paragraphs, _("With thanks from your care team")])
    return Text(_("Please tell us how you are"), body)


def about(episodes: Sequence[Episode]) -> str:
    if len(episodes) == 1:
        return str(ABOUT.get((episodes[0].joint, episodes[0].side), episodes[0].site_label))
    sites = ", ".join(str(episode.site_label) for episode in episodes)
    return sites and _("One code opens all your forms: %(joints)s.") % {"joints": sites}


def around_code(body: str, last_day: str) -> list[SafeString]:
    """The paragraphs before the code and those after it, with the last day in bold."""
    day = escape(last_day)
    parts = (linebreaks(part.strip(), autoescape=True) for part in body.split(CODE))
    return [mark_safe(part.replace(day, f"<strong>{day}</strong>")) for part in parts]


def check_fits_page(text: Text) -> None:
    """`text` is filled in. A second page could end up in somebody else's envelope."""
    rows = [len(textwrap.wrap(line, LINE_LENGTH)) or 0.5 for line in text.body.split("\n")]
    heading = len(textwrap.wrap(text.subject, HEADING_LENGTH))
    if (over := sum(rows) + 1.5 * (heading - 1) - LINES) > 0:
        raise InputError(
            gettext_noop("The letter would not fit one page. Lines too many: about %(count)s."),
            field="body",
            count=round(over + 0.49),
        )
