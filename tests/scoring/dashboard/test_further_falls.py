"""A fall in one questionnaire must not stand in for a fall in another."""

import pytest
from django.urls import reverse

from questionnaires.clinic.merging.patients import merge_patients
from questionnaires.phrases import InputError
from questionnaires.responses.corrections import correct_response
from scoring.dashboard.worklist import mark_reviewed
from tests.questionnaires.wording.support import submit
from tests.scoring.dashboard.test_measures import answer, listed, operated, own  # noqa: F401


@pytest.fixture
def fallen(operated, own):  # noqa: F811
    """Worse in the OKS and in a questionnaire where lower is better, whose forms these are."""
    episode = operated()
    for day, each in ((-10, 3), (190, 2)):
        answer(episode, "oks", day, [each] * 12)
    return [answer(episode, "own", day, [each] * 16) for day, each in ((-10, 1), (190, 3))]


def test_a_merge_hides_neither(fallen, operated, clinician):  # noqa: F811
    twin = operated()
    answer(twin, "own", 195, [0] * 16)
    with pytest.raises(InputError, match="before anybody has seen it"):
        merge_patients(actor=clinician, keep=fallen[0].episode.patient, drop=twin.patient)


def test_a_new_date_warns_of_either(fallen, client, clinician):
    client.force_login(clinician)
    page = client.get(reverse("response_correct", args=["north", fallen[1].pk]))
    page = submit(page, completed_on=fallen[0].completed_on.replace(year=2020), reason="A slip")
    assert "leaves the worklist without a review" in page.text


def test_a_review_does_not_cover_a_fall_that_a_correction_made_deeper(fallen, clinician):
    episode = fallen[0].episode
    between = answer(episode, "own", 100, [1] * 15 + [0])
    mark_reviewed(
        actor=clinician, episode=episode, reason="worse", response=fallen[1], time_point="", note=""
    )
    assert listed() == [("worse", "oks")]
    correct_response(
        actor=clinician,
        response=between,
        answers=[0] * 16,
        completed_on=between.completed_on,
        reason="A slip",
        corrections_seen=0,
    )
    assert listed() == [("worse", "oks"), ("worse", "own")]
