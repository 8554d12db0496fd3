"""Every interface string is translated, in every language of the site."""

import os
import re
import shutil
import subprocess
import sys

import polib
import pytest
from django.conf import settings
from django.utils.translation import to_locale

from tests.support import ROOT, site_environment

SOURCES = ("oxford_proms", "questionnaires", "scoring", "templates")
TRANSLATED = [code for code, _name in settings.LANGUAGES if code != settings.LANGUAGE_CODE]


def read_catalogue(root, language):
    return polib.pofile(str(root / "locale" / to_locale(language) / "LC_MESSAGES" / "django.po"))


def identities(catalogue):
    return {(entry.msgctxt, entry.msgid, entry.msgid_plural) for entry in catalogue}


def places(text):
    return set(re.findall(r"%\(\w+\)\w", text))


def fault(entry):
    if entry.obsolete or entry.fuzzy:
        return "obsolete" if entry.obsolete else "fuzzy"
    if not entry.translated():
        return "untranslated"
    wanted = places(entry.msgid_plural or entry.msgid)
    # A singular may spell its number out; the last form may not.
    *singular, last = [text for _, text in sorted(entry.msgstr_plural.items())] or [entry.msgstr]
    if places(last) != wanted or any(places(text) - wanted for text in singular):
        return "other placeholders"
    return None


@pytest.fixture(scope="module")
def in_the_source(tmp_path_factory):
    if shutil.which("xgettext") is None:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("Finding the interface strings needs GNU gettext")
    copy = tmp_path_factory.mktemp("messages")
    for name in SOURCES:
        shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
    (copy / "locale").mkdir()
    command = [sys.executable, "-m", "django", "makemessages", "--locale", "de"]
    subprocess.run(command, cwd=copy, env=site_environment(copy), check=True)
    return identities(read_catalogue(copy, "de"))


@pytest.mark.parametrize("language", TRANSLATED)
def test_no_entry_is_untranslated_fuzzy_or_obsolete(language):
    faults = {entry.msgid: fault(entry) for entry in read_catalogue(ROOT, language)}
    assert {text: found for text, found in faults.items() if found} == {}


@pytest.mark.parametrize("language", TRANSLATED)
def test_the_catalogue_holds_just_the_strings_in_the_source(language, in_the_source):
    assert identities(read_catalogue(ROOT, language)) == in_the_source, "Run `make messages`"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('msgid "a"\nmsgstr ""', "untranslated"),
        ('msgid "a"\nmsgid_plural "b"\nmsgstr[0] "x"\nmsgstr[1] ""', "untranslated"),
        ('#, fuzzy\nmsgid "a"\nmsgstr "x"', "fuzzy"),
        ('#~ msgid "a"\n#~ msgstr "x"', "obsolete"),
        ('msgid "%(count)s"\nmsgstr "%(Zahl)s"', "other placeholders"),
        ('msgid "%(count)s a"\nmsgstr "x %(count)s"', None),
    ],
)
def test_each_kind_of_fault_is_found(text, expected):
    assert [fault(entry) for entry in polib.pofile(text)] == [expected]
