import re

import pytest
from django.contrib.sessions.models import Session
from django.urls import reverse

from questionnaires.models import Invitation, Patient
from tests.factories import make_invitation, make_patient, make_response
from tests.questionnaires.followup.support import day, path_in, run_send_due, treat

FORM = {"instrument": "oks", "language": "en"}
GAPPY = [4, 3, 2, 1, 0, [1, 3], 4, 3, 2, None, None, None]


@pytest.fixture(autouse=True)
def signed_in(client, clinician, go_to):
    client.force_login(clinician)


def url(name, *arguments):
    return reverse(name, args=["north", *arguments])


def link_on(response):
    (path,) = re.findall(r"/q/\w+", response.text)
    return path


def test_staff_invite_a_new_patient_and_see_the_link_once(client):
    page = client.post(url("invite"), {**FORM, "identifier": "N1", "side": "right"})
    path = link_on(page)
    assert "the patient has been added" in page.text
    assert "your right knee" in client.get(path).text
    assert "/q/" not in client.get(Patient.objects.get().get_absolute_url()).text
    assert path[3:] not in str(Session.objects.get().get_decoded())


def test_a_mistyped_id_cannot_redirect_another_patients_mail(client, clinic, smtp):
    make_patient(clinic, identifier="A", email="ann@example.org")
    fields = {**FORM, "identifier": "A", "side": "left", "email": "bob@example.org"}
    assert "has another address" in client.post(url("invite"), fields).text
    assert not Invitation.objects.exists()


def test_a_refusal_is_explained_and_creates_nothing(client, clinic):
    patient = make_patient(clinic, identifier="A", has_died=True)
    page = client.post(url("invite"), {**FORM, "identifier": "A", "side": "left"})
    assert "cannot be asked" in page.text
    assert not patient.episodes.exists()


def test_a_double_click_makes_one_invitation_and_one_mail(client, clinic, smtp):
    address = url("episode_invite", treat(clinic).pk)
    pages = [client.post(address, {**FORM, "by_mail": "on"}) for _ in range(2)]
    assert (Invitation.objects.count(), len(smtp.messages)) == (1, 1)
    assert [client.get(link_on(page)).status_code for page in pages] == [200, 200]


def test_a_mail_that_fails_stays_queued(client, clinic, smtp):
    smtp.stop()
    page = client.post(url("episode_invite", treat(clinic).pk), {**FORM, "by_mail": "on"})
    assert "It will be tried again" in page.text
    smtp.start()
    run_send_due()
    assert len(smtp.messages) == 1


def test_revoking_ends_every_link(client, clinic):
    invitation = make_invitation(treat(clinic))
    paths = [link_on(client.post(url("invitation_link", invitation.pk))) for _ in range(2)]
    client.get(url("invitation_revoke", invitation.pk))
    assert [client.get(path).status_code for path in paths] == [200, 200]
    client.post(url("invitation_revoke", invitation.pk))
    assert [client.get(path).status_code for path in paths] == [410, 410]
    assert "is closed" in client.post(url("invitation_link", invitation.pk), follow=True).text


def test_a_form_is_sent_back_filled_in_and_then_replaced(client, clinic, smtp, go_to):
    episode = treat(clinic)
    go_to(185)
    gappy = make_response(episode, GAPPY, on=day(184), language="de")
    for _ in range(2):
        client.post(url("response_send_back", gappy.pk), {"by_mail": "on"})
    (message,) = smtp.messages
    assert "Einige Fragen sind offen geblieben" in message.get_content()
    assert client.get(path_in(message)).text.count(" checked") == 9

    client.post(path_in(message), {"q10": 0, "q11": 1, "q12": 2})
    episode.refresh_from_db()
    assert episode.latest.answers == [4, 3, 2, 1, 0, 1, 4, 3, 2, 0, 1, 2]
    assert episode.latest.wording == gappy.wording
    assert list(episode.responses.counted()) == [episode.latest]


@pytest.mark.parametrize(
    ("answers", "answered", "today", "reason"),
    [
        ([2] * 10 + [None] * 2, 184, 185, "too many gaps"),
        (GAPPY, 184, 213, "more than four weeks old"),
        (GAPPY, -2, 1, "from before the treatment"),
    ],
)
def test_a_form_that_cannot_be_sent_back_says_why(
    client, clinic, go_to, answers, answered, today, reason
):
    response = make_response(treat(clinic), answers, on=day(answered))
    go_to(today)
    assert reason in client.post(url("response_send_back", response.pk), follow=True).text
    assert not Invitation.objects.exists()
