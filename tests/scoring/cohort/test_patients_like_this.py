import pytest
from django.core.management import call_command
from django.urls import reverse
from pytest_django.asserts import assertContains, assertNotContains

from questionnaires.models import User
from scoring.results.patients_like_this import compare_with_peers
from tests.factories import make_clinic
from tests.scoring.cohort.support import UNSCORABLE, answer, treated, write_nhs_file

# By the printed model, such a knee that starts at 20 is predicted 33.6. A third of the way from
# the band at 33.13 to the next, the five percentiles are 21, 28, 36, 41 and 44.


def compared(episode, scale="current"):
    return compare_with_peers(episode, User(scale=scale))


@pytest.mark.parametrize(
    ("after", "words"),
    [
        (20, "At least 9 in 10 of them did better"),
        (21, "at least 3 in 4 of them did better"),
        (28, "middle half"),
        (41, "middle half"),
        (44, "better than at least 3 in 4"),
        (45, "better than at least 9 in 10"),
    ],
)
def test_a_six_month_score_is_placed_in_words(clinic, after, words):
    assert words in compared(treated(clinic, {-5: 20, 183: after, 365: 0})).place_in_words


@pytest.mark.parametrize(
    ("scale", "start", "ends"),
    [("current", 20, "21 and 44"), ("legacy", 40, "16 and 39"), ("percent", 58.3, "8.3 and 56.3")],
)
def test_the_range_is_given_before_the_operation_on_the_users_scale(clinic, scale, start, ends):
    comparison = compared(treated(clinic, {-20: 20}, days_ago=-10), scale)

    assert f"You started at {start}." in comparison.range_in_words
    assert f"8 in 10 people who started like you scored between {ends}" in comparison.range_in_words
    assert "not a promise" in comparison.place_in_words


def test_more_that_is_known_moves_the_range_and_is_named(clinic):
    born = clinic.today().replace(year=clinic.today().year - 56, day=1)
    plain = treated(clinic, {-5: 20, 183: 40})
    frail = treated(clinic, {-5: 20, 183: 40}, patient={"date_of_birth": born, "sex": "male"})
    answer(frail, -5, [2, 3, 3, 3, 3, 10], instrument="eq5d-3l")
    answer(plain, 183, [2, 3, 3, 3, 3, 10], instrument="eq5d-3l")

    assert "between 21 and 44" in compared(plain).range_in_words
    assert "Not known here: age and sex, EQ-5D-3L, illnesses" in compared(plain).population
    assert compared(frail).exhibit.rows[0][1] < 16
    assert "age and sex, EQ-5D-3L. Not known here: illnesses" in compared(frail).population


def test_a_range_that_ends_at_the_best_score_holds_nine_in_ten(clinic):
    comparison = compared(treated(clinic, {-5: 20}, days_ago=1, joint="hip"))
    assert "about 9 in 10" in comparison.range_in_words


@pytest.mark.parametrize(
    "episode",
    [
        {"joint": "shoulder"},
        {"procedure": "revision"},
        {"procedure": "other_surgery"},
        {"procedure": "non_surgical"},
        {"procedure": ""},
        {"is_cancelled": True},
        {"forms": {183: 40}},
        {"forms": {-5: UNSCORABLE, 183: 40}},
        {"forms": {-5: 20, 91: 30, 365: 40}},
    ],
)
def test_nothing_is_shown_where_the_national_figures_do_not_apply(clinic, episode):
    assert compared(treated(clinic, **{"forms": {-5: 20, 183: 40}} | episode)) is None


def test_a_three_month_score_is_not_placed(clinic):
    assert compared(treated(clinic, {-5: 20, 91: 30}, days_ago=100)).later is None


def test_an_undated_record_is_placed_by_its_time_point(clinic, tmp_path):
    call_command("import_responses", write_nhs_file(tmp_path / "n.csv", [{}]), clinic="north")
    comparison = compared(clinic.episodes.get())

    assert comparison.place_in_words.startswith("At six months you scored 36.")
    assert comparison.cautions == ["It is not recorded which wording this patient answered."]


def test_the_patient_page_names_the_population_and_its_cautions(client, clinic, clinician):
    knee = treated(clinic, {-5: 20, 183: [3] * 11 + [None]})
    shoulder = treated(clinic, {-5: 20, 183: 40}, joint="shoulder")
    client.force_login(clinician)

    page = client.get(knee.patient.get_absolute_url())

    for words in ("44,705 first replacements", "NHS Digital", "rough guide", "imputed answers"):
        assertContains(page, words)
    assertNotContains(client.get(shoulder.patient.get_absolute_url()), "Patients like this one")


def test_the_chart_can_be_downloaded_only_in_the_patients_own_clinic(client, clinic, clinician):
    ours, theirs = (treated(each, {-5: 20, 183: 40}) for each in (clinic, make_clinic()))
    client.force_login(clinician)

    def fetch(episode):
        url = reverse("reference_chart", args=["north", episode.pk])
        return client.get(url, {"download": "peers.csv"})

    assertContains(fetch(ours), "Typical score,36")
    assert fetch(theirs).status_code == 404
