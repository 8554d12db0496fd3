"""Telling a question from its answers, and the answers from their bullets, boxes and codes."""

import re
from dataclasses import dataclass, field

from questionnaires.catalogue import POINTS
from questionnaires.phrases import Phrase, gettext_noop
from questionnaires.wording.loading.lines import (
    Line,
    begins_mid_sentence,
    ends_sentence,
    join_lines,
    was_wrapped,
)
from questionnaires.wording.loading.numbering import CODE_RUNS

Codes = tuple[int | None, ...]

ANSWERS = len(POINTS)
# Word's symbol fonts paste as private-use characters.
BOX = r"(?:[□☐☑☒❑❏❒◻▢⬜○◯⚪◦•●▪■\ue000-\uf8ff]\ufe0f?|\[\s?\]|\(\s?\))"
BULLET = rf"(?:{BOX}|[-–—*+·‣⁃►➢o§](?:\s|$)|\(?[a-eA-E][.)]\s)"
CODE = r"(?:[(\[](?P<code>[0-9])[)\]]|(?P<open_code>[0-9])(?:[.):](?![0-9])|\s*=|\t))"
LEADING = re.compile(rf"(?:{BULLET}\s*)*(?:{CODE}\s*)?(?:{BOX}\s*)*")
TRAILING = re.compile(rf"\s*(?:{BOX}\s*)?(?:[(\[]([0-9])[)\]]|(?:\t|\s\s)([0-9]))?\s*{BOX}?$")
BARE_CODES = (
    re.compile(r"(?P<code>[0-9])\s(?:[-–]\s)?(?P<text>.+)"),
    re.compile(r"(?P<text>.+)\s(?P<code>[0-9])"),
)


@dataclass
class PrintedQuestion:
    text: str
    answers: list[str]
    codes: Codes
    doubts: list[Phrase]
    left_over: list[str]
    """Lines after the answers that belong to neither."""
    may_be_cut_short: bool
    """Whether the first of those follows the last answer with no empty line between."""


@dataclass
class _Piece:
    """A line, or one of several answers that share a line."""

    text: str
    after_gap: bool
    is_marked: bool = False
    code: int | None = None
    line: str = ""
    """As printed, markers and all."""
    line_is_shared: bool = False
    more: list["_Piece"] = field(default_factory=list)

    @property
    def texts(self) -> list[str]:
        return [self.text, *(piece.text for piece in self.more)]

    @property
    def last(self) -> "_Piece":
        return self.more[-1] if self.more else self

    def runs_on(self, following: "_Piece", width: int) -> bool:
        return not following.after_gap and was_wrapped(self.last.line, following.text, width)


def read_question(lines: list[Line], width: int) -> PrintedQuestion:
    doubts: list[Phrase] = []
    pieces = _pieces(lines)
    if sum(piece.is_marked for piece in pieces[1:]) > 1:
        question, answers, rest = _split_at_markers(pieces, width, doubts)
    else:
        question, answers, rest = _split_at_sentence_end(pieces, width)
    texts = [join_lines(answer.texts, doubts) for answer in answers]
    codes = tuple(answer.last.code if answer.code is None else answer.code for answer in answers)
    texts, codes = _with_bare_codes(texts, codes)
    return PrintedQuestion(
        text=join_lines([piece.line for piece in question], doubts),
        answers=texts,
        codes=codes,
        doubts=doubts,
        left_over=[piece.line for piece in rest],
        may_be_cut_short=bool(rest) and not rest[0].after_gap,
    )


def _with_bare_codes(texts: list[str], codes: Codes) -> tuple[list[str], Codes]:
    """A digit with nothing to set it off is a code only if all five answers count along."""
    for pattern in BARE_CODES:
        new_texts, new_codes = list(texts), list(codes)
        for place, text in enumerate(texts):
            if codes[place] is None and (match := pattern.fullmatch(text)):
                new_texts[place], new_codes[place] = match["text"], int(match["code"])
        if tuple(new_codes) in CODE_RUNS and len(set(new_texts)) == ANSWERS:
            return new_texts, tuple(new_codes)
    return texts, codes


def _pieces(lines: list[Line]) -> list[_Piece]:
    pieces: list[_Piece] = []
    for line in lines:
        cells = _cells(line.text)
        for cell in cells:
            piece = _piece(cell, line.after_gap)
            piece.is_marked |= len(cells) == ANSWERS
            piece.line_is_shared = len(cells) > 2
            pieces.append(piece)
    return _attach_lone_markers(pieces)


def _cells(text: str) -> list[str]:
    columns = re.split(r"\s*\t\s*", text)
    if len(columns) == ANSWERS:
        return columns
    for marker in (BOX, r"\([0-9]\)"):
        if len(re.findall(marker, text)) > 1:
            comes_after = re.search(f"{marker}$", text)
            cells = re.sub(marker, r"\g<0>\n" if comes_after else r"\n\g<0>", text).split("\n")
            return [cell.strip() for cell in cells if cell.strip()]
    return [text]


