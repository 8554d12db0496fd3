import pytest
from playwright.sync_api import expect

from tests.browser.steps import assert_accessible, sign_in
from tests.factories import make_episode, make_patient, make_response
from tests.scoring.validation.support import make_study

MEASURES = {
    "name": "womac.csv",
    "mimeType": "text/csv",
    "buffer": b"patient_id,WOMAC\nA,80\nB,61\nC,40\nD,45\n",
}


def test_a_researcher_adds_measures_and_opens_the_download(page, clinic, clinician, tmp_path):
    make_study(clinic)
    sign_in(page, clinician)
    page.goto("/clinics/north/results/validation/")
    page.get_by_label("File", exact=True).set_input_files(MEASURES)
    page.get_by_role("button", name="Show the correlations").click()
    expect(page.get_by_role("row", name="WOMAC")).to_contain_text("−0.80")
    assert_accessible(page)

    page.get_by_label("File", exact=True).set_input_files(MEASURES)
    with page.expect_download() as started:
        page.get_by_role("button", name="Download the report with them").click()
    started.value.save_as(tmp_path / "report.html")
    page.set_viewport_size({"width": 360, "height": 800})
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.get_by_role("img", name="Bland-Altman plot")).to_be_visible()
    expect(page.get_by_role("row", name="WOMAC")).to_contain_text("−0.80")
    assert_accessible(page)


def test_a_clinician_requests_retests(page, clinic, clinician, settings):
    settings.EMAIL_URL = "memorymail://"
    patient = make_patient(clinic, family_name="Visser", email="v@example.org")
    make_response(make_episode(patient), on=clinic.today())
    sign_in(page, clinician)
    page.goto("/clinics/north/results/validation/")
    page.get_by_role("link", name="Request retests").click()
    page.get_by_label("Visser").check()
    assert_accessible(page)
    page.get_by_role("button", name="Send the requests").click()
    expect(page.get_by_text("Retests requested: 1.")).to_be_visible()


@pytest.mark.parametrize("path", ["", "retests/"])
def test_the_pages_fit_a_phone_in_german(new_page, clinic, clinician, path):
    make_study(clinic)
    make_response(make_episode(clinic=clinic), on=clinic.today())
    page = new_page(width=320, locale="de")
    sign_in(page, clinician)
    page.goto(f"/clinics/north/results/validation/{path}")
    expect(page.get_by_role("main").get_by_text("Retests anfordern")).to_be_visible()
    assert_accessible(page)
