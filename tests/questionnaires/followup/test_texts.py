"""Texts through each gateway, and what becomes of each kind of refusal."""

import socket
import subprocess
import sys
from datetime import timedelta
from io import StringIO

import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse

from questionnaires.access.audit import Origin
from questionnaires.access.sms.gateways import check_endpoint, gateway_at
from questionnaires.clinic.patients import update_patient
from questionnaires.followup.addresses import replies_in_doubt
from questionnaires.models import Invitation, Link
from questionnaires.models.call import BadNumber
from questionnaires.models.mail import Mail
from tests.questionnaires.followup import gateway as stand_in
from tests.questionnaires.followup.gateway import NOTIFY_URL, SID, notify_error, twilio_error
from tests.questionnaires.followup.support import answer, day, noon, run_send_due, treat

MOBILE, OTHER = "+447700900001", "+447700900002"


@pytest.fixture
def episode(clinic, go_to):
    go_to(183)
    return treat(clinic, email="", mobile=MOBILE)


def use(settings, reply):
    if reply and "errors" in reply[1]:
        settings.SMS_URL = NOTIFY_URL


@pytest.mark.parametrize("url", [stand_in.TWILIO_URL, NOTIFY_URL])
def test_a_text_goes_once_and_its_link_works(episode, gateway, settings, client, url):
    settings.SMS_URL = url
    assert run_send_due()[0].startswith("Sent 1, failed 0, held back 0. By text: 1.")
    run_send_due()
    (text,) = gateway.texts
    assert text.number == MOBILE and "knee" not in text.body.lower()
    answer(client, text.path)
    assert episode.responses.count() == 1


@pytest.mark.parametrize(
    ("url", "login", "sender"),
    [
        (f"{SID}:a@b/c#d?e:f+$@?from=St%20Mary", f"{SID}:a@b/c#d?e:f+$", {"From": "St Mary"}),
        (f"{SID}:a%40b%25@?from=+447700900999", f"{SID}:a@b%", {"From": "+447700900999"}),
        (
            f"SK1:key@/?from=MG{'a' * 32}&account={SID}",
            "SK1:key",
            {"MessagingServiceSid": "MG" + "a" * 32},
        ),
    ],
)
def test_twilios_secrets_and_senders(episode, gateway, settings, url, login, sender):
    settings.SMS_URL, gateway.login = f"twilio://{url}", login
    assert run_send_due()[1]
    assert gateway.fields == {"To": MOBILE, "Body": gateway.texts[0].body, **sender}


@pytest.mark.parametrize(
    "url",
    [
        "hunter2",
        "sms://AC1:hunter2@?from=A",
        "twilio://AC1:hunter2@",
        "twilio://hunter2@?from=A",
        "twilio://AC1:hunter2@?form=A",
        "twilio://SK1:hunter2@?from=A",
        f"notify://hunter2@?template={stand_in.TEMPLATE}",
        NOTIFY_URL.partition("?")[0],
        NOTIFY_URL + "&sender=hunter2",
    ],
)
def test_a_wrong_url_names_the_fix_and_not_the_secret(url):
    with pytest.raises(ValueError, match=r"^SMS_URL") as error:
        gateway_at(url)
    assert "hunter2" not in str(error.value) and stand_in.SECRET not in str(error.value)


@pytest.mark.parametrize(
    "endpoint", ["sms.example.org", "http://sms.example.org", "https://a:b@c", "https://a:port"]
)
def test_a_wrong_endpoint_is_refused(endpoint):
    with pytest.raises(ValueError, match=r"^OXFORD_PROMS_SMS_ENDPOINT"):
        check_endpoint(endpoint)


@pytest.mark.slow
def test_a_wrong_url_stops_start_up(tmp_path):
    site = {"OXFORD_PROMS_DATA_DIR": str(tmp_path), "OXFORD_PROMS_SETTINGS": ""}
    run = subprocess.run(
        [sys.executable, "manage.py", "status"],
        env=site | {"SMS_URL": "twilio://AC1:hunter2@"},
        capture_output=True,
        text=True,
    )
    assert run.returncode and "SMS_URL must look like" in run.stderr
    assert "hunter2" not in run.stdout + run.stderr


