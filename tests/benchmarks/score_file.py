"""`score` against a pandas script on an NHS record file, and how it grows to a million rows."""

import csv
import os
import random
import tempfile
from pathlib import Path
from statistics import median

from tests.benchmarks.processes import Cost, measure, nhs_knee_file
from tests.support import COMMAND, site_environment

ROUNDS = 5
PEER_SCRIPT = Path(__file__).parent / "peer" / "score_with_pandas.py"


def growth(folder, environment):
    chance, path = random.Random(1), folder / "forms.csv"
    for rows in (100_000, 1_000_000):
        with path.open("w") as file:
            print("id", *(f"q{number}" for number in range(1, 13)), sep=",", file=file)
            for row in range(rows):
                answers = chance.choices([*"01234", ""], [10] * 5 + [1], k=12)
                print(f"{row:08},{','.join(answers)}", file=file)
        cost = measure([*COMMAND, "score", path, "--instrument", "oks"], environment)
        print(f"{rows:,} rows: {cost}")


def against_pandas(folder, environment):
    path = nhs_knee_file()
    commands = {
        "ours": [*COMMAND, "score", path],
        "pandas": [os.environ["BENCH_PEER_PYTHON"], PEER_SCRIPT, path],
    }
    _warm_up, *rounds = [
        [measure(command, environment, folder / name) for name, command in commands.items()]
        for _ in range(ROUNDS + 1)
    ]
    assert_same_scores(folder / "ours", folder / "pandas")
    ours, peer = (
        Cost(*map(median, zip(*costs, strict=True))) for costs in zip(*rounds, strict=True)
    )
    print(f"NHS knee file: ours {ours}; pandas {peer}")
    ratios = (mine / theirs for mine, theirs in zip(ours, peer, strict=True))
    print("Ours over pandas: time {:.2f}, CPU {:.2f}, memory {:.2f}".format(*ratios))


def assert_same_scores(ours, theirs):
    with ours.open() as first, theirs.open() as second:
        for mine, other in zip(csv.DictReader(first), csv.DictReader(second), strict=True):
            assert mine.keys() == other.keys()
            for name in mine:
                if "_oks_" in name and not name.endswith("note"):
                    assert abs(float(mine[name] or -1) - float(other[name] or -1)) < 0.011, name


def main():
    with tempfile.TemporaryDirectory() as name:
        environment = site_environment(Path(name) / "site")
        # pip compiles what it installs, so a checkout must not be compiled anew in each run.
        environment |= {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": f"{name}/compiled"}
        growth(Path(name), environment)
        against_pandas(Path(name), environment)


if __name__ == "__main__":
    main()
