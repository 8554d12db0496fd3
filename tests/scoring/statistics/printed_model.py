"""The prediction, worked out from the shipped table as its heading tells a reader to."""

import csv

from tests.support import ROOT


def by_hand(instrument, model, points, true=(), vas=None, average=()):
    """`true` are the terms that are 1; those that begin with one of `average` take theirs."""
    text = (ROOT / "scoring/statistics/prediction.csv").read_text("utf-8").split("\n\n")[0]
    table = csv.DictReader(line for line in text.splitlines() if line[0] != "#")
    rows = [row for row in table if row["instrument"] == instrument and row[model]]
    names = [row["term"] for row in rows]
    terms = dict(zip(names, [1, *points, sum(points) ** 2 / 100], strict=False))
    terms |= dict.fromkeys(true, 1) | ({} if vas is None else {"eq5d_vas/10": vas / 10})
    terms |= {row["term"]: float(row["average"]) for row in rows if row["term"].startswith(average)}
    assert terms.keys() <= set(names)
    return sum(terms.get(row["term"], 0) * float(row[model]) for row in rows)
