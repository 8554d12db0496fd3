"""A patient's journey with a million stored responses against one with a thousand."""

import tempfile
from contextlib import ExitStack
from pathlib import Path
from statistics import median

from tests.benchmarks.journeys import batches, our_journey, per_second
from tests.postgres import ThrowawayPostgres
from tests.site import Site
from tests.support import ROOT

SIZES = (1_000, 1_000_000)
ROUNDS = 7
JOURNEYS = 100
FILL = f"""
import sys; sys.path.insert(0, {str(ROOT)!r})
from tests.benchmarks.population import populate
populate(Clinic.objects.get(), %d)
"""


def measure(database):
    with ExitStack() as stack:
        sites = []
        for size in SIZES:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            url = stack.enter_context(ThrowawayPostgres()).url if database == "PostgreSQL" else ""
            site = Site(folder, DATABASE_URL=url).create()
            site.shell(FILL % size)
            server = stack.enter_context(site.serve("--workers=2"))
            sites.append((server.url, batches(site, ROUNDS + 1, JOURNEYS)))
        _warm_up, *rounds = [
            [1000 / per_second(our_journey, url, next(links), clients=1) for url, links in sites]
            for _ in range(ROUNDS + 1)
        ]
    small, large = map(median, zip(*rounds, strict=True))
    ratio = median(large / small for small, large in rounds)
    print(f"{database}: {small:.1f} ms, then {large:.1f} ms, ratio {ratio:.2f}")


def main():
    for database in ("SQLite", "PostgreSQL"):
        measure(database)


if __name__ == "__main__":
    main()
