import pytest
from playwright.sync_api import expect

from oxford_proms.demo.seed import seed_demo
from tests.browser.steps import assert_accessible, sign_in
from tests.factories import make_user


@pytest.mark.parametrize("width", [360, 1280])
def test_the_report_is_chosen_read_and_downloaded(new_page, tmp_path, width):
    clinic, page = seed_demo(), new_page(width)
    sign_in(page, make_user(clinic, role="admin"))
    page.get_by_role("link", name="Results").click()
    page.get_by_role("link", name="Annual report").click()
    page.get_by_role("combobox", name="Language").select_option("de")
    page.get_by_role("button", name="Show").click()
    title = f"Jahresbericht {clinic.today().year - 1}"
    expect(page.get_by_role("heading", level=1)).to_have_text(title)
    assert_accessible(page)
    with page.expect_download() as download:
        page.get_by_role("button", name="Download the report").click()
    download.value.save_as(tmp_path / "report.html")

    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.get_by_role("heading", level=1)).to_have_text(title)
    assert_accessible(page)
    assert len(requests) == 1
