"""What an analyst would write in place of `oxford-proms score`, for an NHS knee record file."""

import sys
import zipfile

import pandas as pd

PAIN = ["Pain", "Walking", "Standing", "Limping", "Night Pain", "Work", "Confidence"]
FUNCTION = ["Washing", "Transport", "Kneeling", "Shopping", "Stairs"]


def prorated(items, best, max_gaps):
    return (items.mean(axis=1) * best / 4).where(items.isna().sum(axis=1) <= max_gaps)


def main(path):
    with zipfile.ZipFile(path) as archive:
        table = pd.read_csv(archive.open(archive.namelist()[0]))
    for time in ("Pre", "Post"):
        items = table[[f"Knee Replacement {time}-Op Q {name}" for name in PAIN + FUNCTION]]
        items = items.where(items != 9).set_axis(PAIN + FUNCTION, axis=1)
        total, missing = prorated(items, 48, 2), items.isna().sum(axis=1)
        scores = {
            "total": total,
            "pain": prorated(items[PAIN], 100, 1),
            "function": prorated(items[FUNCTION], 100, 1),
            "legacy_total": 60 - total,
            "percent_complaints": 100 / 48 * (60 - total) - 25,
            "missing": missing,
        }
        for name, values in scores.items():
            table[f"{time.lower()}_oks_{name}"] = values.round(2)
        notes = {0: "", 1: "1 item imputed", 2: "2 items imputed"}
        table[f"{time.lower()}_oks_note"] = missing.map(notes).fillna("no total")
    table.to_csv(sys.stdout, index=False)


if __name__ == "__main__":
    main(sys.argv[1])
