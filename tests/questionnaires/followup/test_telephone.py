"""The call list, the interview, and what the response rates make of them."""

import csv
import re

import pytest
from django.urls import reverse

from questionnaires.access.audit import Origin
from questionnaires.followup.invitations import invitation_for
from questionnaires.followup.links import issue_path
from questionnaires.models import Response
from questionnaires.models.call import Call
from questionnaires.models.kept import WorklistEntry
from tests.factories import make_response
from tests.questionnaires.followup.support import answer, day, path_in, treat
from tests.site import hidden_fields

LANDLINE, MOBILE = "+441632960001", "+447700900001"
CALLS = reverse("call_list", args=["north"])
ANSWERS = {f"q{number}": 3 for number in range(1, 13)}


@pytest.fixture
def nurse(client, clinician, go_to):
    def on(number):
        go_to(number)
        client.force_login(clinician)
        return client

    return on


def by_phone(clinic, name="Ann", **fields):
    return treat(clinic, **{"email": "", "landline": LANDLINE, "given_name": name} | fields)


def names(page):
    return re.findall(r'<h2 id="callee-\d+"><a [^>]*>([^<]*)', page.text)


def note(client, episode, **fields):
    seen = {"calls_seen": episode.patient.calls.count()}
    url = reverse("note_call", args=["north", episode.patient_id])
    return client.post(url, seen | fields, follow=True)


def start(client, episode):
    return client.post(reverse("interview_start", args=["north", episode.pk]), follow=True)


def save(page, **fields):
    action = re.search(r'id="interview"[^>]* action="([^"]*)"', page.text)[1].replace("&amp;", "&")
    posted = hidden_fields(page.text) | fields
    return page.client.post(page.wsgi_request.path + action, posted, follow=True)


def test_the_soonest_to_close_comes_first_and_both_knees_share_a_line(clinic, nurse):
    ann = by_phone(clinic, language="nl")
    treat(clinic, day(2), patient=ann.patient, side="right")
    by_phone(clinic, "Bea", on=day(-100))
    by_phone(clinic, "Not due", on=day(100))
    page = nurse(190).get(CALLS)
    assert names(page) == ["Bea", "Ann"]
    assert all(text in page.text for text in ("Right knee, 6 months", "Nederlands", "01632 960001"))


def test_no_answer_keeps_the_patient_on_both_lists_and_a_double_tap_counts_once(clinic, nurse):
    episode = by_phone(clinic)
    client = nurse(200)
    for _tap in range(2):
        page = note(client, episode, outcome="no_answer", calls_seen=0)
    assert (names(page), Call.objects.count()) == (["Ann"], 1)
    assert "Rung today" in page.text
    assert WorklistEntry.objects.listed_on(day(200)).get().reason == "overdue"


def test_a_call_back_waits_for_its_day(clinic, nurse):
    episode = by_phone(clinic)
    assert "Choose a day" in note(nurse(190), episode, outcome="call_back", call_back_on="x").text
    assert names(note(nurse(190), episode, outcome="call_back", call_back_on=day(193))) == []
    assert names(nurse(192).get(f"{CALLS}?show=later")) == ["Ann"]
    assert names(nurse(193).get(CALLS)) == ["Ann"]


def test_a_wrong_number_leaves_the_other_and_a_decline_ends_the_calls(clinic, nurse):
    episode = by_phone(clinic, mobile=MOBILE)
    page = note(nurse(190), episode, wrong_number=LANDLINE)
    assert re.findall(r'href="tel:([^"]*)', page.text) == [MOBILE]
    assert names(note(nurse(190), episode, outcome="declined")) == []


def test_an_interview_takes_both_knees_and_the_set(clinic, nurse):
    clinic.schedules.get(is_default=True).time_points.update(also={"knee": ["pain", "comment"]})
    left = by_phone(clinic, language="de")
    treat(clinic, patient=left.patient, side="right")
    first = start(nurse(190), left)
    assert "Ihr linkes Knie" in first.text
    assert "Say who gave the answers" in save(first, **ANSWERS).text
    page = save(first, **ANSWERS, answered_by="helped")
    assert "Part 2 of 5" in page.text
    assert "nothing was stored" in save(first, **ANSWERS, answered_by="helped").text

    warned = save(page, **ANSWERS | {"q2": ""}, answered_by="helped")
    assert "These questions have no answer: 2." in warned.text
    page = save(warned, **ANSWERS | {"q2": ""}, answered_by="helped")
    assert "blank form is not stored" in save(page, answered_by="proxy").text
    page = save(save(page, q1=0, q2=10, answered_by="proxy"), skip="")
    page = save(page, answered_by="proxy")
    assert "The interview is finished" in page.text
    assert names(page) == []
    assert [
        (f.episode.side, f.instrument_id, f.answers[:2], f.source, f.answered_by, f.language)
        for f in Response.objects.order_by("pk")
    ] == [
        ("left", "oks", [3, 3], "telephone", "helped", "de"),
        ("right", "oks", [3, None], "telephone", "helped", "de"),
        ("left", "pain", [0, 10], "telephone", "proxy", "de"),
    ]


def test_a_form_that_came_online_during_the_call_is_not_stored_twice(clinic, nurse):
    episode = by_phone(clinic)
    page = start(nurse(190), episode)
    lead = invitation_for(actor=Origin.COMMAND, episode=episode, time_point="6m")
    answer(page.client, issue_path(lead))
    assert "nothing was stored" in save(page, **ANSWERS, answered_by="patient").text
    assert Response.objects.get().source == "web"


def test_the_rates_by_time_point_quarter_and_step(clinic, nurse, smtp, send_on, client):
    """Treated on 1 March: the form before is sent in the first quarter, the next in the third."""
    mailed, rung = treat(clinic), by_phone(clinic)
    by_phone(clinic, "Silent")
    nurse(-10)
    make_response(mailed, on=day(-10), source="paper")
    send_on(183, 190)
    answer(client, path_in(smtp.messages[0]))
    save(start(nurse(190), rung), **ANSWERS, answered_by="patient")

    def download(name):
        reply = nurse(191).get(reverse("response_rates", args=["north"], query={"download": name}))
        return list(csv.reader(reply.content.decode("utf-8-sig").splitlines()))[1:]

    before = ["Before treatment", "3", "1", "0", "0", "0", "2", "", "33.3", "", "60"]
    after = ["6 months", "3", "2", "0", "1", "0", "0", "1", "66.7", "33.3", "60"]
    assert download("time-points") == [["NHS England", *before], ["NHS England", *after]]
    assert download("quarters") == [["2027 Q1", *before], ["2027 Q3", *after]]
    assert download("steps") == [
        ["Reminder by e-mail", "1"],
        ["Telephone call", "1"],
        ["Tablet, paper or a link from staff", "1"],
    ]
    assert (
        nurse(191).get(reverse("response_rates", args=["north"])).text.count("below the target")
        == 3
    )
