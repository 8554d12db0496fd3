"""How long staff pages take over HTTP, on SQLite and on PostgreSQL.

`national` imports the four NHS record files into the demo clinic and has targets. `growth` fills a
clinic with named patients to 100,000 responses and then to a million. Name one to run it alone.
"""

import sys
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path
from statistics import median

from tests.postgres import ThrowawayPostgres, programs_folder
from tests.site import Site, Visitor, hidden_fields
from tests.support import SHARED

RUNS = 7
TARGET_MS = 200
COHORT_TARGET_MS = 1000
SIZES = (100_000, 1_000_000)
FILL_STEP = 100_000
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


def national():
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
            columns[database] = measure(site, everyone="nhs")
    pages = columns["SQLite"]
    columns["target"] = {
        page: COHORT_TARGET_MS if "cohort" in page else TARGET_MS for page in pages
    }
    report(f"The demo clinic and {int(imported):,} imported episodes", columns)


def growth():
    columns = {}
    for database in databases():
        with new_site(database) as site:
            site.shell("Clinic.objects.create(code='north', name='North Clinic')")
            for size in range(FILL_STEP, SIZES[-1] + 1, FILL_STEP):
                site.shell(
                    "from tests.benchmarks.population import populate;"
                    f"populate(Clinic.objects.get(), {FILL_STEP})"
                )
                if size in SIZES:
                    columns[f"{database} {size:,}"] = measure(site, everyone="b")
    report("One clinic of named patients, by number of responses", columns)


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


def measure(site, everyone):
    """Milliseconds for each page. `everyone` is a search term that nearly all patients match."""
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
                f"list by {sign}{sort}": f"{patients}?sort={sign}{sort}"
                for sort in SORTS
                for sign in ("", "-")
            },
            "list, page 1,000": f"{patients}?page=1000",
            "search for a name": search("muller"),
            "search for a birth date": search("24.03.1951"),
            "search that all match": search(everyone),
            "cohort, knees": f"{home}/results/cohort/?joint=knee",
            "cohort, hips": f"{home}/results/cohort/?joint=hip",
        }
        return {name: milliseconds(visitor, path) for name, path in pages.items()}


def milliseconds(visitor, path):
    times = []
    for _ in range(RUNS + 1):
        start = time.perf_counter()
        response = visitor.request(path)
        times.append(time.perf_counter() - start)
        assert response.status == 200, (path, response.status)
    return 1000 * median(times[1:])


def report(title, columns):
    print(f"{title}: median of {RUNS} requests after one to warm up, in ms")
    print(" " * 24, *columns, sep="  ")
    for page in next(iter(columns.values())):
        cells = (f"{times[page]:{len(heading)}.0f}" for heading, times in columns.items())
        print(f"{page:24}", *cells, sep="  ", flush=True)


def main(only=()):
    for part in (national, growth):
        if not only or part.__name__ in only:
            part()


if __name__ == "__main__":
    main(sys.argv[1:])
