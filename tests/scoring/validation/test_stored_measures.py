from datetime import date, timedelta

from django.urls import reverse

from questionnaires.wording.published import live_wordings
from scoring.validation.from_database import ClinicStudy
from tests.factories import make_episode, make_response

DAY = date(2026, 1, 15)


def test_the_report_correlates_what_was_answered_along_with_the_form(clinic, clinician, client):
    # The ranks of the pain differ from the totals' by 4, 1, 1, 2 and 4: r = 1 - 6 * 38 / 120.
    for total, pain, days_later in (
        *((10, 9, 0), (20, 5, 0), (30, 7, 14), (40, 3, 0), (48, 1, 0)),
        (25, 0, 15),
    ):
        episode = make_episode(clinic=clinic)
        make_response(episode, total, DAY)
        make_response(episode, [pain, None], DAY + timedelta(days_later), "pain")
    study = ClinicStudy(clinic, live_wordings("oks")["en"]).study
    assert study.measures == {"Pain at rest (0 to 10, lower is better)": [9, 5, 7, 3, 1, None]}

    client.force_login(clinician)
    page = client.get(reverse("validation", args=["north"])).text
    assert "−0.90" in page
    assert "Download the report<" in page
    assert "Pain, English" not in page
