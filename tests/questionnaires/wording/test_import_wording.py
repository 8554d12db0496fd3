import io

import pytest
from django.core.management import CommandError, call_command

from questionnaires.wording.loading.translator_files import write_po
from questionnaires.wording.published import form_text
from tests.questionnaires.wording.forms import appendix_texts, own_questions, paper_path, printed
from tests.questionnaires.wording.support import edit, status_of

pytestmark = pytest.mark.django_db


@pytest.fixture
def run(tmp_path):
    def run(text, *options, instrument="oks", encoding="utf-8"):
        path, output = tmp_path / "form.txt", io.StringIO()
        path.write_bytes(text.encode(encoding))
        where = ["--instrument", instrument, "--language", "de"]
        call_command("import_wording", path, *where, *options, stdout=output, stderr=output)
        return output.getvalue()

    return run


def test_one_command_publishes_the_oks_d(run):
    output = run(paper_path().read_text(encoding="utf-8"), "--publish")
    assert output.endswith("Published the OKS in Deutsch: edition 2, licensed wording.\n")
    status = status_of()
    assert (status.draft, status.live.is_sample) == (None, False)
    assert status.content.texts == appendix_texts()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_without_publish_it_saves_a_draft_and_shows_topics_and_points(run, encoding):
    output = run(printed().replace("\n", "\r\n"), encoding=encoding)
    text, answers = own_questions()[1]
    assert f" 2. [Washing and drying] {text}\n      4 = {answers[0]}\n" in output
    assert status_of().live.is_sample
    assert status_of().content.texts["q2"] == text


def test_running_it_twice_makes_one_edition(run):
    run(printed(), "--publish")
    assert "already published" in run(printed(), "--publish")
    assert len(status_of().wordings) == 2


def test_it_says_when_it_replaces_a_draft(run):
    edit(q1="Entwurf?")
    assert "replaces an unpublished draft" in run(printed())


def test_a_form_in_another_order_is_stored_by_topic_and_shown_as_printed(run):
    form = printed(own_questions(order="nhs"))
    with pytest.raises(CommandError, match=r"not published:\n.*suggest the order “nhs”"):
        run(form, "--publish")
    run(form, "--order", "nhs", "--publish")
    second = form_text(status_of().live).questions[1]
    assert (second.number, second.text) == (8, own_questions()[7][0])


def test_an_agreement_form_without_codes_needs_to_be_told_its_points(run):
    questions = [(text, answers[::-1]) for text, answers in own_questions("oks-apq")]
    form = printed(questions, answer="☐ {text}")
    with pytest.raises(CommandError, match="--first-answer-points"):
        run(form, instrument="oks-apq")
    run(form, "--first-answer-points", "0", "--publish", instrument="oks-apq")
    shown = form_text(status_of("de", "oks-apq").live).questions[0].answers
    assert shown == tuple(zip((0, 1, 2, 3, 4), questions[0][1], strict=True))


def test_a_form_without_headings_takes_none_from_the_sample_and_stays_a_draft(run):
    with pytest.raises(CommandError, match=r"missing: 3\. The first is: Title"):
        run(printed()[printed().index("1. ") :], "--publish")
    assert status_of().content.texts["instruction"] == ""
    assert status_of().live.is_sample


def test_it_takes_a_translators_file(run):
    run(write_po(status_of()).decode().replace("Kaum spürbar", "Fast nichts"), "--publish")
    assert form_text(status_of().live).questions[0].answers[1] == (3, "Fast nichts")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (printed(own_questions()[:11]), [], "ends after question 11"),
        ("", [], "No question 1"),
        (printed(), ["--order", "web"], "no order called “web”"),
        (printed(), ["--instrument", "knee"], "no questionnaire called"),
        (printed().replace("Leicht", "<i>Leicht</i>"), [], "answer scoring 2 holds the HTML tag"),
    ],
    ids=["short", "empty", "order", "instrument", "html"],
)
def test_a_refusal_saves_nothing(run, text, options, message):
    with pytest.raises(CommandError, match=f"{message}.*Nothing was saved"):
        run(text, *options, "--publish")
    assert len(status_of().wordings) == 1


def test_a_missing_file_is_named():
    with pytest.raises(CommandError, match=r"Cannot open absent\.txt"):
        call_command("import_wording", "absent.txt", "--instrument=oks", "--language=de")
