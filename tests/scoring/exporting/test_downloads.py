import io
import weakref
import zipfile
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pytest
from django.db import connection
from django.db.models.signals import post_init
from django.utils import translation
from python_calamine import CalamineWorkbook

from questionnaires.catalogue import OXFORD
from questionnaires.models import AuditEvent, Episode, Patient, Response
from questionnaires.phrases import InputError
from questionnaires.tables import writer
from scoring.exporting import downloads, selection
from scoring.exporting.downloads import Format, Shape, export_codebook
from tests.factories import make_episode, make_patient, make_response
from tests.scoring.exporting.support import (
    download,
    exported,
    make_course,
    make_registry_record,
    pick,
    read_csv,
    table,
)


def codebook(clinic, instrument="oks", rows="responses", **options):
    chosen = selection.Selection(clinic, OXFORD[instrument], **options)
    made = export_codebook(selection=chosen, rows=Shape(rows), file_format=Format.CSV)
    lines = [list(row.values()) for row in read_csv(b"".join(made.chunks))]
    return {name: description for name, *description in lines}


def add_episodes(clinic, count):
    patients = [Patient(clinic=clinic, identifier=f"B{n}") for n in range(count)]
    episodes = Episode.objects.bulk_create(
        Episode(patient=patient, clinic=clinic, joint="knee")
        for patient in Patient.objects.bulk_create(patients)
    )
    Response.objects.bulk_create(Response(episode=one, instrument_id="oks") for one in episodes)


def test_the_csv_for_german_and_dutch_excel_has_a_mark_semicolons_and_decimal_commas(clinic):
    make_course(clinic)
    content = exported(clinic, file_format="csv-semicolon")
    assert content.startswith(b"\xef\xbb\xbfpatient_id;")
    before, after = read_csv(content, delimiter=";")
    assert pick(before, "surgeon", "days_after_treatment") == ["Dr Öztürk", "-7"]
    assert pick(after, "oks_total", "oks_pain") == ["37,2", "79,17"]


def test_a_workbook_has_typed_cells_and_the_codebook(clinic):
    make_course(clinic)
    book = CalamineWorkbook.from_filelike(io.BytesIO(exported(clinic, file_format="xlsx")))
    assert book.sheet_names == ["responses", "Codebook"]
    header, _before, after = book.get_sheet_by_index(0).to_python()
    cells = pick(
        dict(zip(header, after, strict=True)), "patient_id", "date", "q1", "q3", "oks_total"
    )
    assert cells == ["00417", date(2026, 3, 12), "", "2|3", 37.2]
    assert [row[0] for row in book.get_sheet_by_index(1).to_python()[1:]] == header


def test_text_never_becomes_a_formula(clinic):
    make_response(make_episode(make_patient(clinic, identifier="=1+1"), surgeon="@SUM(A1)"))
    assert pick(table(clinic)[0], "patient_id", "surgeon") == ["'=1+1", "'@SUM(A1)"]
    with zipfile.ZipFile(io.BytesIO(exported(clinic, file_format="xlsx"))) as book:
        sheet = book.read("xl/worksheets/sheet1.xml")
    assert b"<t>=1+1</t>" in sheet
    assert b"<f>" not in sheet


@pytest.mark.parametrize("instrument", OXFORD)
@pytest.mark.parametrize("rows", Shape.values)
@pytest.mark.parametrize("de_identified", [False, True])
def test_the_codebook_describes_exactly_the_columns(clinic, instrument, rows, de_identified):
    make_registry_record(clinic)
    spec = OXFORD[instrument]
    episode = make_episode(clinic=clinic, joint=spec.joint)
    make_response(episode, [2] * len(spec.items), instrument=instrument)
    options = {"instrument": instrument, "rows": rows, "de_identified": de_identified}
    assert list(codebook(clinic, **options)) == list(table(clinic, **options)[0])


def test_the_codebook_states_scale_direction_and_missing_rule(clinic):
    entries = codebook(clinic)
    rule = "Each unanswered item takes the mean of this score’s answered items. "
    assert entries["oks_total"] == [
        "OKS: Total score",
        "0–48, higher is better",
        f"{rule}Empty if the number unanswered is above 2.",
    ]
    assert entries["oks_function"] == [
        "OKS: Function subscale (q2, q3, q7, q11, q12)",
        "0–100, higher is better",
        f"{rule}Empty if the number unanswered is above 1.",
    ]
    assert entries["oks_legacy_total"][1] == "12–60 (legacy), lower is better"
    with translation.override("de"):
        assert codebook(clinic)["q7"][0] == "Knien"


def test_an_export_is_audited_before_its_first_byte(clinic):
    make_course(clinic)
    download(clinic, de_identified=True)
    event = AuditEvent.objects.get(verb="exported")
    assert (event.clinic, event.origin, event.subject) == (clinic, "command", "response")
    assert event.details == {
        "instrument": "oks",
        "format": "csv",
        "rows": "responses",
        "count": 2,
        "de_identified": True,
        "filtered": False,
    }


def test_more_rows_than_a_sheet_holds_are_refused_at_once(clinic, monkeypatch):
    make_course(clinic)
    monkeypatch.setattr(downloads, "XLSX_ROWS", 2)
    with pytest.raises(InputError, match="Choose CSV"):
        download(clinic, file_format="xlsx")
    assert not AuditEvent.objects.filter(verb="exported").exists()


@pytest.mark.parametrize("options", [{}, {"rows": "episodes"}, {"file_format": "fhir"}], ids=str)
def test_only_a_batch_of_responses_is_in_memory_at_a_time(clinic, monkeypatch, options):
    monkeypatch.setattr(selection, "EPISODES_PER_QUERY", 10)
    monkeypatch.setattr(writer, "CHUNK_ROWS", 5)
    add_episodes(clinic, 100)
    seen = []

    def watch(instance, **kwargs):
        seen.append(weakref.ref(instance))

    post_init.connect(watch, sender=Response)
    held = [sum(form() is not None for form in seen) for _ in download(clinic, **options).chunks]
    assert len(seen) == 100
    assert max(held) <= 11


@pytest.mark.django_db(transaction=True)
def test_a_download_shows_one_moment_and_keeps_no_patient_waiting(clinic, monkeypatch):
    monkeypatch.setattr(selection, "EPISODES_PER_QUERY", 1)
    monkeypatch.setattr(writer, "CHUNK_ROWS", 1)
    first, last = make_episode(clinic=clinic), make_episode(clinic=clinic)
    make_response(first, 10)
    make_response(last, 20)

    def answer():
        make_response(last, 30)
        connection.close()

    chunks = download(clinic).chunks
    begun = next(chunks) + next(chunks)
    with ThreadPoolExecutor() as patient:
        patient.submit(answer).result()
    assert [row["oks_total"] for row in read_csv(begun + b"".join(chunks))] == ["10", "20"]
    assert len(table(clinic)) == 3