@pytest.mark.parametrize(
    ("reply", "reason"),
    [
        (twilio_error(400, 21211), "bad_number"),
        (twilio_error(400, 21614), "not_mobile"),
        (twilio_error(400, 21610), "opted_out"),
        (notify_error(400, "ValidationError", "phone_number Not enough digits"), "bad_number"),
        (notify_error(400, "ValidationError", "phone_number Not a UK mobile number"), "not_mobile"),
    ],
)
def test_a_refused_number_is_tried_once_and_holds_up_no_other(
    episode, gateway, settings, go_to, reply, reason
):
    use(settings, reply)
    treat(episode.clinic, email="", mobile=OTHER)
    gateway.refusals[MOBILE] = reply
    output, succeeded = run_send_due()
    assert not succeeded and "7700900" not in output
    go_to(185)
    assert run_send_due()[1]
    assert [text.number for text in gateway.requests] == [MOBILE, OTHER]
    assert list(BadNumber.objects.values_list("number", "reason")) == [(MOBILE, reason)]
    assert Link.objects.count() == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("reply", "words"),
    [
        (twilio_error(401, 20003), "did not accept the sign-in (HTTP 401, error 20003)"),
        (twilio_error(429, 20429), "rate limit"),
        (twilio_error(429, 63038), "daily limit"),
        (twilio_error(400, 21606), "refused the sender"),
        (twilio_error(500, 21211), "out of order"),
        ((503, "<html>", {}), "out of order (HTTP 503)"),
        ((200, "<html>Please sign in", {}), "Cannot reach"),
        ((307, {}, {"Location": "/v2/elsewhere"}), "Cannot reach the text gateway (HTTP 307)"),
        (notify_error(403, "AuthError", "Invalid token: API key not found"), "sign-in"),
        (notify_error(403, "AuthError", "Error: Your system clock must be accurate"), "clock"),
        (notify_error(429, "RateLimitError", "Exceeded rate limit for key type"), "rate limit"),
        (notify_error(429, "TooManyRequestsError", "Exceeded send limits"), "daily limit"),
        (notify_error(400, "BadRequestError", "Missing personalisation: name"), "((message))"),
    ],
)
def test_a_sites_fault_stops_texts_only_and_loses_nothing(
    episode, gateway, smtp, settings, reply, words
):
    use(settings, reply)
    treat(episode.clinic, email="", mobile=OTHER)
    treat(episode.clinic)
    gateway.reply = reply
    output, succeeded = run_send_due()
    assert not succeeded and words in output and "Sent 1, failed 2" in output
    # One error of the gateway's own may concern one text.
    assert len(gateway.requests) == (2 if reply[0] >= 500 else 1)
    assert (len(smtp.messages), BadNumber.objects.count()) == (1, 0)
    gateway.reply = None
    assert run_send_due()[1]
    assert sorted(text.number for text in gateway.texts) == [MOBILE, OTHER]


@pytest.mark.parametrize(
    "reply",
    [
        twilio_error(400, 21408),
        twilio_error(400, 21608),
        notify_error(400, "BadRequestError", "Cannot send to international mobile numbers"),
    ],
)
def test_an_accounts_limits_mark_no_number(episode, gateway, settings, reply):
    use(settings, reply)
    treat(episode.clinic, email="", mobile=OTHER)
    gateway.refusals[MOBILE] = reply
    assert not run_send_due()[1]
    assert [text.number for text in gateway.texts] == [OTHER] and not BadNumber.objects.exists()


def test_a_dead_gateway_and_a_dead_mail_server_each_leave_the_other(
    episode, gateway, smtp, settings, go_to
):
    treat(episode.clinic)
    smtp.stop()
    assert "Sent 1, failed 1" in run_send_due()[0]
    smtp.start()
    go_to(190)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        settings.SMS_ENDPOINT = f"http://127.0.0.1:{closed.getsockname()[1]}"
        assert "Cannot reach the text gateway (ConnectionRefusedError)" in run_send_due()[0]
    assert (len(gateway.texts), len(smtp.messages)) == (1, 1)


