"""Points beside answers, forms that are upside down, and lines that are not the form's own."""

import io
import re
import tomllib
from pathlib import Path

import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse

from questionnaires.catalogue import OKS, OXFORD
from questionnaires.phrases import InputError
from questionnaires.wording.content import Content
from questionnaires.wording.loading.direction import lean
from questionnaires.wording.loading.printed_form import read_printed_form
from questionnaires.wording.loading.translator_files import write_po
from questionnaires.wording.sample import SAMPLES
from tests.questionnaires.wording.forms import own_questions, printed, wrapped
from tests.questionnaires.wording.support import publish, status_of, submit

INPUTS = Path(__file__).parents[2] / "inputs"
BOTHER = ["No bother", "Little bother", "Some bother", "Much bother", "Worst possible"]
COLOURS = ["Green", "Yellow", "Orange", "Red", "Purple"]


def asking(answers):
    return [(f"How was your knee on outing {letter}?", answers) for letter in "ABCDEFGHIJKL"]


@pytest.fixture
def run(db, tmp_path):
    def run(text, *options):
        path, output = tmp_path / "form.txt", io.StringIO()
        path.write_text(text, encoding="utf-8")
        where = ["--instrument", "oks", "--language", "de", "--publish"]
        call_command("import_wording", path, *where, *options, stdout=output, stderr=output)
        return output.getvalue()

    return run


def published_answers():
    status = status_of()
    assert (status.draft, status.live.is_sample) == (None, False)
    return status.content.answers(12)


def test_points_spelt_out_decide_and_leave_the_text(run):
    output = run((INPUTS / "03-wording-points-spelt-out.txt").read_text())
    assert "The answers carry the points 0, 1, 2, 3, 4." in output
    assert published_answers() == BOTHER


@pytest.mark.parametrize("width", [1000, 34])
@pytest.mark.parametrize(("code", "first"), [("{points}", 4), ("{rising}", 0)])
@pytest.mark.parametrize(
    "answer",
    [
        "{text} (N points)",
        "{text} N Punkte",
        "{text} [N pt]",
        "{text} = N punten",
        "{text} – N Pkt.",
        "{text}, score N",
        "{text} (Score: N)",
        "{text} ........ N point(s)",
        "{text}\tN pts",
        "☐ {text} (N P.)",
        "{text} (N points) ☐",
        "| {text} | N points |",
        "{text} (worth N points)",
        "{text} / N pt",
        "{text} **N points**",
        "☐\n{text}\nN points",
        "N points: {text}",
        "N Punkte {text}",
        "(N punten) {text}",
        "[N pt] ☐ {text}",
        "Score N = {text}",
        "N points\t{text}",
        "{code}. {text} (N points)",
        "({code}) {text} (N points)",
        "{letter}) {text} (N points)",
        "N points\n{text}",
        "{text}\n(N points)",
        "☐ {text}\nN Punkte",
    ],
)
def test_points_are_understood_wherever_they_stand(answer, code, first, width):
    questions = own_questions()
    text = printed(questions, answer=answer.replace("N", code))
    try:
        form = read_printed_form(wrapped(text, width) if width < 100 else text, OKS)
    except InputError:
        assert width < 100  # Points that wrap may be refused.
        return
    if form.doubts and width < 100:
        return
    assert [(one.text, one.answers) for one in form.questions] == questions
    assert (form.first_answer_points, form.doubts) == (first, [])


@pytest.mark.parametrize("answer", ["{text} ({rising} points)", "{rising} Punkte: {text}"])
@pytest.mark.parametrize("between", [" ", "\t", "; "])
def test_answers_with_points_may_share_a_line(answer, between):
    form = read_printed_form(printed(answer=answer, between=between), OKS)
    assert [(one.text, one.answers) for one in form.questions] == own_questions()
    assert form.first_answer_points == 0


@pytest.mark.parametrize("link", [" = ", ": ", " - ", " ..... ", ";"])
def test_what_links_a_bare_code_to_its_answer_goes_with_it(link):
    form = read_printed_form(printed(answer=f"{{text}}{link}{{points}}"), OKS)
    assert [(one.text, one.answers) for one in form.questions] == own_questions()


def test_the_heads_of_columns_are_left_out_with_a_note():
    text = printed(question="{n}. {text}\nAntwort\tPunkte", answer="{text}\t{points}")
    form = read_printed_form(text, OKS)
    assert [(one.text, one.answers) for one in form.questions] == own_questions()
    assert str(form.notes[0]) == "Line 8 was left out: “Antwort Punkte”."


def test_points_from_1_to_5_are_legacy_only_where_the_words_agree(run):
    answer = "{text} ({code} points)"
    for answers in (COLOURS, BOTHER[::-1]):
        with pytest.raises(CommandError, match="--first-answer-points 0 if"):
            run(printed(asking(answers), answer=answer))
    run(printed(asking(BOTHER), answer=answer))
    assert published_answers() == BOTHER


