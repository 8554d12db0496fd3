"""The patient's own progress."""

import re
from datetime import date, timedelta

import pytest
import time_machine
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from questionnaires.access.audit import Origin
from questionnaires.administration.staff.clinics import change_clinic
from questionnaires.clinic.merging.patients import merge_patients
from questionnaires.clinic.patients import update_patient
from questionnaires.followup.links import issue_path
from questionnaires.followup.presets import add_preset_schedules
from questionnaires.models import AuditEvent
from questionnaires.models.mail import DemoMail
from questionnaires.phrases import InputError
from scoring.progress.links import issue_progress_link
from tests.factories import make_episode, make_invitation, make_patient, make_response
from tests.questionnaires.answering.support import POINTS, press

BORN = {"day": "27", "month": "3", "year": "1950"}


def course(clinic, *totals, language="en"):
    clinic.shows_progress, clinic.phone = True, "01632 960123"
    clinic.save()
    details = {"date_of_birth": date(1950, 3, 27), "email": "ann@example.org", "given_name": "Ann"}
    patient = make_patient(clinic, language=language, **details)
    episode = make_episode(patient, treatment_date=date(2025, 3, 10), surgeon="Ms Okafor")
    for months, total in enumerate(totals):
        make_response(episode, total, date(2025, 3, 1) + timedelta(91 * months))
    return episode


def path_to(episode, actor):
    return "/progress/" + issue_progress_link(actor=actor, episode=episode).rpartition("/")[2]


@pytest.fixture
def episode(clinic):
    return course(clinic, 17, 39)


@pytest.fixture
def path(episode, clinician):
    return path_to(episode, clinician)


def scores(page):
    return re.findall(r"<td>(\d+) of 48", page.text)


def test_the_scores_come_only_after_the_date_of_birth(client, path):
    gate = client.get(path)
    assert not re.search("knee|Ann| of 48", gate.text)
    assert scores(client.post(path, BORN | {"day": "28"})) == []
    assert "all four digits" in client.post(path, BORN | {"year": "50"}).text
    page = client.post(path, BORN)
    assert scores(page) == ["17", "39"]
    assert not re.search("England|patients|predict|Okafor", page.text)
    assert (dict(client.cookies), page["Cache-Control"]) == ({}, "no-store, private")
    assert (
        AuditEvent.objects.filter(subject="progress", verb="viewed", origin="patient").count() == 1
    )


@pytest.mark.parametrize(
    ("totals", "sentence"),
    [
        ((), "nothing to show yet"),
        ((17,), "so far"),
        ((17, 24), "clearly better"),
        ((17, 21), "a little better"),
        ((17, 20), "much the same"),
        ((17, 13), "more trouble"),
        ((17, 40, 33), "more trouble"),
    ],
)
def test_the_sentence_follows_the_thresholds(client, clinic, clinician, totals, sentence):
    page = client.post(path_to(course(clinic, *totals), clinician), BORN)
    assert sentence in page.text
    assert "01632 960123" in page.text


def test_guessing_waits_and_then_ends_the_link(client, path):
    def guess_five():
        return [client.post(path, BORN | {"day": day}).status_code for day in range(1, 6)]

    assert guess_five() == [200] * 5
    assert client.post(path, BORN).status_code == 429
    with time_machine.travel(timezone.now() + timedelta(minutes=16)):
        assert scores(client.post(path, BORN)) == ["17", "39"]
        guess_five()
    assert client.post(path, BORN).status_code == 404


@pytest.mark.parametrize(
    "change",
    [
        {"email": "other@example.org"},
        {"mobile": "+447700900001"},
        {"street": "1 Mill Lane"},
        {"date_of_birth": date(1950, 3, 28)},
        {"consent": "withdrawn"},
        {"has_died": True},
    ],
    ids=str,
)
def test_a_change_ends_the_link_even_if_it_is_undone(client, episode, path, change):
    before = {name: getattr(episode.patient, name) for name in change}
    for fields in (change, before):
        update_patient(actor=Origin.COMMAND, patient=episode.patient, **fields)
        assert client.post(path, BORN).status_code == 404


def test_it_expires_and_ends_with_a_merge_or_the_setting(client, clinic, clinician, episode, path):
    with time_machine.travel(timezone.now() + timedelta(days=31)):
        assert client.get(path).status_code == 404
    merge_patients(actor=clinician, keep=episode.patient, drop=make_patient(clinic))
    assert client.get(path).status_code == 404
    again = path_to(episode, clinician)
    for is_on in (False, True):
        change_clinic(actor=clinician, clinic=clinic, shows_progress=is_on)
        assert client.get(again).status_code == 404


def test_a_cancelled_treatment_has_no_link(client, clinician, episode, path):
    episode.is_cancelled = True
    episode.save()
    assert client.post(path, BORN).status_code == 404
    with pytest.raises(InputError, match="cancelled"):
        path_to(episode, clinician)


def test_it_waits_while_any_joint_has_a_form_open_or_due(client, clinic, episode, path):
    form = issue_path(make_invitation(make_episode(episode.patient, joint="hip")))
    assert "answer your form first" in client.post(path, BORN).text
    assert " of 48" not in press(client, form, POINTS).text
    assert scores(client.post(path, BORN)) == ["17", "39"]
    due = {"schedule": add_preset_schedules(clinic), "treatment_date": clinic.today()}
    make_episode(episode.patient, side="right", **due)
    assert scores(client.post(path, BORN)) == []


def test_it_is_not_shown_on_a_tablet(client, clinic, clinician, path):
    client.force_login(clinician)
    url = reverse("episode_tablet", args=["north", make_episode(clinic=clinic).pk])
    client.post(url, {"instrument": "oks", "here": "1"})
    assert client.post(path, BORN).status_code == 404


def test_a_forms_link_opens_no_progress_page_nor_the_reverse(client, episode, path):
    form = issue_path(make_invitation(episode))
    assert client.get(form.replace("/q/", "/progress/")).status_code == 404
    assert client.get(path.replace("/progress/", "/q/")).status_code == 404


def test_it_is_off_until_the_clinic_turns_it_on(client, clinic, clinician):
    episode = make_episode(make_patient(clinic, date_of_birth=date(1950, 3, 27)))
    client.force_login(clinician)
    for name in ("progress_share", "progress_handout"):
        page = client.post(reverse(name, args=["north", episode.pk]), follow=True)
        assert "This is turned off" in page.text
    assert not episode.progress_links.exists()


def test_staff_mail_it_print_it_and_end_it(client, clinic, clinician):
    clinic.is_demo = True
    episode = course(clinic, 17, 39, language="nl")
    client.force_login(clinician)
    url = reverse("progress_share", args=["north", episode.pk])
    client.post(url, {"mail": ""})
    mail = DemoMail.objects.get()
    path = re.search(r"/progress/\w+", mail.body)[0]
    assert "knie" not in mail.subject + mail.body
    assert "39 van 48" in Client().post(path, BORN).text
    assert "39 van 48" in client.get(reverse("progress_handout", args=["north", episode.pk])).text
    client.post(url, {"revoke": ""})
    assert Client().get(path).status_code == 404
