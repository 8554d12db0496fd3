import logging
import os
import signal
import sqlite3
import subprocess
from contextlib import closing
from datetime import timedelta

import pytest
from django.core import serializers
from django.core.exceptions import ImproperlyConfigured
from django.db import IntegrityError, connection

from oxford_proms.settings.mail import mail_settings
from questionnaires.access.audit import Origin
from questionnaires.clinic.patients import update_patient
from questionnaires.followup.invitations import request_mail
from questionnaires.models import AuditEvent, Invitation, Link
from questionnaires.models.mail import DemoMail, Mail
from tests.factories import make_episode, make_invitation, make_patient
from tests.questionnaires.followup.support import day, path_in, run_send_due, treat
from tests.site import Site
from tests.support import COMMAND, site_environment


def queue(clinic, address="ann@example.org", language="en", **fields):
    episode = make_episode(make_patient(clinic, email=address, **fields))
    invitation = make_invitation(episode, language=language)
    request_mail(actor=Origin.COMMAND, invitation=invitation)
    return invitation


@pytest.mark.parametrize(
    ("language", "subject", "clinical"),
    [
        ("en", "Your questionnaire from North Clinic", ["knee", "left", "replacement", "treat"]),
        ("de", "Ihr Fragebogen von North Clinic", ["knie", "linkes", "gelenk", "behandlung"]),
        ("nl", "Uw vragenlijst van North Clinic", ["knie", "linker", "prothese", "behandel"]),
    ],
)
def test_a_mail_is_in_the_patients_language_and_tells_nothing_about_them(
    clinic, smtp, send_on, client, language, subject, clinical
):
    treat(clinic, language=language, family_name="Zwart", identifier="H-4711")
    send_on(-21)
    (message,) = smtp.messages
    path = path_in(message)
    text = f"{message['Subject']} {message.get_content()}".replace(path, "").lower()
    assert message["Subject"].startswith(subject)
    assert [word for word in [*clinical, "oxford", "oks", "zwart", "4711"] if word in text] == []
    assert client.get(path)["Content-Language"] == language


def test_the_mail_asks_for_an_answer_inside_the_window(clinic, smtp, send_on):
    treat(clinic)
    send_on(360)
    assert "Please answer by 29 Feb 2028." in smtp.messages[0].get_content()


def test_a_clinics_name_stays_text_in_the_headers(clinic, smtp):
    clinic.name = 'Orthopädie "Süd", <Haus 2>\nBcc: x@example.org ' + "Überlänge " * 6
    clinic.email = "desk@example.org"
    clinic.save()
    queue(clinic)
    assert run_send_due()[1]
    (message,) = smtp.messages
    (sender,) = message["From"].addresses
    assert sender.addr_spec == "oxford-proms@localhost"
    assert sender.display_name.startswith('Orthopädie "Süd", <Haus 2> Bcc')
    assert (message["Bcc"], message["Reply-To"]) == (None, "desk@example.org")


def test_no_link_or_message_text_is_stored(clinic, smtp):
    queue(clinic)
    run_send_due()
    token = path_in(smtp.messages[0]).removeprefix("/q/")
    for model in (Invitation, Link, Mail, AuditEvent):
        assert token not in serializers.serialize("json", model.objects.all())
    assert not DemoMail.objects.exists()


@pytest.mark.parametrize("reply", ["550 No user bob@example.org", "451 bob@example.org is busy"])
def test_one_refused_address_stops_nobody_else_and_is_tried_again(clinic, smtp, caplog, reply):
    for name in ("ann", "bob", "cat"):
        queue(clinic, f"{name}@example.org", family_name="Zwart")
    smtp.refusals["bob@example.org"] = reply
    with caplog.at_level(logging.ERROR, "mail.log"):  # The test's own server.
        output, succeeded = run_send_due()
    assert not succeeded
    assert "Sent 2, failed 1" in output and f"SMTP code {reply[:3]}" in output
    assert "bob" not in output + caplog.text and "Zwart" not in output + caplog.text
    assert [each.recipient for each in smtp.take()] == ["ann@example.org", "cat@example.org"]

    smtp.refusals.clear()
    assert run_send_due()[1]
    assert [each.recipient for each in smtp.take()] == ["bob@example.org"]


def test_an_address_refused_three_times_is_tried_once_a_day(clinic, smtp, clock):
    queue(clinic)
    smtp.refusals["ann@example.org"] = "550 No such user"
    assert [run_send_due()[1] for _ in range(4)] == [False, False, False, True]
    smtp.refusals.clear()
    clock.shift(timedelta(days=1))
    run_send_due()
    assert len(smtp.messages) == 1