@pytest.mark.parametrize(
    ("old", "new", "codes"),
    [
        ("Red (1 points)", "Red", "4, 3, 2, –, 0"),
        ("Red (1 points)", "Red (2 points)", "4, 3, 2, 2, 0"),
        ("Red (1 points)", "Red (11 points)", "4, 3, 2, –, 0"),
        ("Red (1 points)", "Red (0.1 points)", "4, 3, 2, –, 0"),
    ],
)
def test_points_that_do_not_count_along_are_refused(old, new, codes):
    text = printed(asking(COLOURS), answer="{text} ({points} points)").replace(old, new)
    with pytest.raises(InputError, match=f"Question 1 has the answer codes {codes}"):
        read_printed_form(text, OKS)


def test_codes_and_points_that_contradict_each_other_are_refused():
    with pytest.raises(InputError, match="codes 4, 3, 2, 1, 0 / 0, 1, 2, 3, 4"):
        read_printed_form(printed(answer="({points}) {text} ({rising} points)"), OKS)


def test_the_number_of_an_answer_does_not_hide_its_code():
    form = read_printed_form(printed(answer="{code}. {text} ({rising})"), OKS)
    assert (form.codes, form.first_answer_points) == ((0, 1, 2, 3, 4), None)


@pytest.mark.parametrize("answer", ["{text}", "{text} ({points} points)", "{points} pt {text}"])
def test_numbers_that_are_part_of_an_answer_stay(answer):
    questions = own_questions()
    questions[3] = ("Wie weit?", ["Over 30", "16 to 30 minutes", "5 to 15 minutes", "1-2", "Nil"])
    questions[7] = ("Wie oft?", ["0 nights", "1 or 2 nights", "3 nights", "4 nights", "7 nights"])
    form = read_printed_form(printed(questions, answer=answer), OKS)
    assert [(one.text, one.answers) for one in form.questions] == questions
    assert form.doubts == []


def test_a_form_whose_every_answer_is_a_time_is_published(run):
    times = [
        "Over 30 minutes",
        "16 to 30 minutes",
        "5 to 15 minutes",
        "1 to 4 minutes",
        "0 minutes",
    ]
    run(printed(asking(times), answer="{text}"))
    assert published_answers() == times


def test_bare_codes_on_some_answers_only_are_a_doubt(run):
    with pytest.raises(CommandError, match="seem to hold points, as in “Green 0”"):
        run(printed(asking(["Green 0", "Yellow", "Orange", "Red", "Purple 4"]), answer="{text}"))


@pytest.mark.parametrize(
    "answer", ["{text} ({rising} poäng)", "{text} ({rising}0 points)", "{text} (some points)"]
)
def test_points_that_are_not_understood_keep_a_form_from_being_published(run, answer):
    with pytest.raises(CommandError, match="seem to hold points, as in “Green "):
        run(printed(asking(COLOURS), answer=answer))


@pytest.mark.parametrize("answer", ["{text}", "({code}) {text}", "{text} ({points} points)"])
def test_worst_first_is_a_doubt_which_the_option_settles(run, answer):
    text = printed(asking(BOTHER[::-1]), answer=answer)
    for options in ([], ["--first-answer-points", "4"]):
        with pytest.raises(CommandError, match=r"most symptoms to the least.*points 0\."):
            run(text, *options)
        assert status_of().live.is_sample
        assert status_of().draft
    run(text, "--first-answer-points", "0")
    assert published_answers() == BOTHER


def test_the_option_does_not_overrule_printed_points_in_silence(run):
    text = printed(asking(COLOURS), answer="{text} ({rising} points)")
    with pytest.raises(CommandError, match="gives each first answer 0 points, not 4"):
        run(text, "--first-answer-points", "4")


def test_minutes_the_instruction_and_the_current_wording_each_show_worst_first(run):
    minutes = asking(COLOURS)
    minutes[3] = ("Combien?", ["Rien", "Chez moi", "5 à 15 minutes", "16 à 30 minutes", "Plus"])
    told = printed(asking(COLOURS)).replace("Es gibt", "The answers go from worst to best. Es gibt")
    for text in (printed(minutes), told):
        with pytest.raises(CommandError, match="most symptoms to the least"):
            run(text)
    publish()  # The draft, in which green is the worst.
    with pytest.raises(CommandError, match="most symptoms to the least"):
        run(printed(asking(COLOURS)))


def test_one_question_that_runs_the_other_way_is_named(run):
    questions = asking(BOTHER)
    questions[6] = (questions[6][0], BOTHER[::-1])
    with pytest.raises(CommandError, match="question 7, from “Worst possible” to “No bother”"):
        run(printed(questions))


