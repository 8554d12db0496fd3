"""A whole set on a small phone: every kind of question, with and without the script."""

import gzip
import re
from datetime import timedelta

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from questionnaires.followup.presets import add_preset_schedules
from questionnaires.followup.sending import send_due
from questionnaires.models import Invitation, Response
from questionnaires.models.mail import DemoMail
from tests.browser.defining import define_and_publish
from tests.browser.steps import assert_accessible, choose_answers, sign_in
from tests.factories import make_clinic, make_episode, make_user
from tests.questionnaires.answering.sets import link_for, load_text
from tests.questionnaires.followup.support import treat


def go_on(page, heading, button="Send and go on"):
    page.get_by_role("button", name=button).click()
    expect(page.get_by_role("heading", level=1)).to_have_text(heading)


@pytest.mark.parametrize("with_script", [True, False])
def test_a_patient_goes_through_every_kind_of_question(new_page, client, with_script):
    load_text("eq5d-5l")
    episode = make_episode(clinic=make_clinic(phone="020 7946 0000"))
    path = link_for("pain", "nhs-before", "eq5d-5l", "comment", episode=episode)
    page = new_page(320, 640, java_script_enabled=with_script)

    def check_part(number):
        expect(page.locator("#progress")).to_contain_text(f"Part {number} of 5")
        expect(page.locator(":checked")).to_have_count(0)
        # With its stylesheets and script, which come to 7 kB, a part stays within 30 kB.
        assert len(gzip.compress(client.get(path).content)) < 10_000
        if with_script:
            assert_accessible(page)

    page.goto(path)
    check_part(1)
    choose_answers(page, [0] * 12)
    go_on(page, "Your pain")
    check_part(2)
    for tile in page.locator(".scale label").all():
        assert min(tile.bounding_box()[side] for side in ("width", "height")) >= 44
    choose_answers(page, [0, 10])
    go_on(page, "About you and your health")
    check_part(3)
    choose_answers(page, [3, 1, 0, 1, 1])
    page.get_by_label("Diabetes").check()
    page.get_by_label("Depression").check()
    go_on(page, "Text title")
    check_part(4)
    choose_answers(page, [0, 1, 2, 3, 4])
    page.get_by_role("textbox").fill("9")
    go_on(page, "Anything else?")
    check_part(5)
    page.get_by_role("textbox").fill("The wound is red.\nIt is warm too.")
    go_on(page, "Thank you", "Send my answers")
    page.get_by_role("button", name="I did, with help").click()
    expect(page.get_by_role("status")).to_have_text("We have noted who answered.")

    assert [(form.answers, form.answered_by) for form in Response.objects.order_by("pk")] == [
        ([4] * 12, "helped"),
        ([0, 10], "helped"),
        ([4, 2, 1, [6, 11], 2, 2], "helped"),
        ([1, 2, 3, 4, 5, 9], "helped"),
        (["The wound is red.\nIt is warm too."], "helped"),
    ]
    assert page.context.cookies() == []


def test_ticks_and_typing_outlive_a_dropped_connection(new_and_old_browser, page):
    page.goto(link_for("comment", instrument="nhs-before"))
    page.route("**/q/*", lambda route: route.abort())
    page.get_by_label("None of these").check()
    page.get_by_label("Diabetes").check()
    page.get_by_label("Arthritis").check()
    expect(page.get_by_label("None of these")).not_to_be_checked()
    page.unroute("**/q/*")
    with page.expect_response(lambda response: response.status == 204):
        page.reload()
    assert Invitation.objects.get(instrument="nhs-before").draft == {"q4": [6, 12]}

    page.get_by_role("button", name="Send and go on").click()
    go_on(page, "Anything else?", "Send anyway")
    page.route("**/q/*", lambda route: route.abort())
    page.get_by_role("textbox").press_sequentially("Half a thought")
    page.unroute("**/q/*")
    page.reload()
    expect(page.get_by_role("textbox")).to_have_value("Half a thought")


def test_an_admin_defines_and_schedules_a_questionnaire_that_a_patient_answers(new_page):
    clinic = make_clinic(is_demo=True)
    add_preset_schedules(clinic)
    episode = treat(clinic, clinic.today() - timedelta(183))
    staff = new_page()
    sign_in(staff, make_user(clinic, role="admin", is_superuser=True))
    define_and_publish(staff, check=lambda page: None)

    staff.goto(reverse("schedule_list", args=[clinic.code]))
    staff.get_by_role("link", name="Edit : 6 months").first.click()
    staff.get_by_label("Sleep, Knee").check()
    assert_accessible(staff)
    staff.get_by_role("button", name="Save").click()
    expect(staff.get_by_text("+ Knee: Sleep")).to_be_visible()
    send_due(clinics=[clinic])

    patient = new_page(320, 640)
    patient.goto(re.search(r"/q/\w+", DemoMail.objects.get().body)[0])
    choose_answers(patient, [1] * 12)
    go_on(patient, "Sleep")
    assert_accessible(patient)
    # Seven answers of 1 point and seven of 2 are 21 points, and with two gaps 21 × 16 / 14.
    choose_answers(patient, [1] * 7 + [2] * 7)
    patient.get_by_role("button", name="Send my answers").click()
    go_on(patient, "Thank you", "Send anyway")

    staff.goto(episode.patient.get_absolute_url())
    expect(staff.locator(".totals strong")).to_have_text("36")
    expect(staff.locator(".measures tbody tr")).to_have_text(
        re.compile(r"Sleep 0 to 48, lower is better\s+–\s+24\s+imputed\s+6 months")
    )
    assert_accessible(staff)
