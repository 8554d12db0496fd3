"""The `oxford-proms` command."""

import os
import sys


def main() -> None:
    if sys.argv[1:2] == ["score"]:
        # Scoring a file needs no settings, database or data folder, and starts faster without.
        from django.core.management import load_command_class

        load_command_class("scoring", "score").run_from_argv(sys.argv)
        return

    from django.core.management import execute_from_command_line

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "oxford_proms.settings")
    execute_from_command_line(sys.argv)
