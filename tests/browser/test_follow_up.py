from datetime import timedelta

import pytest
from playwright.sync_api import expect

from questionnaires.followup.presets import add_preset_schedules
from tests.browser.steps import assert_accessible, choose_answers, sign_in
from tests.factories import make_clinic, make_episode, make_invitation, make_response, make_user


@pytest.fixture
def demo(transactional_db):
    clinic = make_clinic(code="demo", is_demo=True)
    add_preset_schedules(clinic)
    return clinic


def test_an_operation_is_entered_once_and_its_form_comes_back(new_page, demo):
    page = new_page()
    sign_in(page, make_user(demo))
    page.goto("/clinics/demo/patients/new/")
    assert_accessible(page)
    page.get_by_label("Patient ID").fill("H-1")
    page.get_by_label("E-mail address").fill("ann@example.org")
    page.get_by_label("Given", exact=True).check()
    page.get_by_label("Knee").check()
    page.get_by_label("Left").check()
    page.get_by_label("Treatment date").fill(str(demo.today() + timedelta(days=10)))
    assert_accessible(page)
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.get_by_text("An e-mail is waiting to be sent")).to_be_visible()
    assert_accessible(page)

    page.get_by_role("link", name="Follow-up").click()
    expect(page.get_by_role("row", name="H-1")).to_contain_text("Before treatment")
    page.get_by_role("link", name="Demo mailbox").click()
    page.get_by_role("button", name="Send what is due").click()
    expect(page.get_by_text("1 e-mail was sent")).to_be_visible()
    assert_accessible(page)
    page.get_by_role("link", name="/q/").click()
    page.wait_for_load_state()
    choose_answers(page, [2] * 12)
    page.get_by_role("button", name="Send my answers").click()
    expect(page.get_by_role("heading", name="Thank you")).to_be_visible()

    page.goto("/clinics/demo/follow-up/rates/")
    expect(page.get_by_role("row", name="Before treatment").first).to_contain_text("100 %")


def test_a_link_is_copied_and_then_revoked(new_page, demo):
    page = new_page(permissions=["clipboard-read", "clipboard-write"])
    sign_in(page, make_user(demo))
    page.goto("/clinics/demo/patients/invite/")
    page.get_by_label("Patient ID").fill("H-2")
    page.get_by_label("Oxford Hip Score").check()
    page.get_by_label("Right").check()
    page.get_by_role("button", name="Make the link").click()
    page.get_by_role("button", name="Copy the link").click()
    expect(page.get_by_role("button", name="Copied")).to_be_visible()
    assert_accessible(page)
    link = page.evaluate("navigator.clipboard.readText()")
    assert "your right hip" in page.request.get(link).text()

    page.get_by_role("link", name="Go to the patient").click()
    page.get_by_role("link", name="Revoke").click()
    page.get_by_role("button", name="Revoke").click()
    expect(page.get_by_text("its links no longer work")).to_be_visible()
    assert page.request.get(link).status == 410


def test_the_lists_fit_a_phone_in_german(new_page, demo):
    treated = demo.today() - timedelta(days=200)
    schedule = demo.schedules.get(is_default=True)
    episode = make_episode(clinic=demo, treatment_date=treated, schedule=schedule)
    make_response(episode, on=treated)
    make_invitation(episode)
    page = new_page(width=320, locale="de")
    sign_in(page, make_user(demo, role="admin"))
    for path, heading in [
        ("follow-up/due/", "Jetzt fällig"),
        ("follow-up/rates/", "Rücklauf"),
        ("settings/schedules/", "Zeitpläne"),
        (f"patients/{episode.patient_id}/", episode.patient.identifier),
    ]:
        page.goto(f"/clinics/demo/{path}")
        expect(page.get_by_role("heading", level=1)).to_contain_text(heading)
        assert_accessible(page)
