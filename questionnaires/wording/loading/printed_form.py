"""Reading a form as it is published: headings, then numbered questions with five answers each."""

import re

from questionnaires.catalogue import OXFORD, InstrumentSpec
from questionnaires.phrases import InputError, Phrase, gettext_noop
from questionnaires.wording.loading import strays
from questionnaires.wording.loading.codes import (
    ANSWERS,
    NO_CODES,
    POINTS_WORD,
    SPELT,
    deciding_runs,
    listed,
    points_left_doubts,
)
from questionnaires.wording.loading.headings import ELLIPSES, read_headings
from questionnaires.wording.loading.lines import Line, join_lines, split_lines, was_wrapped
from questionnaires.wording.loading.numbering import CODE_RUNS, Run, numbered_runs
from questionnaires.wording.loading.questions import (
    PrintedQuestion,
    ends_with_marker,
    read_question,
)
from questionnaires.wording.loading.reading import PrintedForm

MAX_CHARACTERS = 300_000
MAX_LINES = 5000
MAX_QUESTION_LINES = 40
COPYRIGHT = re.compile(r"©|\(c\) (?:[0-9]{4}|Oxford|Isis)|copyright\b", re.IGNORECASE)
PAGE_NUMBER = re.compile(r"(page|seite|pagina)\s+\d+(\s*\S+\s*\d+)?|-\s*\d+\s*-", re.IGNORECASE)
COLUMN_HEADS = re.compile(rf"(\w+\t)*{POINTS_WORD}(\t\w+)*")


def read_printed_form(text: str, spec: InstrumentSpec) -> PrintedForm:
    if spec.code not in OXFORD:
        raise InputError(
            gettext_noop(
                "Only an Oxford score can be read from a printed form. Type this wording on its "
                "page, or fill in the spreadsheet that the page offers for download."
            )
        )
    if len(text) > MAX_CHARACTERS or len(text.splitlines()) > MAX_LINES:
        raise InputError(gettext_noop("This text is too long. Use only the pages of the form."))
    source = split_lines(text)
    lines = [
        line
        for line in source
        if not (PAGE_NUMBER.fullmatch(line.text) or COLUMN_HEADS.fullmatch(line.text))
    ]
    readings = [(run, *_read_run(run, spec)) for run in numbered_runs(lines)]
    run, form, used = max(readings, key=lambda one: _likeness(one[1]), default=(None, None, set()))
    if run is None or form is None or not any(len(q.answers) > 1 for q in form.questions):
        raise InputError(
            gettext_noop(
                "No question 1 with answers was found. Begin each question with its number, "
                "as in “1.”, and put each answer on a line of its own."
            )
        )
    _check(run, form)
    if sum(_likeness(other) == _likeness(form) for _run, other, _used in readings) > 1:
        raise InputError(gettext_noop("This text holds more than one form. Load one at a time."))
    form.notes.extend(strays.left_out_notes(source, used))
    return form


def _likeness(form: PrintedForm) -> int:
    return sum(3 if len(q.answers) == ANSWERS else len(q.answers) > 1 for q in form.questions)


def _read_run(run: Run, spec: InstrumentSpec) -> tuple[PrintedForm, set[int]]:
    """The form, and the numbers of the lines that are in it or that a doubt quotes."""
    doubts: list[Phrase] = []
    body = [line for block in run.blocks[:-1] for line in block.lines]
    width = max((len(line.text) for line in body), default=0)
    before, notices = _without_copyright(run.before, width)
    headings, used = read_headings(before, doubts)
    if len(run.before) >= 20:
        notices = []  # A notice far above the form is the journal's, not the form's.
    repeated = {headings["title"], headings["recall_period"]}
    blocks = [
        [line for line in block.lines[:MAX_QUESTION_LINES] if line.text not in repeated]
        for block in run.blocks
    ]
    markers_follow = any(map(ends_with_marker, blocks))

    questions = []
    for position, block in enumerate(blocks, start=1):
        # The line below a long copyright line is the rest of it, unless the question needs it.
        for notice_width in (width, MAX_CHARACTERS):
            lines, found = _without_copyright(block, notice_width)
            question = read_question(lines, width, markers_follow)
            if len(question.answers) >= ANSWERS or not found:
                break
        questions.append(question)
        notices += found
        doubts += question.doubts
        left_out = _left_out_in_doubt(question, is_last=position == len(blocks))[:3]
        doubt = gettext_noop("After question %(position)s, “%(line)s” was left out.")
        doubts += [Phrase(doubt, {"position": position, "line": ln.text}) for ln in left_out]
        used += {*lines} - {*question.left_over, *question.loose} | {*left_out}
    _move_lead_in(questions, headings)
    notice = notices[0] if notices else []
    headings["copyright_line"] = join_lines([line.text for line in notice], doubts)

    form = PrintedForm(spec, headings, questions, doubts, notes=[])
    doubts += strays.stray_doubts(questions)
    strays.check_joins(questions, width, doubts, form.notes)
    doubts += points_left_doubts([question.answers for question in questions])
    numbers = {line.number for line in [*used, *notice]}
    return form, numbers | {block.line_number for block in run.blocks}


