"""Reading a form as it is published: headings, then numbered questions with five answers each."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from questionnaires.catalogue import INSTRUMENTS, POINTS, InstrumentSpec
from questionnaires.phrases import InputError, Phrase, gettext_noop
from questionnaires.wording.content import Content
from questionnaires.wording.loading.headings import ELLIPSES, read_headings
from questionnaires.wording.loading.lines import Line, join_lines, split_lines, was_wrapped
from questionnaires.wording.loading.numbering import CODE_RUNS, Run, numbered_runs
from questionnaires.wording.loading.questions import ANSWERS, Codes, PrintedQuestion, read_question
from questionnaires.wording.slots import text_key

MAX_CHARACTERS = 300_000
MAX_LINES = 5000
MAX_QUESTION_LINES = 40
COPYRIGHT = re.compile(r"©|\(c\) (?:[0-9]{4}|Oxford|Isis)|copyright\b", re.IGNORECASE)
PAGE_NUMBER = re.compile(r"(page|seite|pagina)\s+\d+(\s*\S+\s*\d+)?|-\s*\d+\s*-", re.IGNORECASE)
NO_CODES = (None,) * ANSWERS
LEGACY_CODES = (1, 2, 3, 4, 5)


@dataclass(frozen=True)
class PrintedForm:
    spec: InstrumentSpec
    headings: dict[str, str]
    questions: list[PrintedQuestion]
    doubts: list[Phrase]
    """Where the text could be read in two ways, so that a person must look."""

    @property
    def codes(self) -> Codes:
        return self.questions[0].codes

    @property
    def first_answer_points(self) -> int | None:
        """What each first answer is worth, or None where the form leaves that open."""
        if self.codes == POINTS:
            return 4
        if self.spec.items[0].answer_scale == "agreement":
            # These are printed with strongest agreement first, but our own sample is not.
            return 0 if self.codes == POINTS[::-1] else None
        # Codes that run from 0 or from 5 may be points, or may count the symptoms.
        return 4 if self.codes in (LEGACY_CODES, NO_CODES) else None

    @property
    def codes_note(self) -> Phrase:
        if self.codes == NO_CODES:
            return Phrase(gettext_noop("The answers carry no codes."))
        codes = ", ".join(map(str, self.codes))
        return Phrase(gettext_noop("The answers carry the codes %(codes)s."), {"codes": codes})

    def content(self, order: list[int], first_answer_points: int, replacing: Content) -> Content:
        """Starts from a blank, so that nothing of the sample is left in a licensed form."""
        points = POINTS if first_answer_points else POINTS[::-1]
        texts = dict(self.headings)
        for number, question in zip(order, self.questions, strict=True):
            texts[text_key(number)] = question.text
            for worth, answer in zip(points, question.answers, strict=True):
                texts[text_key(number, worth)] = answer
        settings = {"order": order, "most_symptoms_first": not first_answer_points}
        return Content.blank(self.spec).changed(texts | settings | self.licence(replacing))

    def licence(self, replacing: Content) -> dict[str, str]:
        """A corrected form is under the same licence as the one that it replaces."""
        earlier = Content.blank(self.spec) if replacing.is_sample else replacing
        return {
            "licence_reference": earlier.licence_reference,
            "copyright_line": self.headings["copyright_line"] or earlier.texts["copyright_line"],
        }

    def order_doubts(self, order: list[int]) -> list[Phrase]:
        if self._fits(self.spec, order):
            return []
        if fitting := self._fitting_orders(self.spec):
            doubt = gettext_noop(
                "Questions that share their answers suggest the order “%(name)s”, "
                "not the one chosen."
            )
            return [Phrase(doubt, {"name": fitting[0]})]
        if others := [spec for spec in INSTRUMENTS.values() if self._fitting_orders(spec)]:
            doubt = gettext_noop(
                "Questions that share their answers suggest that this form is the %(other)s, "
                "not the %(chosen)s."
            )
            names = {"other": others[0].abbreviation, "chosen": self.spec.abbreviation}
            return [Phrase(doubt, names)]
        return []

    def _fitting_orders(self, spec: InstrumentSpec) -> list[str]:
        return [
            name
            for name, order in spec.orders.items()
            if len(order) == len(self.questions) and self._fits(spec, order)
        ]

    def _fits(self, spec: InstrumentSpec, order: Sequence[int]) -> bool:
        """In any language, questions with the same five answers have the same answer scale."""
        scales: dict[tuple[str, ...], set[str]] = {}
        for number, question in zip(order, self.questions, strict=True):
            scale = spec.items[number - 1].answer_scale
            scales.setdefault(tuple(question.answers), set()).add(scale)
        return all(len(shared) == 1 for shared in scales.values())


def read_printed_form(text: str, spec: InstrumentSpec) -> PrintedForm:
    if len(text) > MAX_CHARACTERS or len(text.splitlines()) > MAX_LINES:
        raise InputError(gettext_noop("This text is too long. Use only the pages of the form."))
    lines = [line for line in split_lines(text) if not PAGE_NUMBER.fullmatch(line.text)]
    readings = [(run, _read_run(run, spec)) for run in numbered_runs(lines)]
    run, form = max(readings, key=lambda reading: _likeness(reading[1]), default=(None, None))
    if run is None or form is None or not any(len(q.answers) > 1 for q in form.questions):
        raise InputError(
            gettext_noop(
                "No question 1 with answers was found. Begin each question with its number, "
                "as in “1.”, and put each answer on a line of its own."
            )
        )
    _check(run, form)
    if sum(_likeness(other) == _likeness(form) for _run, other in readings) > 1:
        raise InputError(gettext_noop("This text holds more than one form. Load one at a time."))
    return form


def _likeness(form: PrintedForm) -> int:
    return sum(3 if len(q.answers) == ANSWERS else len(q.answers) > 1 for q in form.questions)


def _read_run(run: Run, spec: InstrumentSpec) -> PrintedForm:
    doubts: list[Phrase] = []
    body = [line for block in run.blocks[:-1] for line in block.lines]
    width = max((len(line.text) for line in body), default=0)
    before, notice = _without_copyright(run.before, width, doubts)
    headings = read_headings(before, doubts)
    # A notice far above the form is the journal's, not the form's.
    notices = [notice] if len(run.before) < 20 else []
    repeated = {headings["title"], headings["recall_period"]}

    questions = []
    for block in run.blocks:
        lines, notice = _without_copyright(block.lines[:MAX_QUESTION_LINES], width, doubts)
        notices.append(notice)
        questions.append(read_question([ln for ln in lines if ln.text not in repeated], width))
    _move_lead_in(questions, headings)
    headings["copyright_line"] = next(filter(None, notices), "")

    for position, question in enumerate(questions, start=1):
        doubts += question.doubts
        if question.left_over and (position < len(questions) or question.may_be_cut_short):
            left_out = gettext_noop("After question %(position)s, “%(line)s” was left out.")
            doubts.append(Phrase(left_out, {"position": position, "line": question.left_over[0]}))
    return PrintedForm(spec, headings, questions, doubts)


def _without_copyright(
    lines: list[Line], width: int, doubts: list[Phrase]
) -> tuple[list[Line], str]:
    kept: list[Line] = []
    notices: list[list[str]] = []
    in_notice = False
    for line in lines:
        if in_notice and not line.after_gap and was_wrapped(notices[-1][-1], line.text, width):
            notices[-1].append(line.text)
        elif in_notice := bool(COPYRIGHT.search(line.text)):
            notices.append([line.text])
        else:
            kept.append(line)
    return kept, join_lines(notices[0], doubts) if notices else ""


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
                    "Put each answer on one line of its own, and number the next question."
                ),
                position=position,
                text=question.text[:60] + "…" * (len(question.text) > 60),
                count=len(question.answers),
            )
        if question.codes != form.codes or question.codes not in (*CODE_RUNS, NO_CODES):
            raise InputError(
                gettext_noop(
                    "Question %(position)s has the answer codes %(codes)s. All questions need the "
                    "same codes: 1 to 5, 0 to 4, either in reverse, or none."
                ),
                position=position,
                codes=", ".join("–" if code is None else str(code) for code in question.codes),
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
