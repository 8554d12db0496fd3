"""Open, submit, confirm: a patient's journey over HTTP, and how many fit into a second."""

import time
from concurrent.futures import ThreadPoolExecutor

from tests.site import Visitor, answer_fields, hidden_fields, is_thanks

POINTS = [4, 3, 2, 1, 0, 4, 3, 2, 1, 0, 4, 3]


def our_journey(url, path):
    with Visitor(url) as patient:
        fields = hidden_fields(patient.request(path).text) | answer_fields(POINTS)
        assert is_thanks(patient.submit(path, fields))


def peer_journey(url, path):
    with Visitor(url) as patient:
        fields = hidden_fields(patient.request(path).text)
        fields |= {f"question_{number}": "abcde"[points] for number, points in enumerate(POINTS, 1)}
        stored = patient.request(path, fields)
        assert "/confirm/" in stored.headers["Location"]
        assert patient.request(stored.headers["Location"]).status == 200


def per_second(journey, url, paths, clients):
    started = time.perf_counter()
    with ThreadPoolExecutor(clients) as pool:
        list(pool.map(lambda path: journey(url, path), paths))
    return len(paths) / (time.perf_counter() - started)


def batches(site, count, size):
    """Fresh links for `count` rounds, each for a patient of its own."""
    paths = site.invite(f"bench-{number}" for number in range(count * size))
    return (paths[start : start + size] for start in range(0, len(paths), size))