def _left_out_in_doubt(question: PrintedQuestion, is_last: bool) -> list[Line]:
    """What follows the form after an empty line is no part of it, and nor is a page number."""
    rest = question.left_over
    points = [line for line in question.loose if re.search(SPELT, line.text)]
    return points + ([] if is_last and rest and rest[0].after_gap else rest)


def _without_copyright(lines: list[Line], width: int) -> tuple[list[Line], list[list[Line]]]:
    kept: list[Line] = []
    notices: list[list[Line]] = []
    in_notice = False
    for line in lines:
        if in_notice and not line.after_gap and was_wrapped(notices[-1][-1].text, line.text, width):
            notices[-1].append(line)
        elif in_notice := bool(COPYRIGHT.search(line.text)):
            notices.append([line])
        else:
            kept.append(line)
    return kept, notices


def _move_lead_in(questions: list[PrintedQuestion], headings: dict[str, str]) -> None:
    """Some forms open every question with the recall period. Ours shows it there by itself."""
    stops = "|".join(map(re.escape, ELLIPSES))
    lead_in = re.match(rf".+?(?:{stops})+\.* ", questions[0].text)
    if not lead_in or headings["recall_period"]:
        return
    if all(question.text.startswith(lead_in[0]) for question in questions):
        headings["recall_period"] = lead_in[0].strip()
        for question in questions:
            question.text = question.text.removeprefix(lead_in[0])


def _check(run: Run, form: PrintedForm) -> None:
    for position, (block, question) in enumerate(zip(run.blocks, form.questions, strict=True), 1):
        if block.number != position:
            raise InputError(
                gettext_noop(
                    "Question %(position)s was not found: number %(found)s follows number "
                    "%(previous)s. Add the question, or mend the numbers."
                ),
                position=position,
                found=block.number,
                previous=position - 1,
            )
        if len(question.answers) != ANSWERS:
            raise InputError(
                gettext_noop(
                    "Question %(position)s (“%(text)s”) needs five answers but has %(count)s. "
                    "Below it stand: %(answers)s. Put each answer on one line of its own, remove "
                    "any other line, and number the next question."
                ),
                position=position,
                text=question.text[:60] + "…" * (len(question.text) > 60),
                count=len(question.answers),
                answers=strays.quoted(question.answer_lines) or "–",
            )
        runs = deciding_runs(question.codes)
        if runs != [form.codes] or form.codes not in (*CODE_RUNS, NO_CODES):
            raise InputError(
                gettext_noop(
                    "Question %(position)s has the answer codes %(codes)s. All questions need the "
                    "same codes: 1 to 5, 0 to 4, either in reverse, or none."
                ),
                position=position,
                codes=" / ".join(map(listed, runs)),
            )
    if len(form.questions) != len(form.spec.items):
        raise InputError(
            gettext_noop(
                "The form ends after question %(count)s, but the %(instrument)s has %(expected)s "
                "questions. Check that the text is whole and is the right questionnaire."
            ),
            count=len(form.questions),
            instrument=form.spec.abbreviation,
            expected=len(form.spec.items),
        )
