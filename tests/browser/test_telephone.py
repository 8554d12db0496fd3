"""A nurse works through the call list, and interviews a patient by keys and by taps."""

from datetime import timedelta

import pytest
from playwright.sync_api import expect

from questionnaires.followup.presets import add_preset_schedules
from questionnaires.models import Response
from tests.browser.steps import assert_accessible, sign_in
from tests.factories import make_clinic, make_user
from tests.questionnaires.followup.support import treat


@pytest.fixture(params=[360, 1280])
def page(new_page, request):
    clinic = make_clinic()
    add_preset_schedules(clinic).time_points.update(also={"knee": ["pain", "nhs-before"]})
    for name, days in (("Ann Hart", 360), ("Bea Lund", 200)):
        numbers = {"landline": f"+441632960{days}", "relative_phone": f"+447700900{days}"}
        treated = clinic.today() - timedelta(days)
        treat(clinic, treated, email="", given_name=name, relative_name="Tom", **numbers)
    page = new_page(request.param)
    sign_in(page, make_user(clinic))
    page.get_by_role("link", name="Follow-up").click()
    page.get_by_role("link", name="Call list").click()
    return page


def test_one_tap_notes_each_outcome(page):
    callees = page.locator(".callee h2")
    expect(callees).to_have_text(["Ann Hart", "Bea Lund"])
    page.get_by_role("button", name="No answer : Ann Hart").click()
    expect(page.get_by_text("Rung today")).to_be_visible()
    page.get_by_role("button", name="Wrong number : 01632 960360").click()
    expect(page.get_by_role("link", name="01632 960360")).to_have_count(0)
    assert_accessible(page)
    page.get_by_role("button", name="Call back : Ann Hart").click()
    expect(callees).to_have_text(["Bea Lund"])
    page.get_by_role("button", name="Declined : Bea Lund").click()
    expect(page.get_by_text("Nobody to ring here")).to_be_visible()
    assert_accessible(page)
    page.get_by_role("link", name="To call back later").click()
    expect(callees).to_have_text(["Ann Hart"])


def test_an_interview_takes_keys_and_taps(page):
    page.get_by_role("button", name="Start the interview : Ann Hart").click()
    expect(page.locator(".asking legend").first).to_contain_text("past four weeks")
    expect(page.locator(".asking").first).to_be_focused()
    assert_accessible(page)
    page.keyboard.type("12")
    page.keyboard.press("Backspace")
    page.keyboard.type("39")  # There is no ninth answer.
    page.locator(".asking").nth(2).locator("label").nth(4).click()
    page.keyboard.type("111111112")
    page.get_by_label("The patient, with help").check()
    page.get_by_role("button", name="Save and go on").click()

    expect(page.get_by_text("Part 2 of 3")).to_be_visible()
    expect(page.locator(".asking").first).to_be_focused()
    assert_accessible(page)
    page.keyboard.type("0+")
    page.get_by_role("button", name="Save and go on").click()
    expect(page.get_by_text("Part 3 of 3")).to_be_visible()
    assert_accessible(page)
    page.get_by_role("button", name="Skip this part").click()
    expect(page.get_by_text("The interview is finished")).to_be_visible()
    assert [(f.answers, f.mode, f.answered_by) for f in Response.objects.order_by("pk")] == [
        ([4, 2, 0, 4, 4, 4, 4, 4, 4, 4, 4, 3], "telephone", "helped"),
        ([0, 10], "telephone", "helped"),
    ]
