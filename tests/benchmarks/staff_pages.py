"""How long staff pages take over HTTP, with the four NHS record files in the demo clinic."""

import tempfile
import time
from collections import defaultdict
from contextlib import ExitStack, contextmanager
from functools import partial
from math import nan
from pathlib import Path
from statistics import median

from tests.postgres import ThrowawayPostgres, programs_folder
from tests.site import Site, Visitor, hidden_fields
from tests.support import SHARED

RUNS = 7
TARGET_MS = 200
COHORT_TARGET_MS = 1000
SORTS = ("name", "id", "born", "treated", "score", "change")

SIGN_IN = """
from django.conf import settings
from django.test import Client
from tests.benchmarks.population import settle
from tests.factories import make_user
settle()
clinic, client = Clinic.objects.get(), Client()
client.force_login(make_user(clinic, username=f"user{User.objects.count()}"))
followed = clinic.episodes.filter(joint="knee", latest__time_point="12m").first()
print(settings.SESSION_COOKIE_NAME, client.session.session_key, clinic.code, followed.patient_id)
"""


def main():
    files = sorted((SHARED / "nhs").glob("* Replacement Provider *.zip"))
    if len(files) != 4:
        print("Skipped: the four NHS record files are not in ../shared/nhs.")
        return
    columns = {}
    for database in databases():
        with new_site(database) as site:
            site.shell("from oxford_proms.demo.seed import seed_demo; seed_demo()")
            for file in files:
                site.run("import_responses", "--clinic=demo", file)
            imported = site.shell("print(Episode.objects.exclude(record_year='').count())")
            with signed_in(site, everyone="nhs") as pages:
                columns |= measure_in_turns({database: pages})
    pages = columns["SQLite"]
    columns["target"] = {
        page: COHORT_TARGET_MS if "cohort" in page else TARGET_MS for page in pages
    }
    report(f"The demo clinic and {int(imported):,} imported episodes", columns)


def databases():
    if programs_folder():
        return ["SQLite", "PostgreSQL"]
    print("PostgreSQL is not installed, so only SQLite is measured.")
    return ["SQLite"]


@contextmanager
def new_site(database):
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        site = Site(Path(folder), OXFORD_PROMS_REQUIRE_TOTP="false")
        if database == "PostgreSQL":
            site.variables["DATABASE_URL"] = stack.enter_context(ThrowawayPostgres()).url
        site.run("migrate")
        yield site


@contextmanager
def signed_in(site, everyone, only=()):
    """A function for each page, which times it. Nearly all patients match the search `everyone`."""
    cookie, session, clinic, patient = site.shell(SIGN_IN).split()
    home = f"/clinics/{clinic}"
    patients = f"{home}/patients/"
    with site.serve("--workers=1") as server, Visitor(server.url) as visitor:
        visitor.cookies[cookie] = session
        fields = hidden_fields(visitor.request(patients).text)

        def search(term):
            return visitor.request(patients, {**fields, "term": term}).headers["Location"]

        pages = {
            "worklist": f"{home}/worklist/",
            "patient page": f"{patients}{patient}/",
            **{
                f"list by {sign}{sort}{last}": f"{patients}?sort={sign}{sort}&page={page}"
                for sort in SORTS
                for sign in ("", "-")
                for last, page in (("", 1), (", last", 999_999))
            },
            "list, page 1,000": f"{patients}?page=1000",
            "search for a name": search("muller"),
            "search for a birth date": search("24.03.1951"),
            "search that all match": search(everyone),
            "cohort, knees": f"{home}/results/cohort/?joint=knee",
            "cohort, hips": f"{home}/results/cohort/?joint=hip",
            "cohort, with EQ-5D": f"{home}/results/cohort/?joint=knee&measure=eq5d-3l",
        }
        further = {
            "annual report": f"{home}/results/report/",
            "funnel, knees": f"{home}/results/funnel/?joint=knee",
            "response rates": f"{home}/follow-up/rates/",
            "call list": f"{home}/follow-up/calls/",
        }
        yield {
            name: partial(milliseconds, visitor, (pages | further)[name]) for name in only or pages
        }


def milliseconds(visitor, path):
    # The server closes a connection that has been idle for a while.
    visitor.connection.close()
    start = time.perf_counter()
    response = visitor.request(path)
    assert response.status == 200, (path, response.status)
    return 1000 * (time.perf_counter() - start)


def measure_in_turns(sites):
    """The median for each site and page, so that a busy moment slows all alike."""
    times = {name: defaultdict(list) for name in sites}
    for _ in range(RUNS + 1):
        for page in dict.fromkeys(page for pages in sites.values() for page in pages):
            for name, pages in sites.items():
                if page in pages:
                    times[name][page].append(pages[page]())
    return {
        name: {page: median(runs[1:]) for page, runs in pages.items()}
        for name, pages in times.items()
    }


def report(title, columns):
    print(f"{title}: median of {RUNS} requests after one to warm up, in ms")
    print(" " * 24, *columns, sep="  ")
    for page in max(columns.values(), key=len):
        cells = (f"{times.get(page, nan):{len(head)}.0f}" for head, times in columns.items())
        print(f"{page:24}", *cells, sep="  ", flush=True)


if __name__ == "__main__":
    main()
