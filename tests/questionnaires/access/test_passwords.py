from datetime import timedelta

import pytest
import time_machine
from django.test import Client
from django.utils import timezone

from questionnaires.access.signin.passwords import password_link
from tests.factories import PASSWORD, make_user
from tests.questionnaires.access.steps import (
    NEW_PASSWORD,
    choose_password,
    enrol,
    is_in,
    link_in,
    sign_in,
    signed_in,
    wait_for_mail,
)


def ask(email):
    response = Client().post("/password/", {"email": email})
    wait_for_mail()
    return response


def test_a_mailed_link_sets_a_password_once(client, clinician, with_mail, mailoutbox):
    earlier_session = signed_in(clinician)
    ask(clinician.email.upper())
    [message] = mailoutbox
    assert message.to == [clinician.email]
    assert "https://proms.example.org/password/" in message.body
    assert choose_password(link_in(message.body))
    assert not choose_password(link_in(message.body), "yet another long password")
    assert not is_in(earlier_session)
    sign_in(client, clinician.username, NEW_PASSWORD)
    assert is_in(client)


def test_the_reply_does_not_tell_who_has_an_account(clinician, with_mail, mailoutbox):
    closed = make_user(is_active=False)
    replies = [ask(email) for email in (clinician.email, closed.email, "nobody@example.org")]
    assert [(reply.status_code, reply.url) for reply in replies] == [(302, "/password/?sent")] * 3
    assert len(mailoutbox) == 1


def test_one_mailbox_gets_three_links_an_hour(clinician, clinic_admin, with_mail, mailoutbox):
    assert {ask(clinician.email).status_code for _ in range(5)} == {302}
    ask(clinic_admin.email)
    assert [message.to[0] for message in mailoutbox] == [clinician.email] * 3 + [clinic_admin.email]


def test_one_address_can_ask_sixty_times_an_hour(db, with_mail):
    statuses = [ask(f"person{number}@example.org").status_code for number in range(61)]
    assert statuses == [302] * 60 + [429]


def test_without_mail_the_page_says_whom_to_ask(clinician, mailoutbox):
    assert "Ask an administrator" in ask(clinician.email).text
    assert mailoutbox == []


def test_a_link_lasts_three_days(clinician):
    link = link_in(password_link(clinician))
    with time_machine.travel(timezone.now() + timedelta(days=3, minutes=1)):
        assert not choose_password(link)
    with time_machine.travel(timezone.now() + timedelta(days=2, hours=23)):
        assert choose_password(link)


@pytest.mark.parametrize(
    "path", ["MQ/x", "AA/x-y", "OTk5OTk5OTk5OTk5OTk5OTk5OTk5OTk5/a", "%00/%00"]
)
def test_a_mangled_link_says_so(client, clinician, path):
    assert "This link no longer works" in client.get(f"/password/{path}/").text


@pytest.mark.parametrize("password", ["short one", "123456789012345", "qwertyuiop123"])
def test_a_weak_password_is_refused(clinician, password):
    assert not choose_password(link_in(password_link(clinician)), password)


def test_a_new_password_ends_a_lock_out_but_not_the_second_step(client, clinician):
    enrol(signed_in(clinician))
    for _ in range(5):
        sign_in(client, clinician.username, "wrong")
    assert choose_password(link_in(password_link(clinician)))
    sign_in(client, clinician.username, NEW_PASSWORD)
    assert client.get("/account/").url.startswith("/sign-in/code/")


def test_changing_a_password_needs_the_old_one_and_signs_out_other_devices(clinician):
    here, there = signed_in(clinician), signed_in(clinician)
    new = {"new_password1": NEW_PASSWORD, "new_password2": NEW_PASSWORD}
    here.post("/account/password/", {"password": "wrong", **new})
    assert is_in(there)
    here.post("/account/password/", {"password": PASSWORD, **new})
    assert (is_in(here), is_in(there)) == (True, False)


def test_guesses_at_an_unattended_screen_are_locked_out_too(clinician):
    client = signed_in(clinician)
    replies = [client.post("/account/password/", {"password": "guess"}) for _ in range(5)]
    assert [reply.status_code for reply in replies] == [200] * 4 + [429]
