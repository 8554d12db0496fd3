import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from questionnaires.catalogue import OKS, OKS_APQ, OXFORD
from questionnaires.phrases import InputError
from questionnaires.wording.content import Content
from questionnaires.wording.loading.printed_form import read_printed_form
from tests.questionnaires.wording.forms import (
    HEADINGS,
    appendix_lines,
    appendix_texts,
    own_questions,
    paper_path,
    printed,
    wrapped,
)

STANDARD = list(OKS.numbers)


def questions_in(form):
    return [(question.text, question.answers) for question in form.questions]


def texts_of(form):
    return form.content(STANDARD, form.first_answer_points, Content.blank(OKS)).texts


def test_the_oks_d_loads_from_the_whole_paper_with_code_1_worth_4_points():
    form = read_printed_form(paper_path().read_text(encoding="utf-8"), OKS)
    assert texts_of(form) == appendix_texts()
    assert form.doubts + form.order_doubts(STANDARD) == []


@pytest.mark.parametrize("width", [1000, 80, 65, 40])
@pytest.mark.parametrize("between", ["\n", "\n\n"])
@pytest.mark.parametrize("first_line", [0, 1])
def test_the_oks_d_loads_from_a_plain_paste(width, between, first_line):
    paste = wrapped(between.join(appendix_lines()[first_line:]), width)
    form = read_printed_form(paste, OKS)
    assert texts_of(form) == appendix_texts()
    assert form.doubts == []


@pytest.mark.parametrize(("gap", "width"), [("\n", 60), ("\n\n", 1000)])
@pytest.mark.parametrize(
    "question", ["{n}. {text}", "{n})\t{text}", "{n} {text}", "Frage {n}: {text}", "{n}.\n{text}"]
)
@pytest.mark.parametrize(
    "answer",
    [
        "{text}",
        "({code}) {text}",
        "{code}. {text}",
        "{code}) {text}",
        "{code} {text}",
        "{points} = {text}",
        "{text} ({points})",
        "☐ {text}\t{points}",
        "{text} ☐",
        "\uf0a8\t{text}",
        "o {text}",
        "[ ] {text}",
        "• ({code}) {text}",
        "{letter}) {text}",
        "☐\n{text}",
        "{text}\n☐",
    ],
)
def test_a_form_reads_the_same_in_every_layout(question, answer, gap, width):
    form = read_printed_form(wrapped(printed(None, question, answer, gap=gap), width), OKS)
    assert questions_in(form) == own_questions()
    assert form.headings == HEADINGS | {"copyright_line": ""}
    assert form.first_answer_points == 4
    assert form.doubts == []


@pytest.mark.parametrize(
    ("answer", "between"),
    [("☐ {text}", " "), ("{text} ☐", " "), ("{text}", "\t"), ("({code}) {text}", " ")],
)
def test_answers_may_share_a_line(answer, between):
    form = read_printed_form(printed(answer=answer, between=between), OKS)
    assert questions_in(form) == own_questions()


def test_a_row_of_codes_below_the_answers_is_read_as_their_codes():
    text = printed(answer="{text}", between="\t").replace("\n\n", "\n0\t1\t2\t3\t4\n\n")
    text = text.replace("\n0\t1\t2\t3\t4", "", 3) + "0\t1\t2\t3\t4"
    form = read_printed_form(text, OKS)
    assert questions_in(form) == own_questions()
    assert form.codes == (0, 1, 2, 3, 4)


def test_answers_that_wrap_are_joined():
    form = read_printed_form(wrapped(printed(), 30), OKS)
    assert questions_in(form) == own_questions()


def test_page_furniture_is_dropped_and_the_copyright_line_is_kept():
    notice = "© Example Press 2020. All rights reserved."
    page_break = f"\n{notice}\nSeite 1 von 2\n\f{HEADINGS['recall_period']}\n7. "
    form = read_printed_form(printed().replace("\n7. ", page_break), OKS)
    assert questions_in(form) == own_questions()
    assert form.headings["copyright_line"] == notice
    assert form.doubts == []


def test_a_recall_period_that_opens_every_question_is_moved_to_its_place():
    lead_in = HEADINGS["recall_period"]
    text = printed(question=f"{{n}}. {lead_in}\n{{text}}").replace(f"{lead_in}\n\n", "", 1)
    form = read_printed_form(text, OKS)
    assert questions_in(form) == own_questions()
    assert form.headings["recall_period"] == lead_in


def test_what_a_pdf_does_to_letters_is_undone():
    text = printed().replace("Offen", "O\ufb00en").replace("Knieschm", "Knie\u00adschm")
    form = read_printed_form(unicodedata.normalize("NFD", text), OKS)
    assert questions_in(form) == own_questions()


