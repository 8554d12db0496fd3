"""Time and peak memory of the exports, a backup and a restore, each as a whole process.

    python -m tests.benchmarks.exports [RESPONSES]
    python -m tests.postgres python -m tests.benchmarks.exports [RESPONSES]

Each patient has one episode and two responses, and each response has an audit event.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psycopg

from tests.site import Site
from tests.support import COMMAND, site_environment

FILL = """
import datetime, random
from django.db.models import OuterRef, Subquery
random.seed(1)
clinic, day = Clinic.objects.get(), datetime.date(2025, 1, 1)
wording = Wording.objects.get(edition__instrument="oks", language="en")
for start in range(0, {patients}, 2500):
    patients = Patient.objects.bulk_create(
        Patient(clinic=clinic, identifier=f"P{{n}}", family_name=f"Name {{n}}")
        for n in range(start, min(start + 2500, {patients}))
    )
    episodes = Episode.objects.bulk_create(
        Episode(patient=p, clinic=clinic, joint="knee", side="left", treatment_date=day)
        for p in patients
    )
    forms = Response.objects.bulk_create(
        Response(
            episode=episode, instrument_id="oks", source="web", wording=wording, language="en",
            time_point=code, completed_on=day + datetime.timedelta(days),
            **{{f"q{{n}}": random.randrange(5) for n in range(1, 13)}},
        )
        for episode in episodes for code, days in (("pre", -7), ("6m", 183))
    )
    AuditEvent.objects.bulk_create(
        AuditEvent(origin="patient", verb="created", subject="response", clinic=clinic,
                   patient=form.episode.patient, details={{"response": form.pk}})
        for form in forms
    )
forms = Response.objects.filter(episode=OuterRef("pk")).values("pk")
Episode.objects.update(
    baseline=Subquery(forms.order_by("pk")[:1]), latest=Subquery(forms.order_by("-pk")[:1])
)
"""


def measure(label, site, *arguments):
    started = time.perf_counter()
    process = subprocess.Popen(
        [*COMMAND, *map(str, arguments)],
        env=site_environment(site.data_dir, **site.variables),
        stdout=subprocess.DEVNULL,
    )
    _pid, status, usage = os.wait4(process.pid, 0)
    process.returncode = status
    assert status == 0, label
    seconds, cpu = time.perf_counter() - started, usage.ru_utime + usage.ru_stime
    print(f"| {label} | {seconds:.1f} | {cpu:.1f} | {usage.ru_maxrss / 1024:.0f} |", flush=True)


def new_site(folder, name):
    server = os.environ.get("DATABASE_URL")
    if not server:
        return Site(folder / name)
    with psycopg.connect(server, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
    return Site(folder / name, DATABASE_URL=f"{server.rpartition('/')[0]}/{name}")


def main(responses):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        site = new_site(folder, "original").create()
        fill = [*COMMAND, "shell", "-v0", "-c", FILL.format(patients=responses // 2)]
        subprocess.run(fill, env=site_environment(site.data_dir, **site.variables), check=True)

        print(f"| {responses:,} responses | Seconds | CPU seconds | Peak MB |\n|{' --- |' * 4}")
        backup = folder / "site.jsonl.gz"
        measure("backup", site, "backup", backup)
        measure("restore", new_site(folder, "restored"), "restore", backup)
        export = ["export_responses", "--clinic=north", "--instrument=oks"]
        for option in ("--format=csv", "--de-identified", "--rows=episodes", "--format=fhir"):
            measure(option, site, *export, option)
        measure("--format=xlsx", site, *export, "--format=xlsx")
        print(f"\nThe backup is {backup.stat().st_size / 1e6:.0f} MB.")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100_000)