def test_an_outage_loses_nothing(clinic, smtp):
    queue(clinic)
    smtp.stop()
    output, succeeded = run_send_due()
    assert not succeeded and "Cannot connect to the mail server (Connection refused)" in output
    smtp.start()
    assert run_send_due()[1] and run_send_due()[1]
    assert len(smtp.messages) == 1


def test_a_real_clinic_with_no_mail_server_is_told_and_loses_nothing(clinic, smtp, settings):
    queue(clinic)
    settings.EMAIL_URL = ""
    output, succeeded = run_send_due()
    assert not succeeded and "Set EMAIL_URL" in output
    assert not DemoMail.objects.exists()
    settings.EMAIL_URL = smtp.url
    run_send_due()
    assert len(smtp.messages) == 1


def test_a_demo_clinic_uses_its_mailbox_only_with_no_mail_server(clinic, smtp, settings):
    clinic.is_demo = True
    clinic.save()
    queue(clinic, "real@example.org")
    run_send_due()
    settings.EMAIL_URL = ""
    queue(clinic, "shown@example.org")
    assert run_send_due()[1]
    assert [message.recipient for message in smtp.messages] == ["real@example.org"]
    assert [mail.address for mail in DemoMail.objects.all()] == ["shown@example.org"]


def test_a_claim_left_by_a_dead_run_is_taken_over_after_five_minutes(clinic, smtp, clock):
    Mail.objects.create(invitation=queue(clinic))
    clock.shift(timedelta(minutes=4))
    assert run_send_due() == ("Sent 0, failed 0, held back 1.\n", True)
    clock.shift(timedelta(minutes=2))
    run_send_due()
    run_send_due()
    assert len(smtp.messages) == 1


def test_a_run_leaves_out_patients_who_withdraw_or_are_erased_while_it_runs(
    transactional_db, clinic, smtp
):
    _first, withdrawn, erased, _last = (
        queue(clinic, f"{name}@example.org").episode.patient for name in "abcd"
    )

    def interfere():
        smtp.on_message = lambda: None
        update_patient(actor=Origin.COMMAND, patient=withdrawn, consent="withdrawn")
        erased.episodes.all().delete()
        connection.close()

    smtp.on_message = interfere
    assert run_send_due()[1]
    assert [message.recipient for message in smtp.messages] == ["a@example.org", "d@example.org"]


def test_an_invitation_has_at_most_one_unsent_mail(clinic):
    invitation = queue(clinic)
    Mail.objects.create(invitation=invitation, status="failed")
    with pytest.raises(IntegrityError):
        Mail.objects.create(invitation=invitation)


def test_drafts_are_deleted_once_their_invitation_has_expired(clinic, go_to):
    go_to(0)
    old = make_invitation(make_episode(clinic=clinic, treatment_date=day(-10)))
    go_to(30)
    make_invitation(old.episode)
    Invitation.objects.update(draft={"q1": 2})
    go_to(61)
    assert run_send_due()[1]
    assert [each.draft for each in Invitation.objects.order_by("pk")] == [{}, {"q1": 2}]


@pytest.mark.parametrize("url", ["mail.example.org", "smtp://", "smtp://me:se/cret@host:x"])
def test_a_wrong_mail_setting_names_the_fix_and_not_the_password(url):
    with pytest.raises(ImproperlyConfigured, match="must look like") as error:
        mail_settings(url)
    assert "cret" not in str(error.value)


def test_real_processes_share_the_work_hold_no_lock_while_sending_and_survive_a_kill(
    tmp_path, smtp
):
    site = Site(tmp_path, EMAIL_URL=smtp.url).create()
    addresses = [f"p{number:02}@example.org" for number in range(20)]
    pairs = [f"--{option}={name}" for name in addresses for option in ("patient", "email")]
    site.run("invite", "--clinic=north", "--instrument=oks", "--side=left", *pairs)

    def start():
        environment = site_environment(tmp_path, **site.variables)
        return subprocess.Popen([*COMMAND, "send_due"], env=environment, stdout=subprocess.DEVNULL)

    could_write = []

    def kill_at_the_third():
        path = tmp_path / "oxford-proms.sqlite3"
        with closing(sqlite3.connect(path, timeout=0)) as database:
            database.execute("BEGIN IMMEDIATE")
            could_write.append(True)
        if len(smtp.messages) == 3:
            os.kill(doomed.pid, signal.SIGKILL)

    smtp.on_message = kill_at_the_third
    doomed = start()
    assert doomed.wait() == -signal.SIGKILL
    assert could_write == [True] * 3

    smtp.on_message = lambda: None
    assert [run.wait() for run in [start(), start()]] == [0, 0]
    assert sorted(message.recipient for message in smtp.messages) == addresses
