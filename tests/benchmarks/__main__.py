"""Every benchmark, one after another. `python -m tests.benchmarks.NAME` runs one alone."""

import subprocess
import sys

NAMES = (
    "patient_journey",
    "journey_growth",
    "staff_pages",
    "growth",
    "annual_report",
    "audit_trail",
    "score_file",
    "nhs_import",
    "exports",
    "imputation",
)

failed = []
for name in NAMES:
    print(f"\n== {name}", flush=True)
    if subprocess.call([sys.executable, "-m", f"tests.benchmarks.{name}"]):
        failed.append(name)
sys.exit(f"Failed: {', '.join(failed)}" if failed else 0)
