"""Running the real command, reading a form page, and finding material not ours to ship."""

import os
import shutil
import subprocess
import sys
import traceback
from contextlib import contextmanager
from pathlib import Path

import pytest
from django.db import connection

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
COMMAND = [sys.executable, str(ROOT / "manage.py")]


def shared_file(name):
    path = SHARED / name
    if not path.exists():
        pytest.skip(f"The reference file ../shared/{name} is not on this machine")
    return path


def site_environment(data_dir, **variables):
    """The environment of a site of its own, apart from the test database."""
    ours = ("DJANGO_", "OXFORD_PROMS_", "DATABASE_URL", "EMAIL_URL", "SMS_URL")
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
    own = {"OXFORD_PROMS_DATA_DIR": str(data_dir), "OXFORD_PROMS_SETTINGS": ""}
    return inherited | own | variables


def run_command(*arguments, data_dir, stdin="", command=COMMAND, **variables):
    return subprocess.run(
        [*command, *map(str, arguments)],
        env=site_environment(data_dir, **variables),
        input=stdin,
        capture_output=True,
        encoding="utf-8",
        timeout=900,
    )


def as_shown(page):
    """What a browser would send for the page's form if the user touched nothing."""
    sent = {}
    for field in page.context["form"]:
        value = field.value()
        if field.widget_type == "select":
            options = [option.data for option in field]
            value = next((one for one in options if one["selected"]), options[0])["value"]
        if value is not None and value is not False:
            sent[field.name] = "on" if value is True else str(value).replace("\n", "")
    return sent


@contextmanager
def queries_from_templates():
    """Collects what runs while a template renders, except the main menu's one query."""
    queries = []

    def note(execute, sql, *arguments):
        modules = {frame.f_globals.get("__name__") for frame, _ in traceback.walk_stack(None)}
        if "django.template.base" in modules and "oxford_proms.navigation" not in modules:
            queries.append(sql)
        return execute(sql, *arguments)

    with connection.execute_wrapper(note):
        yield queries


def program(name):
    """Its path. Debian keeps servers off a plain user's PATH."""
    path = shutil.which(name) or shutil.which(name, path="/usr/sbin")
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"This test needs {name}")
    return path


def chromium_path():
    names = (os.environ.get("CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)
