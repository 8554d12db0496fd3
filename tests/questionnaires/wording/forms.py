"""Forms to load: one of our own in any layout, and the OKS-D where the paper is at hand."""

import re
import textwrap
import tomllib

from questionnaires.catalogue import OXFORD
from questionnaires.wording.sample import SAMPLES
from tests.support import shared_file

HEADINGS = {
    "title": "Bogen zum Gelenk",
    "instruction": "Lesen Sie jede Zeile in Ruhe durch und kreuzen Sie dann an, was am besten "
    "passt. Es gibt kein Richtig und kein Falsch.",
    "recall_period": "In den vier Wochen bis heute...",
}


def own_questions(instrument="oks", order="standard"):
    """Each question with its answers from 4 points to 0: the sample, reworded so as to differ."""
    sample = tomllib.loads((SAMPLES / "de.toml").read_text(encoding="utf-8"))
    spec = OXFORD[instrument]
    items = [spec.items[number - 1] for number in spec.order(order)]
    return [
        (
            f"Offen gesagt: {sample[instrument]['questions'][item.topic]}",
            [*sample["answers"][item.answer_scale][:4], f"Ganz schlimm {item.answer_scale}"],
        )
        for item in items
    ]


def printed(
    questions=None, question="{n}. {text}", answer="({code}) {text}", between="\n", gap="\n\n"
):
    """`answer` may use {code} (1 to 5), {points} (4 to 0), {rising} (0 to 4) and {letter}."""
    blocks = list(HEADINGS.values())
    for n, (text, answers) in enumerate(questions or own_questions(), start=1):
        lines = [
            answer.format(text=one, code=i + 1, points=4 - i, rising=i, letter="abcde"[i])
            for i, one in enumerate(answers)
        ]
        blocks.append(f"{question.format(n=n, text=text)}\n{between.join(lines)}")
    return gap.join(blocks) + "\n"


def wrapped(text, width):
    return "\n".join(
        textwrap.fill(line, width, break_on_hyphens=False, break_long_words=False)
        for line in text.splitlines()
    )


def paper_path():
    return shared_file("sources/004_6d6f5c5ed313761e.txt")


def appendix_lines():
    """Appendix 1 as plain lines, cut out by its known layout and not by the loader."""
    paper = paper_path().read_text(encoding="utf-8")
    appendix = paper[paper.index("## Appendix 1") : paper.index("**References**")]
    return [re.sub(r"^#+ |^- |\*\*", "", line) for line in appendix.splitlines() if line]


def appendix_texts():
    _caption, title, instruction, recall, *lines = appendix_lines()
    assert len(lines) == 72
    texts = {"title": title, "instruction": instruction, "recall_period": recall}
    for index, line in enumerate(lines):
        number, place = divmod(index, 6)
        label, text = line.split(" ", 1)
        assert label == (f"({place})" if place else f"{number + 1}.")
        texts[f"q{number + 1}_{5 - place}" if place else f"q{number + 1}"] = text
    return texts | {"copyright_line": ""}
