"""Importing an NHS record file of 47,604 operations into an empty SQLite site, and again."""

import tempfile
from pathlib import Path

from tests.benchmarks.processes import measure, nhs_knee_file
from tests.site import Site
from tests.support import COMMAND, site_environment

OPERATIONS = 47_604
FORMS = 283_568


def main():
    command = [*COMMAND, "import_responses", "--clinic", "north", nhs_knee_file()]
    with tempfile.TemporaryDirectory() as folder:
        site = Site(Path(folder)).create()
        for run in ("Import", "Repeat"):
            print(
                f"{run} of {OPERATIONS:,} operations: {measure(command, site_environment(folder))}"
            )
            stored = site.shell("print(Episode.objects.count(), Response.objects.count())")
            assert stored.split() == [str(OPERATIONS), str(FORMS)]


if __name__ == "__main__":
    main()
