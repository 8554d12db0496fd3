"""Journeys per second, ours against django-survey-and-report's, in alternating rounds."""

import tempfile
from pathlib import Path
from statistics import median

from tests.benchmarks.journeys import batches, our_journey, peer_journey, per_second
from tests.benchmarks.peer.server import serve_peer
from tests.site import Site

WORKERS = 2
ROUNDS = 11
OUR_JOURNEYS = 200
PEER_JOURNEYS = 50


def main():
    with tempfile.TemporaryDirectory() as folder:
        site = Site(Path(folder)).create()
        links = batches(site, 2 * (ROUNDS + 1), OUR_JOURNEYS)
        with (
            site.serve(f"--workers={WORKERS}") as server,
            serve_peer(Path(folder), WORKERS) as peer_url,
        ):
            for clients in (1, 4):
                _warm_up, *rounds = [
                    (
                        per_second(our_journey, server.url, next(links), clients),
                        per_second(peer_journey, peer_url, ["/1/"] * PEER_JOURNEYS, clients),
                    )
                    for _ in range(ROUNDS + 1)
                ]
                ratios = [ours / peer for ours, peer in rounds]
                ours, peer = map(median, zip(*rounds, strict=True))
                print(
                    f"{clients} client(s): ours {ours:.1f}/s, peer {peer:.1f}/s, "
                    f"ratio {median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})"
                )
        stored = int(site.shell("print(Response.objects.count())"))
        assert stored == 2 * (ROUNDS + 1) * OUR_JOURNEYS


if __name__ == "__main__":
    main()
