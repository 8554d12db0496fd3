"""A site administrator defines a questionnaire. The page needs no JavaScript, except for axe."""

from playwright.sync_api import expect

from tests.browser.steps import assert_accessible

ANSWERS = ["Never", "Sometimes", "Often", "Always"]
QUESTIONS = [f"How often did trouble number {number} wake you?" for number in range(1, 17)]


def define_and_publish(page, check=assert_accessible):
    """“Sleep”, code `sleep-16`: a sum of 16 items of 0 to 3, lower is better, two gaps allowed.

    `page` is signed in. `check` is called on each page.
    """

    def press(name):
        check(page)
        controls = page.get_by_role("link", name=name, exact=True)
        with page.expect_navigation():
            controls.or_(page.get_by_role("button", name=name, exact=True)).first.click()

    page.goto("/wording/")
    press("Own questionnaires")
    press("Define a questionnaire")
    page.get_by_label("Name").fill("Sleep")
    page.get_by_label("Code").fill("sleep-16")
    press("Continue")

    press("Single choice")
    page.get_by_label("Questions").fill("\n".join(QUESTIONS))
    page.get_by_label("Answers").fill("\n".join(f"{n} = {text}" for n, text in enumerate(ANSWERS)))
    page.get_by_label("Lower is better").check()
    press("Add questions")

    press("Sum of points")
    page.get_by_label("Unanswered questions allowed").fill("2")
    page.get_by_label("Smallest real change").fill("4")
    page.get_by_label("Smallest important change").fill("6")
    press("Save")

    press("Try the scores")
    expect(page.get_by_role("cell")).to_have_text(["0", "48"])
    press("Sleep")
    press("Preview the form")
    expect(page.get_by_role("radio")).to_have_count(64)
    press("Back to the wording")
    press("Publish")
    press("Publish")
    expect(page.get_by_role("status")).to_contain_text("Published.")
    check(page)
