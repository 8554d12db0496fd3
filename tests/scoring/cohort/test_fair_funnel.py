import re

import pytest
from django.urls import reverse
from pytest_django.asserts import assertContains, assertNotContains

from questionnaires.models import AuditEvent
from tests.scoring.cohort.support import answer, csv_rows, treated, visit
from tests.scoring.statistics.printed_model import by_hand

NAMES = ["Adler", "Brandt", "Claes", "Dekker", "Engel", "Fuchs", "Graaf", "Huber"]


def funnel(client, user, **params):
    return visit(client, user, "funnel", **params)


def rows(response):
    return {row.name: row for row in response.context["page"].rows}


def born(clinic, age):
    """Of that age, and a few months, 500 days ago."""
    return clinic.today().replace(year=clinic.today().year - age - 2, day=1)


def test_england_s_model_takes_each_operation_s_stored_forms(client, clinic, clinic_admin):
    woman = {"date_of_birth": born(clinic, 55), "sex": "female"}
    frail = treated(clinic, {-5: 24, 183: 40}, surgeon="Frail", patient=woman)
    answer(frail, -5, [2, 2, 3, 3, [2, 3], 30], instrument="eq5d-3l")
    answer(frail, -5, [2, 2, 1, [3, 11], 1, 2], instrument="nhs-before")
    answer(frail, 183, [1, 1, 1, 1, 1, 100], instrument="eq5d-3l")
    plain = treated(clinic, {-5: 24, 183: 40}, surgeon="Plain")
    answer(plain, -5, [2, 2, 2, 2, 2, 30], instrument="eq5d-5l")
    eq5d = ["mobility=2", "self_care=2", "activity=3", "pain=3", "anxiety=3"]
    terms = [
        *("age=50s", "sex=female", *(f"eq5d_{term}" for term in eq5d)),
        *("illness=stroke", "illness=depression", "symptom_period=2", "previous_surgery=2"),
        "assisted=2",
    ]
    expected = by_hand("oks", "baseline+age+sex+eq5d+illnesses", [2] * 12, terms, vas=30)
    handicap = (by_hand("oks", "baseline", [2] * 12) - expected) / 2

    response = funnel(client, clinic_admin)

    found = {each.name: each.adjusted_gain for each in response.context["page"].funnel.providers}
    assert handicap > 2
    assert found == pytest.approx({"Frail": 16 + handicap, "Plain": 16 - handicap})
    assertContains(response, "operation (2), age and sex (1), EQ-5D-3L (1), illnesses and")


@pytest.mark.parametrize("joint", ["hip", "shoulder"])
def test_without_a_national_model_the_plot_adjusts_itself(client, clinic, clinic_admin, joint):
    # Everyone ends at 30 plus half the baseline, so nobody is better than another.
    for surgeon, baselines in (("Low", (8, 12)), ("High", (24, 28))):
        for before in baselines * 5:
            treated(clinic, {-5: before, 365: 30 + before // 2}, joint=joint, surgeon=surgeon)

    response = funnel(client, clinic_admin)

    shown = {name: (row.change, row.adjusted, row.baseline) for name, row in rows(response).items()}
    assert shown == {"Low": (25, 21, 10), "High": (17, 21, 26)}
    assertNotContains(response, "England")
    for text in (response, funnel(client, clinic_admin, download="funnel.csv")):
        assertContains(text, "from this plot’s own data, for: the baseline score.")
        assertContains(text, "12 months")


def test_revisions_are_not_set_against_england_and_one_is_not_adjusted(client, clinic, clinician):
    treated(clinic, {-5: 20, 183: 40}, surgeon="A")
    treated(clinic, {-5: 20, 183: 30}, surgeon="A", procedure="revision")

    assertContains(funnel(client, clinician), "Expected in England")
    for procedure in ("revision", ""):
        response = funnel(client, clinician, procedure=procedure)
        assertContains(response, "The changes are not adjusted")
        assertNotContains(response, "Expected in England")


def test_each_surgeon_s_missing_operations_and_case_mix(client, clinic, clinic_admin):
    for age, sex in [(60, "female")] * 7 + [(70, "male")] * 3:
        patient = {"date_of_birth": born(clinic, age), "sex": sex}
        treated(clinic, {-5: 20, 183: 40}, surgeon="Full", patient=patient)
    treated(clinic, {183: 40}, surgeon="Full")
    for surgeon in ("Full", "Full", "None back"):
        treated(clinic, {-5: 20}, surgeon=surgeon)
    treated(clinic, {-5: 20}, surgeon="Full", days_ago=30)
    treated(clinic, {-5: 20}, surgeon="Full", days_ago=183)
    treated(clinic, {-5: 20}, surgeon="Full", is_cancelled=True)
    treated(clinic, {-5: 20, 260: 40}, surgeon="Near", schedule=None)

    table = csv_rows(funnel(client, clinic_admin, download="funnel.csv").text)

    assert [[*row[:2], *row[5:11]] for row in table[1:4]] == [
        ["Full", "10", "3", "1", "2", "63", "70", "20.0"],
        ["Near", "1", "0", "0", "0", "", "", ""],
        ["None back", "0", "1", "0", "1", "", "", ""],
    ]


@pytest.mark.slow
def test_without_the_right_nothing_leads_to_a_name(client, clinic, clinician):
    for place, name in enumerate(NAMES):
        for days_ago in range(500, 510 + place):
            treated(clinic, {-5: 20, 183: 30, 365: 40}, days_ago, surgeon=name)

    def sizes(**params):
        return [row.n for row in rows(funnel(client, clinician, **params)).values()]

    for params in ({}, {"download": "funnel.csv"}, {"download": "funnel.svg"}):
        text = funnel(client, clinician, **params).text
        assert "Surgeon H" in text
        assert not re.search("|".join(NAMES), text)
    table = csv_rows(funnel(client, clinician, download="funnel.csv").text)
    assert sizes() == sizes(surgeon="Adler") == [int(row[1]) for row in table[1:9]]
    assert sorted(sizes()) != sizes() != sizes(time_point="12m")


def test_an_administrator_gives_and_takes_the_right(client, clinic, clinician, clinic_admin):
    treated(clinic, {-5: 20, 183: 40}, surgeon="Adler")
    url = reverse("staff_member", args=["north", clinician.pk])
    for right, name in (({"sees_surgeons": "on"}, "Adler"), ({}, "Surgeon A")):
        client.force_login(clinic_admin)
        client.post(url, {"role": "clinician", **right})
        assert list(rows(funnel(client, clinician))) == [name]

    events = AuditEvent.objects.filter(verb="changed").order_by("pk")
    assert [event.details["sees_surgeons"] for event in events] == [True, False]
    assert client.post(url, {"role": "clinician", "sees_surgeons": "on"}).status_code == 403


def test_the_queries_do_not_grow_with_operations(
    client, clinic, clinician, django_assert_max_num_queries
):
    for name in NAMES * 2:
        episode = treated(clinic, {-5: 20, 183: 40}, surgeon=name)
        answer(episode, -5, [2, 2, 2, 2, 2, 30], instrument="eq5d-3l")
    client.force_login(clinician)
    with django_assert_max_num_queries(30):
        client.get(reverse("funnel", args=["north"]))


@pytest.mark.parametrize("params", [{"time_point": "latest"}, {"joint": "elbow\0"}])
def test_a_wrong_filter_is_explained(client, clinician, params):
    assertContains(funnel(client, clinician, **params), "Select a valid choice")
