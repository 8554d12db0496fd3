"""Each format and shape of table is scored and imported again, with no options and no warning."""

import io
import re
from datetime import date

import pytest
from django.core.management import call_command
from django.utils import translation

from questionnaires.catalogue import OXFORD
from tests.factories import make_clinic, make_episode, make_patient, make_response
from tests.scoring.exporting.support import (
    OPERATION,
    TOO_FEW,
    exported,
    make_course,
    make_registry_record,
    make_schedule,
    read_csv,
    table,
)

each_format = pytest.mark.parametrize("file_format", ["csv", "csv-semicolon", "xlsx", "sav", "dta"])
each_shape = pytest.mark.parametrize("rows", ["responses", "episodes"])

# The new clinic has no schedule, and the file no date of birth.
NOT_CARRIED = {
    "responses": "age|outside_window",
    "episodes": "age|outside_window|language|wording.*",
}


@pytest.fixture
def varied(clinic):
    course = make_course(clinic)
    make_registry_record(clinic)
    patient = make_patient(clinic, identifier="007", consent="withdrawn", sex="male", has_died=True)
    fields = {"side": "right", "treatment_date": OPERATION, "schedule": course.schedule}
    revision = make_episode(patient, procedure="revision", surgeon="膝" * 100, **fields)
    make_response(revision, TOO_FEW, date(2025, 3, 1))
    make_response(revision, 48, date(2025, 4, 20))
    cancelled = make_episode(clinic=clinic, is_cancelled=True, procedure="other_surgery")
    make_response(cancelled, 0, date(2025, 1, 1))
    make_response(cancelled, 9, date(2025, 2, 1))
    return clinic


def run(command, clinic, folder, *arguments, language="en", **options):
    """What the command prints for an export of the clinic."""
    path, printed, said = folder / "export", io.StringIO(), io.StringIO()
    with translation.override(language):
        path.write_bytes(exported(clinic, **options))
    call_command(command, path, *arguments, stdout=printed, stderr=said)
    assert "Warning" not in said.getvalue()
    return printed.getvalue()


def totals(rows, instrument="oks"):
    """Of each row, under the time points that have one."""
    ending = f"{instrument.replace('-', '_')}_total"
    return [
        {
            re.sub(r"^([wm])(\d+)", r"\2\1", name.removesuffix(ending).rstrip("_")): float(cell)
            for name, cell in row.items()
            if name.endswith(ending) and cell
        }
        for row in rows
    ]


@each_format
@each_shape
def test_scoring_an_export_gives_its_own_scores(varied, tmp_path, file_format, rows):
    scored = read_csv(run("score", varied, tmp_path, file_format=file_format, rows=rows).encode())
    by_episode = [
        {"pre": 17, "12m": 37.2},
        {"6w": 48},
        {"pre": 20, "6m": 40},
        {"baseline": 0, "latest": 9},
    ]
    by_response = [{"": 17}, {"": 37.2}, {}, *({"": total} for total in (48, 20, 40, 0, 9))]
    assert totals(scored) == (by_episode if rows == "episodes" else by_response)
    assert [name for name in scored[0] if name.endswith("_input")] == []


@each_format
@each_shape
def test_importing_an_export_gives_the_same_clinic(varied, tmp_path, file_format, rows):
    def carried(clinic):
        return [
            {name: cell for name, cell in row.items() if not re.fullmatch(NOT_CARRIED[rows], name)}
            for row in table(clinic)
        ]

    target = make_clinic()
    options = {"file_format": file_format, "rows": rows}
    run("import_responses", varied, tmp_path, f"--clinic={target.code}", **options)
    expected = carried(varied)
    if rows == "episodes":
        expected[-2]["time_point"] = "pre"  # It has none, but the file calls it the baseline.
    assert carried(target) == expected


@pytest.mark.parametrize("instrument", OXFORD)
@pytest.mark.parametrize(("file_format", "language"), [("sav", "de"), ("dta", "nl")])
@each_shape
def test_labels_in_any_language_leave_no_doubt(
    clinic, tmp_path, instrument, file_format, language, rows
):
    spec = OXFORD[instrument]
    fields = {"joint": spec.joint, "treatment_date": OPERATION, "schedule": make_schedule(clinic)}
    points = [1, 2, 3, [3, 4]] * (len(spec.items) // 4)
    make_response(make_episode(clinic=clinic, **fields), points, date(2025, 4, 20), instrument)
    options = {"instrument": instrument, "file_format": file_format, "rows": rows}
    options |= {"language": language, "de_identified": True}
    [scored] = totals(read_csv(run("score", clinic, tmp_path, **options).encode()), instrument)
    assert list(scored.values()) == [56.25 if instrument == "oks-apq" else 27]
    target = make_clinic()
    run("import_responses", clinic, tmp_path, f"--clinic={target.code}", **options)
    [row] = table(target, instrument=instrument)
    assert [row[name] for name in ("side", "time_point", "q1", "q7")] == ["left", "6w", "1", "3"]


@pytest.mark.parametrize("file_format", ["sav", "dta"])
def test_ids_that_look_like_something_else_come_back_as_they_were(clinic, tmp_path, file_format):
    identifiers = {"007", "7", "=1+1", "'=1+1", "-12", "1e5", "NA", "9", 'a;b,"c"', "Ö 膝"}
    for identifier in identifiers:
        make_response(make_episode(make_patient(clinic, identifier=identifier)))
    target = make_clinic()
    run("import_responses", clinic, tmp_path, f"--clinic={target.code}", file_format=file_format)
    assert set(target.patients.values_list("identifier", flat=True)) == identifiers


@each_format
def test_an_export_adds_nothing_to_the_clinic_that_it_came_from(clinic, tmp_path, file_format):
    make_course(clinic)
    before = table(clinic)
    run("import_responses", clinic, tmp_path, "--clinic=north", file_format=file_format)
    assert table(clinic) == before
