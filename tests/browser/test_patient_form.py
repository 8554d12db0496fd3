from playwright.sync_api import expect

from questionnaires.answering.links import issue_link
from questionnaires.models import Response
from tests.browser.steps import assert_accessible, choose_answers
from tests.factories import make_invitation


def test_a_patient_sends_the_form(page):
    page.goto(issue_link(make_invitation()))
    assert_accessible(page)
    choose_answers(page, [0, 1, 2, 3, 4, 0, 1, 2, 3, 4, 0, 1])
    page.get_by_role("button", name="Send my answers").click()
    expect(page.get_by_role("heading", name="Thank you")).to_be_visible()
    assert Response.objects.get().answers == [4, 3, 2, 1, 0, 4, 3, 2, 1, 0, 4, 3]