def test_underlining_and_bold_words_become_emphasis():
    text = printed().replace("*ganz normalen*", "<u>ganz normalen</u>")
    form = read_printed_form(text.replace("*ohne Hilfe*", "**ohne Hilfe**"), OKS)
    assert questions_in(form) == own_questions()


def test_a_word_broken_by_a_hyphen_is_joined_and_reported():
    text = printed().replace("Körperpflege", "Körper-\npflege").replace("Ein- und", "Ein-\nund")
    form = read_printed_form(text, OKS)
    assert questions_in(form) == own_questions()
    assert list(map(str, form.doubts)) == [
        "“Körper-” ended a line, and was joined to “pflege” without its hyphen."
    ]


def test_a_form_whose_beginning_is_unclear_is_reported():
    form = read_printed_form("Ein Satz aus dem Anschreiben.\n" * 20 + printed(), OKS)
    assert "Much text stands above question 1" in str(form.doubts[0])


def test_a_line_that_is_left_out_is_reported():
    form = read_printed_form(printed().replace("\n7. ", "\nBitte wenden\n\n7. "), OKS)
    assert list(map(str, form.doubts)) == ["After question 6, “Bitte wenden” was left out."]


@pytest.mark.parametrize("answer", ["{text}", "({code}) {text}", "{code}. {text}", "☐ {text}"])
@pytest.mark.parametrize("place", [1, 4, 7, 12])
@pytest.mark.parametrize("count", [4, 6])
def test_a_question_without_five_answers_is_refused_by_number(answer, place, count):
    questions = own_questions()
    text, answers = questions[place - 1]
    questions[place - 1] = (text, answers[:4])
    form = printed(questions, answer=answer)
    if count == 6:
        questions[place - 1] = (text, [*answers[:4], "MARK"])
        extra = answer.format(text="Noch mehr", code=6)
        form = printed(questions, answer=answer).replace("MARK", f"Viel\n{extra}")
    with pytest.raises(InputError, match=rf"Question {place} \(“Offen.*but has {count}\."):
        read_printed_form(form, OKS)


def test_eleven_questions_are_refused():
    with pytest.raises(InputError, match="ends after question 11, but the OKS has 12"):
        read_printed_form(printed(own_questions()[:11]), OKS)


def test_a_question_missing_from_the_middle_is_named():
    blocks = [block for block in printed().split("\n\n") if not block.startswith("7. ")]
    with pytest.raises(InputError, match="Question 7 was not found: number 8 follows number 6"):
        read_printed_form("\n\n".join(blocks), OKS)


def test_codes_out_of_order_are_refused():
    text = printed().replace("(2) Ab und zu\n(3) Häufig", "(3) Häufig\n(2) Ab und zu", 1)
    with pytest.raises(InputError, match="Question 6 has the answer codes 1, 3, 2, 4, 5"):
        read_printed_form(text, OKS)


def test_two_forms_in_one_text_are_refused():
    with pytest.raises(InputError, match="more than one form"):
        read_printed_form(printed() + "\n" + printed(own_questions("ohs")), OKS)


@pytest.mark.parametrize(
    ("spec", "answer", "points"),
    [
        (OKS, "({rising}) {text}", None),
        (OKS_APQ, "{text}", None),
        (OKS_APQ, "({code}) {text}", None),
        (OKS_APQ, "({rising}) {text}", 0),
        (OKS_APQ, "({points}) {text}", 4),
    ],
)
def test_points_are_left_open_where_the_codes_could_mean_either(spec, answer, points):
    form = read_printed_form(printed(own_questions(spec.code), answer=answer), spec)
    assert form.first_answer_points == points
    assert questions_in(form) == own_questions(spec.code)


def test_a_form_in_another_known_order_is_noticed():
    form = read_printed_form(printed(own_questions(order="nhs")), OKS)
    assert "suggest the order “nhs”" in str(form.order_doubts(STANDARD)[0])
    assert form.order_doubts(list(OKS.order("nhs"))) == []


@pytest.mark.parametrize(("given", "chosen"), [("oks", "ohs"), ("ohs", "oks"), ("oss", "oks")])
def test_the_form_for_another_joint_is_doubted(given, chosen):
    form = read_printed_form(printed(own_questions(given)), OXFORD[chosen])
    [doubt] = form.order_doubts(STANDARD)
    assert f"is the {given.upper()}, not the {chosen.upper()}" in str(doubt)


FRAGMENTS = ["1.", "2.", "3", "(1)", "☐", "-", "\n", "\n\n", "\t", " ", "A?", "b", "…", "**", "#"]


@given(
    st.lists(st.sampled_from([*FRAGMENTS, "\u00ad", "©", "|"])).map("".join), st.integers(0, 600)
)
def test_damage_is_read_or_refused_but_never_crashes(damage, at):
    text = printed()
    try:
        form = read_printed_form(text[:at] + damage + text[at:], OKS)
    except InputError:
        return
    assert [len(question.answers) for question in form.questions] == [5] * 12
