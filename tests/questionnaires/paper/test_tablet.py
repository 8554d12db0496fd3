from datetime import timedelta

import pytest
import time_machine
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from questionnaires.models import Invitation, Link, Response
from questionnaires.paper.letters import write_letter
from tests.factories import PASSWORD

ANSWERS = {f"q{number}": 3 for number in range(1, 13)}


@pytest.fixture
def device():
    return Client(enforce_csrf_checks=True)


def prepare(staff, episode, **data):
    url = reverse("episode_tablet", args=["north", episode.pk])
    return staff.post(url, {"instrument": "oks", **data})


def start(staff, device, episode):
    return device.post("/tablet/", {"code": prepare(staff, episode).context["code"]}).url


def test_a_code_opens_the_form_on_a_tablet_that_nobody_signs_in_on(staff, device, episode):
    form = start(staff, device, episode)
    assert "hand the tablet back" in device.post(form, ANSWERS, follow=True).text
    assert (Response.objects.get().source, Response.objects.get().time_point) == ("tablet", "6m")
    assert staff.get(episode.patient.get_absolute_url()).status_code == 200


def test_a_code_works_once_within_minutes_and_only_on_a_tablet(staff, device, episode):
    used, late = (prepare(staff, episode).context["code"] for _ in range(2))
    assert device.post("/code/", {"code": used}).status_code == 200
    assert [device.post("/tablet/", {"code": used}).status_code for _ in range(2)] == [303, 200]
    with time_machine.travel(timezone.now() + timedelta(minutes=15, seconds=1)):
        assert "do not know this code" in device.post("/tablet/", {"code": late}).text


def test_the_code_from_a_letter_works_on_the_tablet(clinician, device, episode):
    letter = write_letter(actor=clinician, episode=episode, instrument="oks")
    page = device.post("/tablet/", {"code": letter.code}, follow=True)
    assert "Send my answers" in page.text and "finish later" not in page.text
    assert device.post("/code/", {"code": letter.code}).status_code == 303


def test_starting_on_this_device_ends_the_staff_session(staff, episode):
    copied = Client()
    copied.cookies["sessionid"] = staff.cookies["sessionid"].value
    assert "Send my answers" in staff.get(prepare(staff, episode, here="1").url).text
    for each in (staff, copied):
        assert each.get(episode.patient.get_absolute_url()).url.startswith("/sign-in/")


def test_typing_a_code_signs_out_whoever_is_signed_in(staff, episode):
    assert "signs them out" in staff.get("/tablet/").text
    start(staff, staff, episode)
    assert staff.get(episode.patient.get_absolute_url()).url.startswith("/sign-in/")


@pytest.mark.parametrize("ending", ["next patient", "start screen", "sign-in", "other tablet"])
def test_a_half_filled_form_is_closed_but_not_lost(staff, clinician, episode, due_episode, ending):
    device = Client()
    form = start(staff, device, episode)
    device.post(form, {"q1": 0, "action": "autosave"})
    cookie = device.cookies["tablet_visit"].value
    credentials = {"username": clinician.username, "password": PASSWORD}
    {
        "next patient": lambda: start(staff, device, due_episode()),
        "start screen": lambda: device.get("/tablet/"),
        "sign-in": lambda: device.post("/sign-in/", credentials),
        "other tablet": lambda: start(staff, Client(), episode),
    }[ending]()
    assert device.post(form, ANSWERS).status_code == 410
    device.cookies["tablet_visit"] = cookie
    assert device.get(form).status_code == 410
    assert not Response.objects.exists()
    assert Invitation.objects.get(episode=episode).draft == {"q1": 0}


def test_a_visit_ends_after_an_hour_and_its_link_is_swept_away(staff, device, episode, due_episode):
    form = start(staff, device, episode)
    with time_machine.travel(timezone.now() + timedelta(minutes=59)):
        assert device.get(form).status_code == 200
    with time_machine.travel(timezone.now() + timedelta(minutes=61)):
        assert device.get(form).status_code == 410
    Link.objects.update(created_at=timezone.now() - timedelta(minutes=61))
    start(staff, Client(), due_episode())
    assert not Link.objects.filter(invitation__episode=episode).exists()


def test_the_address_alone_opens_nothing(staff, device, episode):
    form = start(staff, device, episode)
    visit = form.split("/")[2]
    other = Client()
    other.cookies["tablet_visit"] = visit
    assert other.get(form).status_code == 410
    assert device.get(f"/q/{visit}").status_code == 404


def test_staff_stay_signed_in_when_the_patient_cannot_be_asked(staff, due_episode):
    episode = due_episode(consent="withdrawn")
    assert "cannot be asked" in prepare(staff, episode, here="1").text
    assert staff.get(episode.patient.get_absolute_url()).status_code == 200
