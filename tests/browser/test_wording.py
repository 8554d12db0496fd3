import pytest
from playwright.sync_api import expect

from questionnaires.followup.links import issue_link
from tests.browser.steps import assert_accessible, choose_answers, sign_in, unfold
from tests.factories import make_episode, make_invitation, make_user
from tests.questionnaires.wording.forms import appendix_texts, own_questions, paper_path, printed
from tests.questionnaires.wording.support import status_of


def click(page, name):
    controls = page.get_by_role("link", name=name, exact=True)
    controls.or_(page.get_by_role("button", name=name, exact=True)).first.click()
    page.wait_for_load_state()


def publish_the_draft(page):
    click(page, "Publish")
    expect(page.get_by_role("heading", name="Publish this wording?")).to_be_visible()
    click(page, "Publish")
    expect(page.get_by_role("status")).to_contain_text("Published.")


@pytest.mark.parametrize("form", ["the OKS-D", "a form of our own"])
def test_a_response_keeps_its_wording_and_score_after_an_edit(new_page, clinic, tmp_path, form):
    if form == "the OKS-D":
        path, question, answer = paper_path(), appendix_texts()["q2"], appendix_texts()["q2_3"]
    else:
        path, (question, (_, answer, *_)) = tmp_path / "form.txt", own_questions()[1]
        path.write_text(printed(), encoding="utf-8")
    staff, patient = new_page(), new_page(width=360)
    sign_in(staff, make_user(clinic, is_superuser=True))
    click(staff, "Wording")
    assert_accessible(staff)
    staff.get_by_role("link", name="Oxford Knee Score, Deutsch").click()
    click(staff, "Load a form")
    staff.get_by_label("Or choose a file").set_input_files(path)
    click(staff, "Show the preview")
    expect(staff.get_by_label("Topic of question 2")).to_have_value("2")
    expect(staff.get_by_text(f"3 points {answer}").first).to_be_visible()
    assert_accessible(staff)
    click(staff, "Save as a draft")
    publish_the_draft(staff)

    episode = make_episode(clinic=clinic)
    patient.goto(issue_link(make_invitation(episode, language="de")))
    expect(patient.get_by_text(question)).to_be_visible()
    expect(patient.get_by_text("Beispieltext")).to_have_count(0)
    choose_answers(patient, [0, 1, 2, 3, 4, 0, 1, 2, 3, 4, 0, 1])  # 4+3+2+1+0 twice, then 4+3
    click(patient, "Antworten senden")
    expect(patient.get_by_role("heading", name="Vielen Dank")).to_be_visible()

    click(staff, "Edit")
    staff.get_by_label("Question 2", exact=True).fill("Eine ganz andere Frage?")
    assert_accessible(staff)
    click(staff, "Save as a draft")
    expect(staff.locator("ins").first).to_contain_text("Eine ganz andere")
    assert_accessible(staff)
    publish_the_draft(staff)
    patient.goto(issue_link(make_invitation(make_episode(clinic=clinic), language="de")))
    expect(patient.get_by_text("Eine ganz andere Frage?")).to_be_visible()

    staff.goto(f"/clinics/north/patients/{episode.patient_id}/")
    unfold(staff, "Answers, question by question")
    response = staff.locator("details.answers")
    expect(response).to_contain_text("Licensed wording, edition 2")
    expect(response).to_contain_text("Total: 27")
    expect(response.get_by_text(question)).to_be_visible()
    expect(staff.get_by_text("Eine ganz andere Frage?")).to_have_count(0)


def test_typing_for_long_keeps_the_session_and_leaving_asks_first(new_page):
    page = new_page(width=360)
    sign_in(page, make_user(is_translator=True))
    page.clock.install()
    page.goto("/wording/oks/nl/edit/")
    page.clock.fast_forward("05:00")
    with page.expect_response(lambda response: response.request.method == "HEAD"):
        page.get_by_label("Title").press_sequentially("Nieuw: ")
    with page.expect_event("dialog") as asked:
        page.once("dialog", lambda dialog: dialog.dismiss())
        page.get_by_role("link", name="Wording").first.click(no_wait_after=True)
    assert asked.value.type == "beforeunload"
    click(page, "Save as a draft")
    expect(page.get_by_role("status")).to_contain_text("The draft is saved")
    assert "Nieuw: " in status_of("nl").content.texts["title"]