@pytest.mark.parametrize("retry_after", ["600", "Tue, 31 Aug 2027 12:10:00 GMT"])
def test_no_request_goes_before_retry_after(episode, gateway, clock, retry_after):
    gateway.reply = twilio_error(429, 20429, Retry_After=retry_after)
    run_send_due()
    gateway.reply = None
    clock.move_to(noon(day(183)) + timedelta(minutes=5))
    assert run_send_due() == ("Sent 0, failed 0, held back 1.\n", True)
    clock.move_to(noon(day(183)) + timedelta(minutes=11))
    run_send_due()
    assert (len(gateway.requests), len(gateway.texts)) == (2, 1)


@pytest.mark.parametrize("reply", [stand_in.HANG_UP, stand_in.SILENCE])
def test_an_unconfirmed_text_is_repeated_once_and_its_link_works(
    episode, gateway, settings, client, reply
):
    gateway.reply, settings.SMS_TIMEOUT = reply, 0.2
    assert "may or may not arrive" in run_send_due()[0]
    for _ in range(3):
        run_send_due()
    assert [client.get(text.path).status_code for text in gateway.texts] == [200, 200]
    assert not BadNumber.objects.exists()


def test_a_text_that_another_run_has_claimed_is_left_to_it(episode, gateway):
    run_send_due()
    Mail.objects.update(status=Mail.Status.SENDING)
    assert "held back 1" in run_send_due()[0] and len(gateway.texts) == 1


def test_a_new_number_ends_the_old_ones_links_and_draft(episode, gateway, client):
    run_send_due()
    client.post(gateway.texts[0].path, {"q1": 2})
    assert Invitation.objects.get().draft
    update_patient(actor=Origin.COMMAND, patient=episode.patient, mobile=OTHER)
    assert not Invitation.objects.get().draft
    run_send_due()
    old, new = gateway.texts
    assert new.number == OTHER
    assert [client.get(text.path).status_code for text in (old, new)] == [404, 200]


@pytest.mark.parametrize(
    ("change", "doubts"), [({"mobile": OTHER}, 1), ({"email": "new@example.org"}, 0)]
)
def test_a_reply_is_doubted_only_if_its_own_channel_changes(
    episode, gateway, client, change, doubts
):
    run_send_due()
    answer(client, gateway.texts[0].path)
    update_patient(actor=Origin.COMMAND, patient=episode.patient, **change)
    assert len(replies_in_doubt(episode.patient)) == doubts


def test_a_shared_number_names_the_patient(clinic, gateway, go_to, client):
    go_to(183)
    for name in ("Hilda", "Bert"):
        treat(clinic, email="", mobile=MOBILE, given_name=name)
    run_send_due()
    for name, text in zip(("Hilda", "Bert"), gateway.texts, strict=True):
        assert name in text.body and name in client.get(text.path).text


def test_status_and_the_banner_tell_of_a_wrong_key(episode, gateway, client, clinician, go_to):
    def status():
        output = StringIO()
        with pytest.raises(CommandError) as error:  # There is no backup, either.
            call_command("status", stdout=output)
        return output.getvalue(), "Texts" in str(error.value)

    client.force_login(clinician)
    gateway.login = "another"
    for number in (183, 185):
        go_to(number)
        run_send_due()
    output, needs_attention = status()
    assert needs_attention and "token in SMS_URL" in output and "1 message has waited" in output
    assert stand_in.TOKEN not in output
    assert "stuck for more than a day" in client.get(reverse("due_list", args=["north"])).text
    gateway.login = f"{SID}:{stand_in.TOKEN}"
    run_send_due()
    output, needs_attention = status()
    assert not needs_attention and "Texts have gone out since" in output


def test_the_demo_shows_texts_in_its_mailbox(episode, clinic, client, clinician):
    clinic.is_demo = True
    clinic.save()
    client.force_login(clinician)
    page = client.post(reverse("demo_mail", args=["north"]), follow=True).text
    assert "1 text was sent" in page and MOBILE in page and "/q/" in page
