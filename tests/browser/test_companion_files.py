import re

from playwright.sync_api import expect

from questionnaires.models import Response
from tests.browser.steps import assert_accessible, sign_in
from tests.browser.test_files import choose_file
from tests.scoring.importing.support import table

ROWS = table("id,Seite,Zeitpunkt,MO,SC,UA,PD,AD", "A1,links,6m,1,2,3,2,1")


def choose(page, label, value):
    page.get_by_role("combobox", name=re.compile(f"^{label}")).select_option(value)
    page.get_by_role("button", name="check again").first.click()


def test_an_eq5d_file_is_scored_and_then_imported(new_page, clinic_admin):
    page = new_page(width=360)
    sign_in(page, clinic_admin)
    page.goto("/clinics/north/files/score/")
    choose_file(page, ROWS)
    page.get_by_role("button", name="Check the file").click()
    choose(page, "Questionnaire", "eq5d-3l")
    choose(page, "EQ-5D value set", "uk-1997")
    expect(page.get_by_role("row").filter(has_text="uk-1997")).to_contain_text("0.329")
    assert_accessible(page)

    page.set_viewport_size({"width": 1280, "height": 900})
    page.goto("/clinics/north/files/import/")
    page.get_by_label("Past responses").check()
    choose_file(page, ROWS)
    page.get_by_role("button", name="Check the file").click()
    choose(page, "Questionnaire", "eq5d-3l")
    choose(page, "Joint", "hip")
    expect(page.get_by_role("row").filter(has_text="Left hip")).to_contain_text("EQ-5D-3L")
    assert_accessible(page)
    page.get_by_role("button", name="Import this file").click()
    expect(page.get_by_role("status")).to_contain_text("New responses: 1.")
    assert Response.objects.get().answers == [1, 2, 3, 2, 1, None]
