"""Timing a command as a whole process."""

import os
import subprocess
import sys
import time
from typing import NamedTuple

from tests.support import SHARED


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float

    def __str__(self):
        return f"{self.seconds:.2f} s ({self.cpu_seconds:.2f} s CPU), {self.megabytes:.0f} MB"


# A child's peak memory starts at its parent's, so a parent with next to none does the measuring.
_MEASURE = """
import os, sys
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ), 0)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss, file=sys.stderr)
sys.exit(bool(status))
"""


def measure(command, environment, output=os.devnull):
    started = time.perf_counter()
    with open(output, "wb") as file:  # noqa: PTH123
        result = subprocess.run(
            [sys.executable, "-S", "-c", _MEASURE, *map(str, command)],
            stdout=file,
            stderr=subprocess.PIPE,
            env=environment,
            text=True,
        )
    assert result.returncode == 0, result.stderr
    cpu_seconds, peak = map(float, result.stderr.split()[-2:])
    kilobytes = peak / 1024 if sys.platform == "darwin" else peak
    return Cost(time.perf_counter() - started, cpu_seconds, kilobytes / 1024)


def nhs_knee_file():
    path = SHARED / "nhs" / "Knee Replacement Provider 1617.csv.zip"
    if not path.exists():
        print(f"Skipped: the reference file {path.name} is not on this machine")
        sys.exit()
    return path
