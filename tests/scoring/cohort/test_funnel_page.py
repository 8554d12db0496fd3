import pytest
from django.core.management import call_command
from pytest_django.asserts import assertContains, assertNotContains

from questionnaires.models import AuditEvent, Membership
from tests.factories import make_clinic
from tests.scoring.cohort.support import csv_rows, treated, visit, write_nhs_file


@pytest.fixture
def clinician(clinician):
    clinician.memberships.update(sees_surgeons=True)
    return clinician


def providers(response):
    return {each.name: each for each in response.context["page"].funnel.providers}


def test_only_named_primary_operations_near_six_months_count(client, clinic, clinician):
    for day in (149, 150, 270, 271):
        treated(clinic, {-5: 20, day: 40}, surgeon=f"Day {day}", schedule=None)
    treated(clinic, {-5: 20, 153: 40}, surgeon="Before the window")
    treated(clinic, {-5: 20, 160: 10, 200: 45}, surgeon="Twice")
    treated(clinic, {-5: 20, 183: 40}, surgeon="Revision", procedure="revision")
    treated(clinic, {-5: 20, 183: 40})

    response = visit(client, clinician, "funnel")

    gains = {name: (each.n, each.gain) for name, each in providers(response).items()}
    assert gains == {"Day 150": (1, 20), "Day 270": (1, 20), "Twice": (1, 25)}
    assertContains(response, "nobody is named for them: 1")


def test_clinics_are_compared_only_among_the_users_own(client, clinic, clinician):
    twin, foreign = make_clinic(code="twin", name="North Clinic"), make_clinic(name="Foreign")
    for each in (clinic, twin, foreign):
        treated(each, {-5: 20, 183: 40})
    assertContains(visit(client, clinician, "funnel", by="clinic"), "Select a valid choice")
    Membership.objects.create(user=clinician, clinic=twin)

    response = visit(client, clinician, "funnel", by="clinic")

    assert set(providers(response)) == {"North Clinic (north)", "North Clinic (twin)"}
    assert {event.clinic for event in AuditEvent.objects.filter(verb="viewed")} == {clinic, twin}


def test_imported_records_are_compared_by_provider_and_apart(client, clinic, clinician, tmp_path):
    records = [{"provider": "AAA", "after": 44}] * 30 + [{"provider": "BBB", "after": 30}] * 30
    call_command("import_responses", write_nhs_file(tmp_path / "n.csv", records), clinic="north")
    treated(clinic, {-5: 20, 183: 40})
    clinician.scale = "legacy"
    clinician.save()

    rows = csv_rows(visit(client, clinician, "funnel", download="funnel.csv").text)

    assert [row[:5] for row in rows[1:4]] == [
        ["AAA", "30", "-24.0", "-24.0", "Better than average (99.8\xa0% limit)"],
        ["BBB", "30", "-10.0", "-10.0", "Worse than average (99.8\xa0% limit)"],
        [],
    ]


def test_a_surgeons_name_stays_text_in_the_chart_and_the_spreadsheet(client, clinic, clinician):
    for _ in range(10):
        treated(clinic, {-5: 20, 183: 40}, surgeon="=1<script>")

    page = visit(client, clinician, "funnel")

    assertContains(page, "=1&lt;script&gt;</text>")
    assertContains(page, "There is only one group")
    assertNotContains(page, "1<script>")
    assertContains(visit(client, clinician, "funnel", download="funnel.csv"), "'=1<script>")