@pytest.mark.parametrize("language", ["en", "de", "nl"])
@pytest.mark.parametrize("spec", OXFORD.values(), ids=OXFORD)
def test_the_samples_lean_the_way_that_they_run(language, spec):
    scales = tomllib.loads((SAMPLES / f"{language}.toml").read_text(encoding="utf-8"))["answers"]
    leans = [lean(scales[one.answer_scale], one.number, Content.blank(spec)) for one in spec.items]
    assert min(leans) >= 0
    assert sum(map(bool, leans)) > len(leans) / 2


def test_closing_lines_after_the_last_answer_are_quoted(run):
    lines = "“Please check that you answered every question.”, “Thank you.”"
    with pytest.raises(CommandError, match=re.escape(lines)):
        run((INPUTS / "31-wording-closing-lines.txt").read_text())


STRAYS = [
    "Thank you.",
    "Section B",
    "www.clinic.example",
    "(bitte wenden)",
    "Orthopädische Klinik Musterstadt",
    "and now the rest",
    "Page 2 of 3",
    "© Example Press, which keeps to itself every right that there is in this made-up text",
    "7",
]


@pytest.mark.parametrize("stray", STRAYS)
@pytest.mark.parametrize(
    "answer",
    ["{text}", "☐ {text}", "{text} ({points} points)", "{text}\n{points}", "{points}\n{text}"],
)
def test_a_stray_line_anywhere_is_quoted_or_stops_the_run_and_is_never_published(stray, answer):
    answers = [*COLOURS[:4], "Purple, the deepest colour of all"]
    lines = printed(asking(answers), answer=answer, gap="\n").splitlines()
    size = 1 + 5 * len(answer.splitlines())
    for at in [*range(len(lines) - 7 * size + 2, len(lines) - 6 * size + 1), len(lines)]:
        try:
            form = read_printed_form("\n".join([*lines[:at], stray, *lines[at:]]), OKS)
        except InputError as error:
            assert stray in str(error) or "answer codes" in str(error)
            continue
        said = " ".join([*map(str, form.doubts + form.notes), form.headings["copyright_line"]])
        assert stray in said or form.doubts
        assert form.doubts or [(q.text, q.answers) for q in form.questions] == asking(answers)


def test_a_closing_line_does_not_stand_in_for_a_missing_answer():
    questions = own_questions()
    questions[11] = (questions[11][0], [*questions[11][1][:4], "Bitte geben Sie den Bogen ab."])
    [doubt] = read_printed_form(printed(questions, answer="{text}"), OKS).doubts
    assert "Question 12 holds “Bitte geben Sie den Bogen ab.”" in str(doubt)


def test_a_closing_line_on_the_last_answers_own_line_is_a_doubt():
    text = printed(asking(BOTHER), answer="{text}").rstrip() + "   Please hand this in"
    [doubt] = read_printed_form(text, OKS).doubts
    assert "holds “Worst possible Please hand this in”" in str(doubt)


def test_lines_around_the_form_are_noted_and_it_is_published(run):
    text = "Musterklinik\n\n# " + printed(asking(BOTHER)) + "\nVielen Dank.\nIhr Team\n"
    output = run(text)
    assert "Note: Line 1 was left out: “Musterklinik”." in output
    assert "Note: Lines 93 to 94 were left out: “Vielen Dank.”, “Ihr Team”." in output
    assert published_answers() == BOTHER


def translated(**answers):
    text = write_po(status_of()).decode()
    for key, answer in answers.items():
        text = re.sub(rf'(\.{key}"\nmsgid .*\nmsgstr ).*', rf'\1"{answer}"', text)
    return text


def test_points_in_a_translators_file_leave_the_text_or_stop_the_run(run):
    with pytest.raises(CommandError, match=r"answer scoring 4 reads .* gives other points"):
        run(translated(q1_4="Nichts (0 Punkte)"))
    assert "points were taken out" in run(translated(q1_4="Nichts (4 Punkte)"))
    assert status_of().content.texts["q1_4"] == "Nichts"


def test_a_translators_file_is_doubted_for_reversed_answers_and_closing_lines(run):
    answers = {f"q2_{points}": answer for points, answer in enumerate(BOTHER)}
    with pytest.raises(CommandError, match=r"question 2, from “Worst.*\n.*12 holds “Nie Vielen"):
        run(translated(**answers, q12_0=r"Nie\\nVielen Dank"))


def test_the_page_asks_which_way_up_and_says_what_was_left_out(client, admin):
    text = printed(asking(BOTHER[::-1]), answer="{text}") + "\nVielen Dank.\n"
    preview = client.post(reverse("wording_load", args=["oks", "de"]), {"text": text})
    assert "from “Worst possible” to “No bother”" in preview.text
    assert "was left out: “Vielen Dank.”" in preview.text
    assert "The form leaves this open" in submit(preview, save="").text
    preview = submit(preview, first_answer_points="0")
    assert "seem to run" not in preview.text
    submit(preview, save="")
    assert status_of().content.answers(1) == BOTHER
