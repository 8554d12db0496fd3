import random
from datetime import date, timedelta

import pytest
from django.db import connection
from django.http import QueryDict
from django.test.utils import CaptureQueriesContext

from questionnaires.access.audit import Origin
from questionnaires.clinic.patients import update_patient
from questionnaires.followup.presets import LROI, add_preset_schedules
from questionnaires.models import AuditEvent
from questionnaires.models.review import Review
from questionnaires.responses.corrections import void_response
from scoring.dashboard.worklist import entries, filtered_episodes
from scoring.results.scored_course import ScoredCourse
from scoring.rules.change import Verdict
from scoring.rules.scales import CURRENT
from tests.factories import answers_totalling, make_clinic, make_episode, make_response
from tests.scoring.dashboard.support import DATES, make_course, text_of

URL = "/clinics/north/worklist/"
TOO_MANY_GAPS = [4] * 9 + [None] * 3


def reasons_for(episode):
    return sorted(entry.reason for entry in entries(episode.clinic).filter(episode=episode))


def open_review(client, episode, reason):
    """Returns a function that sends the form, as it was when it was opened."""
    url = f"{URL}{episode.pk}/{reason}/"
    seen = client.get(url).context["form"].initial
    return lambda note="": client.post(url, {**seen, "note": note}, follow=True)


@pytest.mark.parametrize(
    ("joint", "totals", "expected"),
    [
        ("knee", [20], []),
        ("knee", [20, 27], []),
        ("knee", [20, 26], ["not_improved"]),
        ("knee", [20, 17], ["not_improved"]),
        ("knee", [20, 16], ["worse"]),
        ("knee", [20, 10, 16], ["worse"]),
        ("knee", [20, 10, 30], []),
        ("knee", [20, 44, 41], []),
        ("knee", [20, 44, 40], ["worse"]),
        ("knee", [20, 30, 24], ["worse"]),
        ("knee", [20, TOO_MANY_GAPS], ["unscored"]),
        ("knee", [TOO_MANY_GAPS, 40, 30], ["worse"]),
        ("hip", [20, 27], ["not_improved"]),
        ("hip", [20, 16], ["not_improved"]),
        ("hip", [20, 15], ["worse"]),
        ("shoulder", [20, 26], []),
        ("shoulder", [20, 15], ["not_improved"]),
        ("shoulder", [20, 14], ["worse"]),
    ],
)
def test_each_joint_has_its_own_thresholds(clinic, joint, totals, expected):
    assert reasons_for(make_course(clinic, *totals, joint=joint)) == expected


def test_the_database_lists_whom_the_patient_page_would(clinic):
    chance, expected = random.Random(2), {"worse": set(), "not_improved": set()}
    for _ in range(80):
        forms = [answers_totalling(chance.randint(17, 29)) for _ in range(chance.randint(2, 4))]
        for form in forms:
            for index in chance.sample(range(12), chance.randint(0, 2)):
                form[index] = None
        episode = make_course(clinic, *forms, joint=chance.choice(["knee", "hip", "shoulder"]))
        course = ScoredCourse(episode, CURRENT)
        if course.latest.change.is_worse or course.setback:
            expected["worse"].add(episode)
        elif course.latest.change.change.verdict != Verdict.IMPORTANTLY_BETTER:
            expected["not_improved"].add(episode)
    for reason, episodes in expected.items():
        assert len(episodes) > 10
        assert {entry.episode for entry in entries(clinic).filter(reason=reason)} == episodes


def test_nobody_is_listed_for_whom_nothing_can_be_done(clinic):
    anonymous, dead, revised = (make_course(clinic, 30, 10) for _ in range(3))
    update_patient(actor=Origin.COMMAND, patient=anonymous.patient, is_anonymous=True)
    update_patient(actor=Origin.COMMAND, patient=dead.patient, has_died=True)
    make_episode(revised.patient, procedure="revision", treatment_date=date(2025, 8, 1))
    make_course(clinic, 30, 10, is_cancelled=True)
    make_course(make_clinic(), 30, 10)
    assert not filtered_episodes(clinic, QueryDict())


def test_an_unscored_form_stays_until_it_is_made_good(clinic, clinician):
    episode = make_course(clinic, TOO_MANY_GAPS, schedule=add_preset_schedules(clinic))
    make_response(episode, 40, on=DATES[2])
    assert reasons_for(episode) == ["unscored"]
    make_response(episode, 20, on=DATES[0])
    make_response(episode, [2] * 6 + [None] * 2, instrument="oks-apq")
    assert reasons_for(episode) == []

    activity = make_response(episode, [2] * 5 + [None] * 3, instrument="oks-apq")
    assert reasons_for(episode) == ["unscored"]
    void_response(actor=clinician, response=activity, reason="Not this patient's")
    assert reasons_for(episode) == []


