"""Whatever is done to the columns of known forms, no wrong score comes out in silence."""

import random
import re
from collections import Counter

import pytest
from django.core.management import CommandError

from questionnaires.catalogue import OXFORD
from scoring.files.vocabulary import sample_wordings
from tests.scoring.files.support import Runner

pytestmark = pytest.mark.django_db

FILES = 400

# From Oxford's guide for the knee and Harris 2014 for the hip.
PAIN_ITEMS = {"oks": (1, 4, 5, 6, 8, 9, 10), "ohs": (1, 8, 9, 10, 11, 12), "oss": ()}

NAMES = [
    *("{code}{n}", "{CODE}_{n:02}", "{CODE} Q{n}", "Q{n}", "Frage {n}", "vraag_{n}", "{CODE}{n}PK"),
    *(
        "{CODE}[SQ{n:03}]",
        "Q4_{n}",
        "G01Q{n:02}",
        "Oxford {n}",
        "{code}_{letter}",
        "{code}_{topic}",
    ),
    *("{topic}", "{question}", "{n}. {question}", "Q{n} {topic}", "{CODE} [{question}]"),
    "{CODE} {n}: in the past 4 weeks, how have things been?",
]
LABELS = [
    ("pre", "6m", "12m"),
    ("bl", "m6", "y1"),
    ("Pre-op", "Month 6", "Year 1"),
    ("baseline", "6m_fu", "12m_fu"),
    ("präop", "6 Monate", "1 Jahr"),
    ("t0", "t1", "t2"),
    ("", "6 month follow-up", "v3"),
    ("", "2", "3"),
    ("left", "right", "other"),
]
JOINS = ["{label}_{name}", "{name}_{label}", "{label} {name}", "{name} ({label})"]
OTHERS = ["sf12_q{n}", "KOOS {n}", "eq5d_{n}", "{code}{n}_comment"]


def draw_file(chance):
    """Its rows, its options, and each row's totals and pain scores."""
    spec = OXFORD[chance.choice(list(PAIN_ITEMS))]
    wording, labels = chance.choice(sample_wordings()), chance.choice(LABELS)
    coding = chance.choice(["current", "legacy", "lettered", "text", "upside down"])
    name, join, count = chance.choice(NAMES), chance.choice(JOINS), chance.choice([1, 1, 2, 3])
    columns, expected = [("id", ["a", "b"])], [[], []]

    def cell(item, points):
        if coding == "text":
            return wording["answers"][item.answer_scale][4 - points]
        codes = {"legacy": 5 - points, "lettered": f"A{5 - points}", "upside down": 4 - points}
        return codes.get(coding, points)

    for label in labels[:count]:
        if chance.random() < 0.2:
            name, join = chance.choice(NAMES), chance.choice(JOINS)
        pattern = join.replace("{name}", name) if label and count > 1 else name
        forms = [[chance.randrange(5) for _ in spec.items] for _ in expected]
        shift = "{n" in name and chance.random() < 0.15
        fixed = {"code": spec.code, "CODE": spec.abbreviation, "label": label}
        if shift:
            heading = pattern.format(n=1, letter="z", topic="side", question="Which?", **fixed)
            columns.append((heading, [1, 2]))
        for at, item in enumerate(spec.items):
            question = wording[spec.code]["questions"][item.topic]
            about = {"letter": "abcdefghijkl"[at], "topic": item.topic, "question": question}
            heading = pattern.format(n=item.number + shift, **about, **fixed)
            columns.append((heading, [cell(item, form[at]) for form in forms]))
        if coding == "upside down" or chance.random() < 0.3:
            heading = f"{label} {spec.abbreviation} total" if count > 1 else "OKS total"
            columns.append((heading.replace("OKS", spec.abbreviation), list(map(sum, forms))))
        for row, form in zip(expected, forms, strict=True):
            pain = [form[number - 1] for number in PAIN_ITEMS[spec.code]]
            row.append((sum(form), round(25 * sum(pain) / len(pain)) if pain else None))

    if chance.random() < 0.3:
        other = chance.choice(OTHERS)
        cells = ["", "see notes"] if "comment" in other else [1, 3]
        columns += [(other.format(n=n, code=spec.code), cells) for n in range(1, 13)]
    if chance.random() < 0.4:
        chance.shuffle(columns)
    scale = "legacy" if coding in ("legacy", "lettered") else "current"
    rows = [[heading for heading, _ in columns], *zip(*(c for _, c in columns), strict=True)]
    return rows, ("--instrument", spec.code, "--scale", scale), expected


def scores_in(row, code):
    prefixes = [m[1] for name in row if (m := re.fullmatch(f"(.*){code}_legacy_total", name))]
    pains = [row.get(f"{prefix}{code}_pain") for prefix in prefixes]
    return [
        (int(row[f"{prefix}{code}_total"]), pain and pytest.approx(float(pain), abs=0.51))
        for prefix, pain in zip(prefixes, pains, strict=True)
    ]


def outcome(score, rows, options, expected):
    try:
        result = score.rows(rows, *options)
    except CommandError:
        return "refused"
    if "Warning: " in score.report:
        notes = [text for row in result for name, text in row.items() if name.endswith("_note")]
        assert any("Warning: " in note and "--" in note for note in notes), rows[0]
        return "warned"
    for row, right in zip(result, expected, strict=True):
        found = scores_in(row, options[1])
        assert len(found) == len(right), (rows, score.report)
        assert all(one in found for one in right), (rows, score.report)
    return "right"


def test_renamed_reordered_and_relabelled_forms_are_never_wrong_in_silence(tmp_path):
    score = Runner(tmp_path, "score")
    outcomes = Counter(outcome(score, *draw_file(random.Random(seed))) for seed in range(FILES))
    # Refusing everything would be safe too, and of no use.
    assert outcomes["right"] > FILES / 2, outcomes
