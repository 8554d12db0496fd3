"""The due list, the response rates, the plan on the patient page and the demo mailbox."""

from collections import Counter

import pytest
from django.db import connection
from django.db.models import Q
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from questionnaires.followup.rates import Rates
from questionnaires.responses.recording import decline
from tests.factories import make_invitation, make_response
from tests.questionnaires.followup.support import change, day, run_send_due, treat


@pytest.fixture(autouse=True)
def signed_in(client, clinician, go_to):
    client.force_login(clinician)


def url(name):
    return reverse(name, args=["north"])


def test_rates_and_the_patient_page_judge_each_episode_alike(client, clinic, go_to):
    go_to(400)
    stories = {name: treat(clinic) for name in ("answered", "late", "missed", "declined", "gone")}
    make_response(stories["answered"], on=day(200))
    make_response(stories["answered"], on=day(201))
    make_response(stories["late"], on=day(380))
    decline(invitation=make_invitation(stories["declined"]))
    change(stories["gone"], is_cancelled=True)
    stories |= {
        "withdrew": treat(clinic, consent="withdrawn"),
        "died": treat(clinic, has_died=True),
        "revised": treat(clinic),
        "revised later": treat(clinic),
        "due": treat(clinic, day(210)),
        "planned": treat(clinic, day(300)),
    }
    treat(clinic, day(250), stories["revised"].patient)
    treat(clinic, day(399), stories["revised later"].patient)

    ((_schedule, (_before, (_point, rate))),) = Rates(clinic, Q()).by_schedule()
    assert rate.counts == Counter(answered=1, outside=1, missed=2, declined=2, due=1)
    assert ">14 %</strong>" in client.get(url("response_rates")).text.replace("\xa0", " ")

    def status(episode):
        page = client.get(episode.patient.get_absolute_url())
        (card,) = (card for card in page.context["summaries"] if card.episode == episode)
        return card.follow_up.steps[1].status

    assert {name: status(episode) for name, episode in stories.items()} == {
        "answered": "Answered",
        "late": "Answered outside the window",
        "missed": "Missed",
        "declined": "Declined",
        "gone": "No longer needed",
        "withdrew": "Declined",
        "died": "No longer needed",
        "revised": "No longer needed",
        "revised later": "Missed",
        "due": "Due now",
        "planned": "Planned",
    }


def test_rates_can_be_narrowed_and_explain_a_bad_filter(client, clinic, go_to):
    go_to(10)
    make_response(treat(clinic, joint="hip"), on=day(-5))
    treat(clinic)

    def percent(**query):
        return [
            rows[0][1].percent
            for _, rows in client.get(url("response_rates"), query).context["tables"]
        ]

    assert (percent(), percent(joint="hip"), percent(start=day(1))) == ([50], [100], [])
    assert "Enter a valid date" in client.get(url("response_rates"), {"end": "soon"}).text


def test_the_due_list_says_how_each_patient_is_reached(client, clinic, send_on):
    treat(clinic, identifier="mailed")
    treat(clinic, day(-180), identifier="closing")
    treat(clinic, day(1), identifier="no address", email="")
    treat(clinic, day(2), identifier="not asked", consent="not_asked")
    send_on(185)

    def notes(**query):
        rows = client.get(url("due_list"), query).context["rows"]
        return [(row["episode"].patient.identifier, row["notes"]) for row in rows]

    assert notes() == [
        ("closing", ["1 e-mail, sent 2 Sep 2027", "No more reminders"]),
        ("mailed", ["1 e-mail, sent 2 Sep 2027", "Next e-mail on 9 Sep 2027"]),
        ("no address", ["No e-mail address"]),
        ("not asked", ["No consent recorded, so no e-mail is sent"]),
    ]
    assert notes(show="overdue") == notes()[:1]
    assert notes(show="no_mail") == notes()[2:]


@pytest.mark.parametrize("name", ["due_list", "response_rates"])
def test_a_lists_queries_do_not_grow_with_its_rows(client, clinic, send_on, name):
    def queries_after_adding(count):
        for _ in range(count):
            treat(clinic)
        send_on(183)
        client.get(url(name))
        with CaptureQueriesContext(connection) as queries:
            client.get(url(name))
        return len(queries)

    assert queries_after_adding(1) == queries_after_adding(5)


def test_only_a_demo_clinic_has_a_mailbox(client, clinic, go_to):
    go_to(-21)
    treat(clinic)
    assert client.post(url("demo_mail")).status_code == 404
    assert "no mail server" in client.get(url("due_list")).text
    clinic.is_demo = True
    clinic.save()
    page = client.post(url("demo_mail"), follow=True).text
    assert "1 e-mail was sent" in page and "ann@example.org" in page and "/q/" in page


def not_reached(client):
    """The episodes that the due list and the letters list say e-mail does not reach."""
    due = client.get(url("due_list"), {"show": "no_mail"}).context
    assert list(due["page"]) == list(client.get(url("letters")).context["page"])
    assert due["groups"][-1][2] == len(due["page"])
    return list(due["page"])


def test_a_patient_whose_address_is_refused_is_offered_a_letter(client, clinic, smtp, go_to):
    refused = treat(clinic, email="gone@example.org")
    treat(clinic)
    smtp.refusals["gone@example.org"] = "550 No such user"
    go_to(183)
    assert not_reached(client) == []
    run_send_due()
    assert not_reached(client) == [refused]


def test_with_no_mail_server_everyone_due_is_offered_a_letter(client, clinic, settings, go_to):
    settings.EMAIL_URL = ""
    episode = treat(clinic)
    go_to(183)
    assert not_reached(client) == [episode]
