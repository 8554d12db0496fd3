import pytest
from playwright.sync_api import expect

from tests.browser.steps import assert_accessible, sign_in
from tests.factories import make_clinic, make_user


@pytest.mark.parametrize("width", [360, 1280])
def test_the_ladder_is_set_and_a_text_is_sent(new_page, width):
    clinic = make_clinic(code="demo", is_demo=True)
    page = new_page(width)
    sign_in(page, make_user(clinic, role="admin"))
    page.goto("/clinics/demo/settings/reminders/")
    page.get_by_label("E-mail and text in turn").check()
    page.get_by_label("A letter, then the call list").check()
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("definition")).to_have_text(
        ["E-mail", "Text message", "E-mail", "Letter"]
    )
    assert_accessible(page)

    page.goto("/clinics/demo/patients/invite/")
    page.get_by_label("Patient ID").fill("H-1")
    page.get_by_label("Oxford Knee Score", exact=True).check()
    page.get_by_label("Left").check()
    page.get_by_label("Mobile number").fill("07700 900001")
    assert_accessible(page)
    page.get_by_role("button", name="Make the link").click()
    expect(page.get_by_text("The message is on its way.")).to_be_visible()
    page.goto("/clinics/demo/follow-up/mail/")
    expect(page.get_by_text("+447700900001")).to_be_visible()
    assert_accessible(page)

    patient = clinic.patients.get()
    patient.bad_numbers.create(number=patient.mobile, reason="opted_out")
    page.goto(patient.get_absolute_url())
    assert_accessible(page)
    page.get_by_role("link", name="Use it again").click()
    assert_accessible(page)
    page.get_by_role("button", name="Use it again").click()
    expect(page.get_by_text("The number is in use again.")).to_be_visible()
