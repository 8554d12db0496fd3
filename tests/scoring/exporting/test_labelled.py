"""Exports for SPSS and Stata."""

import io
import re
from datetime import date

import pyreadstat
import pytest
from django.core.management import CommandError, call_command
from django.db import transaction
from django.utils import translation

from questionnaires.catalogue import OXFORD
from questionnaires.followup.refiling import refile
from questionnaires.models import Response
from tests.factories import make_episode, make_patient, make_response
from tests.pspp import open_in_pspp
from tests.scoring.exporting.support import exported, make_course, make_registry_record, pick, table

each_format = pytest.mark.parametrize("file_format", ["sav", "dta"])
each_shape = pytest.mark.parametrize("rows", ["responses", "episodes"])

POINTS = {
    0: "0 of 4 points (worst)",
    1: "1 of 4 points",
    2: "2 of 4 points",
    3: "3 of 4 points",
    4: "4 of 4 points (best)",
}
MARK = {0: "no", 1: "yes"}
CODES = {
    "side": {1: "right", 2: "left"},
    "procedure": {1: "primary", 2: "revision", 3: "other_surgery", 4: "non_surgical"},
    "cancelled": MARK,
    "sex": {1: "male", 2: "female", 3: "other"},
    "consent": {1: "not_asked", 2: "given", 3: "withdrawn"},
    "outside_window": MARK,
    "mode": {1: "web", 2: "tablet", 3: "paper", 4: "import", 5: "telephone"},
    "answered_by": {1: "patient", 2: "helped", 3: "proxy"},
    **{f"q{number}": POINTS for number in range(1, 13)},
}


def read(clinic, file_format, **options):
    content = exported(clinic, file_format=file_format, **options)
    return getattr(pyreadstat, f"read_{file_format}")(io.BytesIO(content), output_format="dict")


def test_pspp_opens_the_export_with_its_labels_and_values(clinic, tmp_path):
    make_course(clinic)
    content = exported(clinic, file_format="sav")
    variables, labels, (before, after) = open_in_pspp(content, tmp_path)
    assert list(variables) == [*table(clinic)[0], "double_ticks"]
    assert labels == CODES
    assert {
        name: pick(variables[name], "Label", "Print Format", "Measurement Level")
        for name in ("patient_id", "side", "treatment_date", "q7", "oks_total", "oks_legacy_total")
    } == {
        "patient_id": ["Patient ID", "A5", "Nominal"],
        "side": ["Side", "F8.0", "Nominal"],
        "treatment_date": ["Treatment date", "SDATE10", "Scale"],
        "q7": ["Kneeling", "F8.0", "Ordinal"],
        "oks_total": ["OKS: Total score [0–48, higher is better]", "F8.2", "Scale"],
        "oks_legacy_total": [
            "OKS: 60 minus the total [12–60 (legacy), lower is better]",
            "F8.2",
            "Scale",
        ],
    }
    names = ("patient_id", "surgeon", "side", "date", "days_after_treatment", "q1", "oks_total")
    assert pick(before, *names) == ["00417", "Dr Öztürk", "2", "2025/03/03", "-7", "0", "17.00"]
    assert pick(after, *names) == ["00417", "Dr Öztürk", "2", "2026/03/12", "367", "", "37.20"]


def test_pspp_opens_an_empty_export_and_one_by_episode(clinic, tmp_path):
    variables, _labels, rows = open_in_pspp(exported(clinic, file_format="sav"), tmp_path)
    assert ("oks_total" in variables, rows) == (True, [])
    make_course(clinic)
    with translation.override("de"):
        content = exported(clinic, file_format="sav", rows="episodes")
    variables, labels, [row] = open_in_pspp(content, tmp_path)
    assert (variables["m12_q7"]["Label"], labels["side"]) == ("Knien [12 Monate]", CODES["side"])
    assert pick(row, "pre_oks_total", "m12_oks_change") == ["17.00", "20.20"]


@each_format
def test_values_have_their_types_and_gaps_are_missing(clinic, file_format):
    make_course(clinic)
    columns, meta = read(clinic, file_format)
    assert meta.variable_value_labels == CODES
    assert pick(columns, "patient_id", "date", "q1", "oks_total", "oks_legacy_total") == [
        ["00417", "00417"],
        [date(2025, 3, 3), date(2026, 3, 12)],
        [0, None],
        [17, 37.2],
        [43, 22.8],
    ]


