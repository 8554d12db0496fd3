"""Choosing a set: in a schedule, and for one invitation."""

from datetime import timedelta

import pytest
from django.urls import reverse

from questionnaires.models import Invitation
from tests.factories import make_episode
from tests.questionnaires.wording.support import FormFields


@pytest.fixture
def zurich(client, clinic, clinic_admin):
    client.force_login(clinic_admin)
    preset = "The same set as the Canton of Zurich"
    client.post(reverse("schedule_add", args=["north"]), {"name": "ZH", "preset": preset})
    return clinic.schedules.get(name="ZH")


def test_the_list_names_each_set_and_what_lacks_wording(client, zurich):
    page = client.get(reverse("schedule_list", args=["north"])).text
    assert "+ Pain, Satisfaction, EQ-5D-5L" in page
    assert "no wording is published: EQ-5D-5L (English)" in page


def test_two_admins_change_one_set_and_both_changes_stay(client, zurich):
    point = zurich.time_points.get(code="pre")
    url = reverse("time_point_edit", args=["north", point.pk])
    first, second = (FormFields(client.get(url)).fields for _ in range(2))
    del second["also_hip_pain"]
    client.post(url, first | {"also_knee_oks-apq": "on"})
    client.post(url, second)
    point.refresh_from_db()
    assert point.also == {
        "knee": ["oks-apq", "pain", "eq5d-5l"],
        "hip": ["eq5d-5l"],
        "shoulder": ["pain", "eq5d-5l"],
    }


@pytest.mark.parametrize(
    ("instrument", "asked"), [("oks", ["oks", "pain", "change"]), ("none", ["pain", "change"])]
)
def test_staff_start_from_the_time_points_set(client, clinic, zurich, instrument, asked):
    treated = clinic.today() + timedelta(60)
    episode = make_episode(clinic=clinic, schedule=zurich, treatment_date=treated)
    url = reverse("episode_invite", args=["north", episode.pk])
    fields = FormFields(client.get(url)).fields
    assert fields["also"] == "pain"
    page = client.post(url, fields | {"instrument": instrument, "also": ["pain", "change"]})
    assert "Pain, Perceived change, English" in page.text
    assert [each.instrument_id for each in Invitation.objects.order_by("pk")] == asked
