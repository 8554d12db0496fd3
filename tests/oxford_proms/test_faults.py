"""Nothing acknowledged is lost: two servers on one database, with crashes along the way.

It runs on the kind of database that the suite runs on, but never on the suite's own.
"""

import http.client
import json
import os
import random
import signal
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest
from django.db import connection

from tests.postgres import ThrowawayPostgres
from tests.site import Site, Visitor, answer_fields, hidden_fields, is_thanks

SUBMISSIONS = 2000
CLIENTS = 32
KILL_EVERY = 100
TIME_LIMIT = 600

READ_BACK = """
import json
rows = Response.objects.select_related("episode__patient", "invitation")
print(json.dumps([
    [row.episode.patient.identifier, row.answers, row.invitation.status, row.episode.latest_id == row.pk]
    for row in rows
]))
"""  # noqa: E501

pytestmark = pytest.mark.skipif(not Path("/proc/self").exists(), reason="Finds workers in /proc")


def workers_of(server):
    workers = []
    for status in Path("/proc").glob("[0-9]*/status"):
        with suppress(OSError):
            if f"PPid:\t{server.pid}\n" in status.read_text():
                workers.append(int(status.parent.name))
    return workers


def send_until_thanked(urls, path, points, deadline):
    """As a patient would: after a failure send again, from the page that kept the answers."""
    fields, setbacks = answer_fields(points), []
    while time.monotonic() < deadline:
        try:
            with Visitor(urls[len(setbacks) % 2]) as patient:
                page = patient.submit(path, fields)
        except (OSError, http.client.HTTPException):
            setbacks.append("connection lost")
        else:
            if is_thanks(page):
                return setbacks
            assert page.status == 503
            setbacks.append("asked to try again")
            fields = hidden_fields(page.text) or fields
        time.sleep(0.1)
    raise TimeoutError("No thank-you in time")


def test_each_submission_that_was_thanked_is_stored_once_and_whole(tmp_path):
    chance = random.Random(7)
    forms = {f"P{n}": chance.choices(range(5), k=12) for n in range(SUBMISSIONS)}
    with ExitStack() as stack:
        postgres = connection.vendor == "postgresql" and stack.enter_context(ThrowawayPostgres())
        site = Site(tmp_path, DATABASE_URL=postgres.url if postgres else "").create()
        paths = site.invite(forms)
        servers = [stack.enter_context(site.serve("--workers=2")) for _ in range(2)]
        urls = [server.url for server in servers]
        deadline = time.monotonic() + TIME_LIMIT
        with ThreadPoolExecutor(CLIENTS) as pool:
            sends = [
                pool.submit(send_until_thanked, chance.sample(urls, 2), path, points, deadline)
                for path, points in zip(paths, forms.values(), strict=True)
            ]
            for done in range(KILL_EVERY, SUBMISSIONS, KILL_EVERY):
                wait([sends[done]])
                for worker in workers_of(chance.choice(servers))[:1]:
                    with suppress(ProcessLookupError):
                        os.kill(worker, signal.SIGKILL)
                if postgres and done in (600, 1400):
                    postgres.stop()
                    with Visitor(urls[0]) as probe, suppress(OSError, http.client.HTTPException):
                        assert probe.request("/ready").status == 503
                    postgres.start()
            setbacks = Counter(setback for send in sends for setback in send.result())
        stored = json.loads(site.shell(READ_BACK))

    print(dict(setbacks))
    assert sorted(stored) == sorted([name, form, "completed", True] for name, form in forms.items())
    assert setbacks["connection lost"] > 0, "No kill met a request"
    assert setbacks["asked to try again"] > 0 or not postgres
    log = site.log.read_text()
    assert not any(path.removeprefix("/q/") in log for path in paths)
