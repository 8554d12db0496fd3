import pytest
from playwright.sync_api import expect

from tests.browser.steps import assert_accessible
from tests.factories import make_clinic, make_user
from tests.scoring.progress.test_progress import BORN, course, path_to


@pytest.mark.parametrize(
    ("language", "heading"),
    [("en", "Your progress"), ("de", "Ihr Verlauf"), ("nl", "Uw vooruitgang")],
)
def test_a_patient_sees_their_progress_on_a_small_phone(new_page, language, heading):
    clinic = make_clinic()
    episode = course(clinic, 17, 28, 39, 44, 41, 33, language=language)
    page = new_page(320, 640)
    page.goto(path_to(episode, make_user(clinic)))
    assert_accessible(page)
    page.get_by_role("button").click()
    expect(page.get_by_role("alert")).to_be_visible()
    assert_accessible(page)
    for box, text in zip(page.get_by_role("textbox").all(), BORN.values(), strict=True):
        box.fill(text)
    page.get_by_role("button").click()
    expect(page.get_by_role("heading", level=1)).to_have_text(heading)
    expect(page.get_by_role("img").first).to_be_visible()
    assert_accessible(page)
    assert page.pdf(format="A4").count(b"/Type /Page\n") == 1
