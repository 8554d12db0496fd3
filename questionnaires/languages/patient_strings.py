"""Which of the interface's strings a patient can meet. An added language needs just these."""

from fnmatch import fnmatch
from functools import cache
from pathlib import Path
from typing import Any

from django.conf import settings
from django.utils.dates import MONTHS
from django.utils.translation import override

FILES = {
    "templates/answering/*": "A patient's page",
    "templates/oxford/errors.html": "A patient's page",
    "templates/oxford/question.html": "A patient's page",
    "templates/paper/code_field.html": "The page for typing a code",
    "templates/paper/tablet_controls.html": "The clinic's tablet",
    "templates/paper/letter_text.html": "A letter",
    "templates/paper/sheet.html": "A paper form",
    "templates/paper/sheet_answers.html": "A paper form",
    "templates/followup/mail.txt": "An e-mail",
    "templates/progress/patient_*": "The patient's own progress",
    "scoring/progress/patient_*": "The patient's own progress",
    "questionnaires/answering/*": "A patient's page",
    "questionnaires/followup/messages.py": "An e-mail or a text message",
    "questionnaires/paper/letter_text.py": "A letter",
    "questionnaires/paper/code_form.py": "The page for typing a code",
    "questionnaires/paper/sheets.py": "A paper form",
}
"""Every string in these files, with the place as a translator is told it."""

JOINTS = (
    *("Knee", "Left knee", "Right knee"),
    *("Hip", "Left hip", "Right hip"),
    *("Shoulder", "Left shoulder", "Right shoulder"),
)
"""These share their file with strings for staff."""

Key = tuple[str, str]
"""A string's context and its English."""


def key_of(entry: Any) -> Key:
    return entry.msgctxt or "", entry.msgid


def parse(text: str) -> Any:
    import polib

    # polib opens any text that is the name of a file, and none ends with a line break.
    return polib.pofile(f"{text}\n", wrapwidth=0)


@cache
def patient_strings() -> dict[Key, Any]:
    """As PO entries with no translation. The German catalogue says which file holds which."""
    import polib

    german = Path(settings.LOCALE_PATHS[0]) / "de/LC_MESSAGES/django.po"
    entries = []
    for entry in parse(german.read_text(encoding="utf-8")):
        places = [
            place
            for pattern, place in FILES.items()
            if any(fnmatch(file, pattern) for file, _line in entry.occurrences)
        ]
        if entry.msgid in JOINTS and not entry.msgctxt:
            places.append("The joint that a form is about")
        if places and not entry.obsolete:
            entries.append(
                polib.POEntry(
                    msgctxt=entry.msgctxt,
                    msgid=entry.msgid,
                    msgid_plural=entry.msgid_plural,
                    comment="; ".join(dict.fromkeys(places)),
                    flags=[flag for flag in entry.flags if flag != "fuzzy"],
                )
            )
    with override(None):
        # Django has these for most languages, but not for all.
        entries += [
            polib.POEntry(msgid=str(month), comment="The month in a date")
            for month in MONTHS.values()
        ]
    return {key_of(entry): entry for entry in sorted(entries, key=lambda entry: entry.comment)}
