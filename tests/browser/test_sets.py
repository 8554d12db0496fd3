"""A whole set on a small phone: every kind of question, with and without the script."""

import gzip

import pytest
from playwright.sync_api import expect

from questionnaires.models import Invitation, Response
from tests.browser.steps import assert_accessible, choose_answers
from tests.factories import make_clinic, make_episode
from tests.questionnaires.answering.sets import link_for, load_text


def go_on(page, heading, button="Send and go on"):
    page.get_by_role("button", name=button).click()
    expect(page.get_by_role("heading", level=1)).to_have_text(heading)


@pytest.mark.parametrize("with_script", [True, False])
def test_a_patient_goes_through_every_kind_of_question(new_page, client, with_script):
    load_text("eq5d-5l")
    episode = make_episode(clinic=make_clinic(phone="020 7946 0000"))
    path = link_for("pain", "nhs-before", "eq5d-5l", "comment", episode=episode)
    page = new_page(320, 640, java_script_enabled=with_script)

    def check_part(number):
        expect(page.locator("#progress")).to_contain_text(f"Part {number} of 5")
        expect(page.locator(":checked")).to_have_count(0)
        # With its stylesheets and script, which come to 7 kB, a part stays within 30 kB.
        assert len(gzip.compress(client.get(path).content)) < 10_000
        if with_script:
            assert_accessible(page)

    page.goto(path)
    check_part(1)
    choose_answers(page, [0] * 12)
    go_on(page, "Your pain")
    check_part(2)
    for tile in page.locator(".scale label").all():
        assert min(tile.bounding_box()[side] for side in ("width", "height")) >= 44
    choose_answers(page, [0, 10])
    go_on(page, "About you and your health")
    check_part(3)
    choose_answers(page, [3, 1, 0, 1, 1])
    page.get_by_label("Diabetes").check()
    page.get_by_label("Depression").check()
    go_on(page, "Text title")
    check_part(4)
    choose_answers(page, [0, 1, 2, 3, 4])
    page.get_by_role("textbox").fill("9")
    go_on(page, "Anything else?")
    check_part(5)
    page.get_by_role("textbox").fill("The wound is red.\nIt is warm too.")
    go_on(page, "Thank you", "Send my answers")
    page.get_by_role("button", name="I did, with help").click()
    expect(page.get_by_role("status")).to_have_text("We have noted who answered.")

    assert [(form.answers, form.answered_by) for form in Response.objects.order_by("pk")] == [
        ([4] * 12, "helped"),
        ([0, 10], "helped"),
        ([4, 2, 1, [6, 11], 2, 2], "helped"),
        ([1, 2, 3, 4, 5, 9], "helped"),
        (["The wound is red.\nIt is warm too."], "helped"),
    ]
    assert page.context.cookies() == []


def test_ticks_and_typing_outlive_a_dropped_connection(new_and_old_browser, page):
    page.goto(link_for("comment", instrument="nhs-before"))
    page.route("**/q/*", lambda route: route.abort())
    page.get_by_label("None of these").check()
    page.get_by_label("Diabetes").check()
    page.get_by_label("Arthritis").check()
    expect(page.get_by_label("None of these")).not_to_be_checked()
    page.unroute("**/q/*")
    with page.expect_response(lambda response: response.status == 204):
        page.reload()
    assert Invitation.objects.get(instrument="nhs-before").draft == {"q4": [6, 12]}

    page.get_by_role("button", name="Send and go on").click()
    go_on(page, "Anything else?", "Send anyway")
    page.route("**/q/*", lambda route: route.abort())
    page.get_by_role("textbox").press_sequentially("Half a thought")
    page.unroute("**/q/*")
    page.reload()
    expect(page.get_by_role("textbox")).to_have_value("Half a thought")
