import pytest
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import translation
from pytest_django.asserts import assertContains, assertNotContains

from questionnaires.models import AuditEvent
from scoring.charts.render import inline_svg
from scoring.templatetags.exhibits import PHONE_WIDTH
from tests.factories import make_clinic
from tests.questionnaires.wording.support import publish
from tests.scoring.cohort.support import (
    answer,
    cohort_page,
    csv_rows,
    treated,
    visit,
    write_nhs_file,
)


@pytest.fixture
def four(clinic):
    """Gains of 20, 6, 0 and −6: a mean of 5 and an SD of 11.136, so 5 ± 3.182 × 5.568."""
    for after in (40, 26, 20, 14):
        treated(clinic, {-5: 20, 91: 24, 183: after})


@pytest.mark.parametrize(
    ("scale", "scores", "gain", "interval", "important"),
    [
        ("current", "20.0 → 25.0", "+5.0", "−12.7 to +22.7", "7 points"),
        ("legacy", "40.0 → 35.0", "−5.0", "−22.7 to +12.7", "7 points"),
        ("percent", "58.3 → 47.9", "−10.4", "−47.3 to +26.5", "14.6 points"),
    ],
)
def test_figures_follow_the_users_scale(clinic, four, scale, scores, gain, interval, important):
    page = cohort_page(clinic, scale=scale)

    assert [stat.value for stat in page.stats] == ["4", scores, gain, "25\xa0%"]
    assert page.stats[2].note.endswith(interval)
    assert f"Better by {important}" in page.exhibits["change"].chart.notes[0]
    assert [row[1] for row in page.exhibits["change"].rows] == [1, 1, 1, 1]
    assert (page.exhibits["questions"].rows[0][2] > 0) == (scale == "current")


def test_a_small_group_is_marked_as_too_small_to_judge(client, clinician, four):
    assertContains(visit(client, clinician, "cohort"), "With fewer than 30 episodes")


def test_the_course_has_each_time_point(client, clinician, four):
    rows = csv_rows(visit(client, clinician, "cohort", download="course.csv").text)
    assert [row[:3] for row in rows[1:4]] == [
        ["Before treatment (too small to judge)", "4", "20.0"],
        ["3 months (too small to judge)", "4", "24.0"],
        ["6 months (too small to judge)", "4", "25.0"],
    ]


def test_a_time_point_without_results_leads_to_those_that_have_some(client, clinician, four):
    response = visit(client, clinician, "cohort", time_point="12m")
    assertContains(response, 'href="?time_point=3m">Results at 3 months')


def test_a_phone_names_every_time_point_of_the_course(clinic):
    treated(clinic, {-5: 20, 91: 30, 183: 35, 365: 40})
    with translation.override("de"):
        svg = inline_svg(cohort_page(clinic).exhibits["course"].chart, PHONE_WIDTH)
    assert (svg.count(">Vorher<"), svg.count("Monate</text>")) == (1, 3)


def test_the_distribution_puts_each_score_in_one_band(clinic):
    for before, after in [(0, 48), (3, 44), (4, 43)]:
        treated(clinic, {-5: before, 183: after})
    rows = [row for row in cohort_page(clinic).exhibits["scores"].rows if any(row[1:])]
    assert rows == [["0 – < 4", 2, 0], ["4 – < 8", 1, 0], ["40 – < 44", 0, 1], ["44 – 48", 0, 2]]


def test_shoulders_have_no_step_between_error_and_important_change(clinic):
    treated(clinic, {-5: 20, 91: 26}, joint="shoulder")
    rows = cohort_page(clinic).exhibits["change"].rows
    assert [row[:2] for row in rows] == [
        ["Improved importantly", 1],
        ["Stayed the same", 0],
        ["Got worse", 0],
    ]


@pytest.mark.parametrize("name", ["scores", "change", "course", "questions"])
def test_a_downloaded_chart_says_who_is_in_it(client, clinician, four, name):
    response = visit(client, clinician, "cohort", procedure="primary", download=f"{name}.svg")

    assert response["Content-Disposition"] == f'attachment; filename="{name}.svg"'
    for words in ("North Clinic", "Procedure: Primary replacement", "sample wording", "is better"):
        assertContains(response, words)
    assert AuditEvent.objects.latest("pk").verb == "exported"


@pytest.mark.parametrize("name", ["", "scores", "scores.exe", "other.png"])
def test_an_unknown_download_is_not_found(client, clinician, four, name):
    assert visit(client, clinician, "cohort", download=name).status_code == 404


def test_kinds_of_wording_are_announced_and_can_be_kept_apart(client, clinic, clinician):
    treated(clinic, {-5: 10, 183: 11})
    changed_over = treated(clinic, {-5: 10})
    publish("en", is_sample=False, licence_reference="L-1")
    answer(changed_over, 183, 12)
    treated(clinic, {-5: 10, 183: 13})
    imported = treated(clinic)
    answer(imported, -5, 10, wording=None)
    answer(imported, 183, 14, wording=None)

    response = visit(client, clinician, "cohort")
    for kind in ("Licensed wording", "Sample wording", "not recorded", "another after"):
        assertContains(response, f"{kind}: 1")
    for kind, after in {"sample": 11, "licensed": 13, "unknown": 14}.items():
        assert cohort_page(clinic, f"wording={kind}").outcome.after.counts == {after: 1}
    assert cohort_page(clinic, "wording=licensed").wording is None


def test_pooling_with_nhs_records_is_announced(client, clinician, four, tmp_path):
    call_command("import_responses", write_nhs_file(tmp_path / "n.csv", [{}]), clinic="north")
    words = "pool your own patients with imported NHS records (1)"

    assertContains(visit(client, clinician, "cohort"), words)
    assertContains(visit(client, clinician, "cohort", download="change.csv"), words)
    assertNotContains(visit(client, clinician, "cohort", records="own"), words)


def test_other_wording_that_only_the_course_shows_is_announced_too(clinic):
    treated(clinic, {-5: 10, 91: 20})
    publish("en", is_sample=False, licence_reference="L-1")
    treated(clinic, {-5: 10, 183: 30})
    assert "Sample wording: only at other time points" in str(cohort_page(clinic).wording)


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"treated_from": "2026-02-01", "treated_to": "2026-01-01"}, "Swap the dates"),
        ({"age_from": "70", "age_to": "0"}, "Swap the ages"),
        ({"age_from": "9" * 30}, "less than or equal to 120"),
        ({"time_point": "pre"}, "Choose a time point"),
        ({"surgeon": "a\x00b"}, "Select a valid choice"),
        ({"joint": "elbow"}, "Select a valid choice"),
    ],
)
def test_a_bad_filter_is_explained_and_no_figures_show(client, clinician, four, params, message):
    response = visit(client, clinician, "cohort", **params)
    assertContains(response, message)
    assertNotContains(response, "Mean score")


def test_another_clinics_patients_are_not_counted(client, clinician):
    treated(make_clinic(), {-5: 20, 183: 40})
    assertContains(visit(client, clinician, "cohort"), "No episodes match")


def test_a_view_is_audited_and_takes_no_more_queries_for_more_episodes(client, clinic, clinician):
    counts = []
    for _ in range(2):
        treated(clinic, {-5: 20, 91: 30, 183: 40})
        treated(clinic)
        visit(client, clinician, "cohort")
        with CaptureQueriesContext(connection) as queries:
            client.get("/clinics/north/results/cohort/")
        counts.append(len(queries))

    assert counts[0] == counts[1]
    event = AuditEvent.objects.latest("pk")
    assert (event.verb, event.user, event.details) == ("viewed", clinician, {"report": "cohort"})
