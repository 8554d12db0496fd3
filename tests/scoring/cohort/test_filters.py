from datetime import date

import pytest
from django.core.management import call_command
from django.http import QueryDict

from scoring.cohort.filters import EpisodeFilter, filtered_episodes
from tests.factories import make_episode, make_patient
from tests.scoring.cohort.support import write_nhs_file


@pytest.fixture
def episodes(clinic, tmp_path):
    """Named by their surgeon or their provider."""
    for surgeon, sex, born, day, procedure in [
        ("seventy", "female", date(1947, 3, 1), date(2017, 3, 1), "primary"),
        ("sixty-nine", "male", date(1947, 4, 2), date(2017, 4, 1), "revision"),
        ("undated", "", None, None, "primary"),
    ]:
        patient = make_patient(clinic, sex=sex, date_of_birth=born)
        make_episode(patient, surgeon=surgeon, treatment_date=day, procedure=procedure)
    make_episode(clinic=clinic, joint="hip", surgeon="hip")
    make_episode(clinic=clinic, surgeon="cancelled", is_cancelled=True)
    make_episode(surgeon="elsewhere")
    records = [
        {"provider": "70s"},
        {"provider": "60s", "age": "60 to 69", "year": "2018/19", "sex": 1},
        {"provider": "withheld", "age": "*", "sex": "*"},
    ]
    call_command("import_responses", write_nhs_file(tmp_path / "n.csv", records), clinic="north")


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("", "seventy sixty-nine undated 70s 60s withheld"),
        ("joint=hip", "hip"),
        ("procedure=revision", "sixty-nine"),
        ("surgeon=seventy", "seventy"),
        ("sex=male", "sixty-nine 60s"),
        ("records=own", "seventy sixty-nine undated"),
        ("records=nhs", "70s 60s withheld"),
        ("age_from=70", "seventy 70s"),
        ("age_to=69", "sixty-nine 60s"),
        ("age_from=65&age_to=75", "seventy sixty-nine"),
        ("treated_from=2016-04-01&treated_to=2017-03-31", "seventy 70s withheld"),
        ("treated_from=2016-04-02", "seventy sixty-nine 60s"),
        ("treated_to=2017-03-30", "seventy"),
        ("surgeon=elsewhere", ""),
        ("age_from=old", ""),
    ],
)
def test_filters_choose_episodes(clinic, episodes, query, expected):
    found = filtered_episodes(clinic, QueryDict(query))
    assert {episode.surgeon or episode.provider.lower() for episode in found} == set(
        expected.split()
    )


def test_the_page_is_told_which_registry_years_and_bands_count(clinic, episodes):
    form = EpisodeFilter([clinic], QueryDict("treated_from=2017-01-01&age_from=65"))
    assert form.is_valid()
    period, _own_ages, bands = form.notes()
    assert period.endswith("Years that count: 2018/19.")
    assert bands.endswith("Bands that count: 70–79.")


def test_a_clinic_without_knees_starts_with_a_joint_that_it_has(clinic):
    shoulder = make_episode(clinic=clinic, joint="shoulder")
    assert list(filtered_episodes(clinic, QueryDict())) == [shoulder]
