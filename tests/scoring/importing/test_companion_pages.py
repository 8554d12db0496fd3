"""The file pages, for the questionnaires beside Oxford's."""

import pytest

from questionnaires.models import Response
from tests.scoring.files.support import as_csv
from tests.scoring.importing.support import table
from tests.scoring.importing.visits import Visit

EQ5D = table("id,time point,MO,SC,UA,PD,AD", "A1,pre,1,2,3,2,1", "B2,pre,1,1,1,1,1")


@pytest.fixture
def client(client, clinic_admin):
    client.force_login(clinic_admin)
    return client


def test_scoring_asks_for_the_version_and_the_value_set(client):
    visit = Visit(client, "scores", as_csv(EQ5D, ";"))
    assert visit.asked == ["instrument"]
    assert visit.choose(instrument="eq5d-3l").asked == ["value_set"]
    assert "0.329 uk-1997: −0.594 to 1, higher is better" in visit.choose(value_set="uk-1997").text
    assert visit.go_ahead().downloaded("eq5d_index") == ["0,329", "1,000"]


def test_a_questionnaire_with_no_score_is_only_checked(client):
    visit = Visit(client, "scores", table("id,recommend", "A1,Ja")).choose(instrument="recommend")
    assert visit.go_ahead().downloaded("recommend_missing") == ["0"]


def test_an_import_takes_the_chosen_questionnaire_and_joint(client):
    visit = Visit(client, "responses", EQ5D).choose(instrument="eq5d-3l")
    assert "no episode that fits" in visit.text
    assert "EQ-5D-3L" in visit.choose(joint="hip").text
    visit.go_ahead()
    found = [(one.episode.joint, one.answers) for one in Response.objects.order_by("pk")]
    assert found == [("hip", [1, 2, 3, 2, 1, None]), ("hip", [1, 1, 1, 1, 1, None])]
