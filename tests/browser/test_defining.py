from questionnaires.models.instrument import find_spec
from scoring import score
from tests.browser.defining import define_and_publish
from tests.browser.steps import assert_accessible, sign_in
from tests.factories import make_user


def test_an_administrator_defines_and_publishes_a_questionnaire(new_page, clinic):
    page = new_page(width=360)
    sign_in(page, make_user(clinic, role="admin", is_superuser=True))
    define_and_publish(page)
    assert score(find_spec("sleep-16"), [3] * 7 + [0] * 7 + [None] * 2).total.value == 24
    for address in (
        "/questionnaires/",
        "/questionnaires/upload/",
        "/value-sets/",
        "/value-sets/new/",
        f"/clinics/{clinic.code}/settings/eq-5d/",
        "/wording/eq5d-3l/de/",
        "/wording/eq5d-3l/de/edit/",
        "/wording/eq5d-3l/de/load/",
    ):
        assert page.goto(address).ok
        assert_accessible(page)
