"""The `oxford-proms` command."""

import gc
import io
import os
import sys

# These need no settings, database or data folder, and start faster without.
APP_OF_COMMAND = {
    **dict.fromkeys(("score", "validate", "compare", "reference_tables"), "scoring"),
    **dict.fromkeys(("predict", "fit_prediction"), "scoring"),
    "configure": "oxford_proms",
}
BULK_COMMANDS = ("import_patients", "import_responses", "export_responses", "migrate", "restore")


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # Not every terminal can show “ü”.
    command = sys.argv[1] if sys.argv[1:] else ""
    if command in ("--version", "version") or sys.argv[2:] == ["--version"]:
        from oxford_proms.overview import version

        print(version())
        return
    if command in ("", "--help", "-h", "help") and not sys.argv[2:]:
        from oxford_proms.overview import overview

        print(overview())
        return
    if command in APP_OF_COMMAND:
        from django.core.management import load_command_class

        load_command_class(APP_OF_COMMAND[command], command).run_from_argv(sys.argv)
        return
    if command in BULK_COMMANDS:
        gc.set_threshold(100_000)  # Or collecting garbage takes a fifth of their time.
    if command == "demo":
        os.environ["OXFORD_PROMS_DEMO"] = "true"
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "oxford_proms.settings")
    _run_with_settings()


def _run_with_settings() -> None:
    from django.conf import settings
    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import execute_from_command_line
    from django.db import OperationalError, ProgrammingError

    try:
        settings.INSTALLED_APPS  # noqa: B018 - Django would hide a wrong setting until later.
        execute_from_command_line(sys.argv)
    except (ImproperlyConfigured, OperationalError, ProgrammingError) as error:
        if "--traceback" in sys.argv:
            raise
        if isinstance(error, ImproperlyConfigured):
            sys.exit(f"A setting is wrong: {error}")
        cause = str(error).partition("\n")[0]
        sys.exit(
            f"The database cannot be used: {cause}\n"
            "On a new site, run `oxford-proms setup` or `oxford-proms demo`; after an upgrade, "
            "`oxford-proms migrate`. Otherwise check DATABASE_URL and OXFORD_PROMS_DATA_DIR."
        )
