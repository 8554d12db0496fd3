"""The annual report and the follow-up pages, in a clinic with 100,000 Oxford forms."""

import time
from statistics import median

from tests.benchmarks.staff_pages import databases, measure_in_turns, new_site, report, signed_in

TARGET_SECONDS = 5
PAGES = ("annual report", "funnel, knees", "response rates", "call list")

# Each form of the reported year comes with EQ-5D and pain, as in a whole programme.
FILL = """
from random import Random
from tests.benchmarks.population import *
from tests.factories import make_clinic
clinic = make_clinic(code="north")
populate(clinic, 100_000)
year, chance = clinic.today().year - 1, Random(1)
forms = Response.objects.filter(episode__treatment_date__year=year)
further = [
    Response(**form, instrument_id=code, source="web", other_answers=answers)
    for form in forms.values("episode_id", "completed_on", "time_point")
    for code, answers in (
        ("eq5d-3l", [*chance.choices([1, 2, 3], k=5), chance.randint(0, 100)]),
        ("pain", chance.choices(range(11), k=2)),
    )
]
Response.objects.bulk_create(further, 500)
clinic.patients.update(landline="+441632960001")
print(year)
"""


def main():
    columns = {}
    for database in databases():
        with new_site(database) as site:
            year = site.shell(FILL).strip()
            with signed_in(site, everyone="b", only=PAGES) as pages:
                columns |= measure_in_turns({database: pages})
            runs = []
            for _ in range(3):
                started = time.perf_counter()
                site.run("report", "--clinic=north", f"--year={year}")
                runs.append(time.perf_counter() - started)
            print(f"`report` on {database}: {median(runs):.1f} s (target: {TARGET_SECONDS} s)")
    report("100,000 Oxford forms over ten years", columns)


if __name__ == "__main__":
    main()