def test_the_page_says_why_each_patient_is_listed(client, clinic):
    make_course(clinic, 30, 22, name="Dunn")
    make_course(clinic, 15, 42, 30, name="Fry")
    make_course(clinic, 20, 23, name="Gale")
    make_course(clinic, 20, TOO_MANY_GAPS, name="Hart")
    text = text_of(client.get(URL))
    assert "2 Got worse 1 Not improved enough 0 Overdue 1 Could not be scored" in text
    assert "−8 since the baseline (from 30 to 22)" in text
    assert "−12 since the form before (from 42 to 30)" in text
    assert "+3 since the baseline (from 20 to 23)" in text
    assert "3 of 12 questions unanswered" in text
    assert text.index("Fry") < text.index("Dunn")


def test_a_review_lasts_until_a_newer_form_arrives(client, clinic, clinician):
    episode = make_course(clinic, 30, 20)
    send = open_review(client, episode, "worse")
    send("Phoned; X-ray booked")
    assert "Nothing here needs your attention" in text_of(send("Phoned; X-ray booked"))
    assert Review.objects.get().reviewed_by == clinician
    assert AuditEvent.objects.get(verb="reviewed").patient == episode.patient
    for url in (f"{URL}reviewed/", episode.patient.get_absolute_url()):
        assert "Phoned; X-ray booked" in text_of(client.get(url))

    make_response(episode, 21, on=DATES[2])
    assert reasons_for(episode) == ["worse"]


def test_a_review_does_not_cover_a_form_that_the_clinician_has_not_seen(client, clinic):
    episode = make_course(clinic, 30, 20)
    send = open_review(client, episode, "worse")
    make_response(episode, 10, on=DATES[2])
    send("Seen")
    assert (reasons_for(episode), Review.objects.get().note) == (["worse"], "Seen")


def test_an_overdue_review_covers_one_time_point(client, clinic, time_machine):
    add_preset_schedules(clinic)
    treated = clinic.today() - timedelta(days=110)
    schedule = clinic.schedules.get(name=LROI)
    episode = make_course(clinic, treatment_date=treated, schedule=schedule)
    assert "3 months Due since" in text_of(client.get(URL))
    open_review(client, episode, "overdue")()
    assert reasons_for(episode) == []

    time_machine.move_to(treated + timedelta(days=200))
    assert reasons_for(episode) == ["overdue"]


def test_a_review_of_something_else_is_refused(client, clinic):
    episode, elsewhere = make_course(clinic, 30, 20), make_course(make_clinic(), 30, 20)
    assert client.post(f"{URL}{elsewhere.pk}/worse/").status_code == 404
    assert client.post(f"{URL}{episode.pk}/bored/").status_code == 404
    for fields in ({"response": elsewhere.latest_id}, {"time_point": "soon"}, {"note": "a\0"}):
        assert client.post(f"{URL}{episode.pk}/worse/", fields).context["form"].errors
    assert not Review.objects.exists()
    gone = client.get(f"{URL}{episode.pk}/overdue/", follow=True)
    assert "no longer on the worklist" in text_of(gone)


def test_the_list_and_its_export_narrow_by_reason_and_surgeon(client, clinic):
    wanted = make_course(clinic, 30, 20, name="Dunn", surgeon="Ms Okafor")
    make_course(clinic, 30, 20, name="Fry", surgeon="Mr Lee")
    make_course(clinic, 30, 31, name="Gale", surgeon="Ms Okafor")
    query = "reason=worse&surgeon=Ms+Okafor"
    text = text_of(client.get(f"{URL}?{query}"))
    assert [name for name in ("Dunn", "Fry", "Gale") if name in text] == ["Dunn"]
    assert list(filtered_episodes(clinic, QueryDict(query))) == [wanted]
    assert filtered_episodes(clinic, QueryDict()).count() == 3
    assert client.get(URL, {"surgeon": "\0", "reason": "\0", "page": "x"}).status_code == 200


def test_more_entries_cost_no_more_queries(client, clinic):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            client.get(URL, {"reason": "worse"})
        return len(captured)

    make_course(clinic, 30, 10)
    client.get(URL)
    for_one = queries()
    for _ in range(8):
        make_course(clinic, 30, 10)
    assert queries() == for_one