def _piece(cell: str, after_gap: bool) -> _Piece:
    leading = LEADING.match(cell)
    assert leading  # Every part of the pattern is optional.
    text, code = cell[leading.end() :], leading["code"] or leading["open_code"]
    if trailing := TRAILING.search(text):
        text, code = text[: trailing.start()], code or trailing[1] or trailing[2]
    if re.fullmatch("[0-9]", text) and code is None:
        text, code = "", text
    return _Piece(text, after_gap, bool(leading[0]), int(code) if code else None, cell)


def _attach_lone_markers(pieces: list[_Piece]) -> list[_Piece]:
    """Tables paste with each box or code on a line of its own: before, after or below its text."""
    texts = [piece for piece in pieces if piece.text]
    lone = [index for index, piece in enumerate(pieces) if not piece.text]
    codes = [pieces[index].code for index in lone if pieces[index].code is not None]
    if len(lone) < ANSWERS - 1:
        return texts  # A page number, perhaps.
    last = lone[-1]
    if lone[-1] - lone[0] == len(lone) - 1:
        targets = [piece for piece in pieces[:last] if piece.text][-ANSWERS:]
        targets = targets if len(targets) == ANSWERS else texts[-ANSWERS:]
    elif last + 1 < len(pieces):
        targets = [pieces[index + 1] for index in lone if pieces[index + 1].text]
        for target in targets:
            target.is_marked = True
    else:
        targets = [pieces[index - 1] for index in lone if pieces[index - 1].text]
    for target, code in zip(targets, codes, strict=False):
        target.code = code
    return texts


def _split_at_markers(
    pieces: list[_Piece], width: int, doubts: list[Phrase]
) -> tuple[list[_Piece], list[_Piece], list[_Piece]]:
    first = next(index for index, piece in enumerate(pieces) if piece.is_marked and index)
    answers: list[_Piece] = []
    for index, piece in enumerate(pieces[first:], first):
        if piece.is_marked:
            answers.append(piece)
            continue
        is_wrap = answers[-1].runs_on(piece, width) or begins_mid_sentence(piece.text)
        is_between_answers = any(later.is_marked for later in pieces[index : index + 3])
        if not is_wrap and not (is_between_answers and len(answers) < ANSWERS):
            return pieces[:first], answers, pieces[index:]
        if not is_wrap or answers[-1].line_is_shared:
            doubts.append(
                Phrase(
                    gettext_noop("“%(line)s” was read as the rest of the answer “%(answer)s”."),
                    {"line": piece.text, "answer": answers[-1].text},
                )
            )
        answers[-1].more.append(piece)
    return pieces[:first], answers, []


def _split_at_sentence_end(
    pieces: list[_Piece], width: int
) -> tuple[list[_Piece], list[_Piece], list[_Piece]]:
    """With no markers: the question is whole sentences, and each answer a line that is not."""
    end = next((i for i, piece in enumerate(pieces) if "?" in piece.text), None)
    if end is None or end > ANSWERS:
        end = next((i for i, piece in enumerate(pieces) if ends_sentence(piece.text)), 0)
    end += 1
    while end < len(pieces) and _question_goes_on(pieces[:end], pieces[end:]):
        end += 1
    question, lines = pieces[:end], pieces[end:]

    has_capitals = bool(lines) and not begins_mid_sentence(lines[0].text)
    # Where empty lines part all the answers, they say nothing about where the answers end.
    gap_ends_answers = not any(line.after_gap for line in lines[1:3])
    answers: list[_Piece] = []
    for index, piece in enumerate(lines):
        is_spare = len(answers) + len(lines) - index > ANSWERS
        if answers and (
            (has_capitals and begins_mid_sentence(piece.text))
            or (is_spare and answers[-1].runs_on(piece, width))
        ):
            answers[-1].more.append(piece)
        elif len(answers) >= ANSWERS - 1 and piece.after_gap and gap_ends_answers:
            return question, answers, lines[index:]
        else:
            answers.append(piece)
    return question, answers, []


def _question_goes_on(question: list[_Piece], rest: list[_Piece]) -> bool:
    so_far = " ".join(piece.text for piece in question)
    if "?" in so_far and not ends_sentence(so_far):
        return len(rest) > ANSWERS
    if so_far.endswith(("...", "…")):
        return len(rest) > ANSWERS
    # A further sentence, such as a hint about walking aids, where the answers are not sentences.
    stops = [piece.text.endswith((".", "?", "!")) for piece in rest[:ANSWERS]]
    return rest[0].text.startswith("(") or (
        any(stops[:2]) and not any(stops[2:]) and len(rest) > ANSWERS
    )