@each_format
def test_of_two_ticks_the_lower_is_the_value_and_both_are_kept_beside_it(clinic, file_format):
    make_response(make_episode(make_patient(clinic, identifier="B")), 24)
    assert "double_ticks" not in read(clinic, file_format)[0]
    make_response(make_episode(make_patient(clinic, identifier="A")), [[2, 3], *[1] * 10, [0, 4]])
    columns, _meta = read(clinic, file_format)
    assert pick(columns, "q1", "q12", "double_ticks") == [[2, 2], [0, 2], ["q1=2|3 q12=0|4", ""]]


@each_format
@each_shape
@pytest.mark.parametrize("de_identified", [False, True])
def test_every_cell_says_what_the_csv_says(clinic, file_format, rows, de_identified):
    make_course(clinic)
    make_registry_record(clinic)
    patient = make_patient(clinic, consent="withdrawn", has_died=True, identifier="🦵" * 64)
    make_response(make_episode(patient, is_cancelled=True, surgeon="膝" * 100), [None] * 12)
    make_episode(patient, side="right", procedure="revision")
    options = {"rows": rows, "de_identified": de_identified}
    columns, meta = read(clinic, file_format, **options)

    def as_text(name, value):
        if value is not None and name in meta.variable_value_labels:
            word = meta.variable_value_labels[name][value]
            value = value if "points" in word else "" if word == "no" else word
        return "" if value is None else f"{value:g}" if isinstance(value, float) else str(value)

    expected = table(clinic, **options)
    for heading in expected[0]:
        name = heading.replace("12m_", "m12_").replace("6m_", "m6_")
        cells = [row[heading].replace("2|3", "2") for row in expected]
        assert [as_text(name, value) for value in columns[name]] == cells, name


@each_format
def test_a_mark_is_missing_only_where_there_is_no_form(clinic, file_format):
    make_course(clinic)
    make_episode(make_patient(clinic, identifier="Z"), side="", is_cancelled=True)
    columns, _meta = read(clinic, file_format, rows="episodes")
    assert pick(columns, "cancelled", "pre_outside_window", "side") == [
        [0, 1],
        [0, None],
        [2, None],
    ]


@each_format
@each_shape
def test_an_empty_export_has_its_variables(clinic, file_format, rows):
    columns, meta = read(clinic, file_format, rows=rows)
    assert (columns["patient_id"], meta.variable_value_labels["side"]) == ([], CODES["side"])


@pytest.mark.parametrize("instrument", OXFORD)
@pytest.mark.parametrize("language", ["en", "de", "nl"])
def test_names_and_labels_are_within_statas_limits(clinic, instrument, language):
    spec = OXFORD[instrument]
    for stated in ("", "pre", "6w", "120m"):
        episode = make_episode(clinic=clinic, joint=spec.joint)
        form = make_response(episode, [[1, 2]] * len(spec.items), None, instrument)
        Response.objects.filter(pk=form.pk).update(stated_time_point=stated)
        with transaction.atomic():
            refile(episode.pk)
    with translation.override(language):
        _columns, meta = read(clinic, "dta", instrument=instrument, rows="episodes")
    names = meta.column_names
    assert {"pre_q1", "w6_q1", "m120_q1", "baseline_q1", "latest_q1"} <= set(names)
    assert [name for name in names if not re.fullmatch("[a-z][a-z0-9_]{0,31}", name)] == []
    assert all(0 < len(label) <= 80 for label in meta.column_labels)
    assert len(set(names)) == len(set(meta.column_labels)) == len(names)


@pytest.mark.parametrize(("name", "start"), [("k.sav", b"$FL2"), ("K.DTA", b"<stata_dta>")])
def test_the_name_of_the_output_file_chooses_the_format(clinic, tmp_path, name, start):
    call_command("export_responses", clinic="north", instrument="oks", output=tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)


@each_format
def test_a_codebook_is_refused_with_the_formats_that_have_one(clinic, file_format):
    with pytest.raises(CommandError, match="choose Excel or CSV"):
        call_command(
            "export_responses", clinic="north", instrument="oks", format=file_format, codebook=True
        )
