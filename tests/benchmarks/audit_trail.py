"""The audit trail's page over a large trail, and one erasure from that database.

python -m tests.benchmarks.audit_trail [EVENTS [RESPONSES]]
python -m tests.postgres python -m tests.benchmarks.audit_trail [EVENTS [RESPONSES]]
"""

import logging
import os
import sys
import time
from datetime import timedelta
from pathlib import Path

import django

os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
django.setup()

from django.core.management import call_command  # noqa: E402
from django.db import connection  # noqa: E402
from django.test import Client  # noqa: E402
from django.utils import timezone  # noqa: E402

from questionnaires.models import AuditEvent  # noqa: E402
from tests.benchmarks.population import populate, settle  # noqa: E402
from tests.factories import make_clinic, make_user  # noqa: E402


def fill_trail(clinic, staff, events):
    patients, now = list(clinic.patients.values_list("pk", flat=True)), timezone.now()
    for start in range(0, events, 20_000):
        AuditEvent.objects.bulk_create(
            AuditEvent(
                at=now - timedelta(minutes=events - number),
                origin="staff",
                user=staff[number % len(staff)],
                verb="viewed",
                subject="patient",
                clinic=clinic,
                patient_id=patients[number % len(patients)],
            )
            for number in range(start, min(start + 20_000, events))
        )
    settle()


def timed(send, *arguments):
    started = time.perf_counter()
    assert send(*arguments).status_code in (200, 302)
    return (time.perf_counter() - started) * 1000


def main(events=1_000_000, responses=100_000):
    logging.disable(logging.INFO)
    call_command("migrate", verbosity=0)
    clinic = make_clinic(code="north")
    staff = [make_user(clinic, "admin") for _ in range(20)]
    populate(clinic, responses)
    fill_trail(clinic, staff, events)
    patient, client = clinic.patients.first(), Client(SERVER_NAME="localhost")
    client.force_login(staff[0])
    searches = {
        "newest page": {},
        "oldest page": {"before": 60},
        "one member of staff": {"who": staff[1].pk},
        "one patient": {"patient": patient.pk},
        "until a year ago": {"last_day": clinic.today() - timedelta(365)},
        "an action that never happened": {"verb": "erased"},
        "the same, for one member of staff": {"verb": "erased", "who": staff[1].pk},
    }
    print(f"{connection.vendor}, {events:,} events, {responses:,} responses; best of 5")
    for name, query in searches.items():
        best = min(timed(client.get, "/clinics/north/settings/audit/", query) for _ in range(5))
        print(f"{name:36}{best:8.0f} ms")
    erase = f"/clinics/north/patients/{patient.pk}/erase/"
    taken = timed(client.post, erase, {"identifier": patient.identifier})
    print(f"{'erasure, once':36}{taken:8.0f} ms")
    if connection.vendor == "sqlite":
        print(f"The file has {Path(connection.settings_dict['NAME']).stat().st_size / 1e6:.0f} MB.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
