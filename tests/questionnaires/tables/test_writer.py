import csv
import errno
from datetime import date
from decimal import Decimal
from io import BytesIO, StringIO
from zipfile import ZipFile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from questionnaires.phrases import InputError
from questionnaires.tables.reader import open_table
from questionnaires.tables.writer import csv_chunks, guard, write_xlsx

AWKWARD = st.text("=+-@'\",;.\t\r\n 1a", max_size=5)


def written(rows, **options):
    return b"".join(csv_chunks(rows, **options)).decode()


@pytest.mark.parametrize("text", ["=1+1", "+49 170", "-A1", "@x", " =x", "\t1", "-1+1", "'=x"])
def test_text_that_a_spreadsheet_would_run_gets_an_apostrophe(text):
    assert written([["a", text]]) == f"a,'{text}\n"


@pytest.mark.parametrize(
    "text", ["-", "-3", "-0.016", "+5", "-1e-5", "2024-01-31", "a=b", "'t Hart"]
)
def test_numbers_and_other_text_stay_as_they_are(text):
    assert written([[text, "a"]]) == f"{text},a\n"


def test_german_and_dutch_excel_get_semicolons_and_decimal_commas():
    row = ["a;b", "1.5", Decimal("-2.5"), 3, None, date(2024, 1, 31)]
    assert written([row], semicolons=True, bom=True) == '\ufeff"a;b";1.5;-2,5;3;;2024-01-31\n'


@given(st.lists(AWKWARD, min_size=2, max_size=4))
def test_a_csv_reader_gets_each_cell_back_guarded(row):
    assert list(csv.reader(StringIO(written([row]), newline=""))) == [[guard(cell) for cell in row]]


@given(AWKWARD, st.booleans())
def test_our_reader_undoes_the_guard(text, semicolons):
    content = written([["id", "name"], ["1", text]], semicolons=semicolons).encode()
    with open_table(BytesIO(content), knows={"id", "name"}.__contains__) as table:
        assert [cells for _, cells in table.rows()] == [["1", text]]


def test_a_workbook_holds_text_as_text():
    file = BytesIO()
    write_xlsx(file, {"Data": [["a", "b", "c"], ["=1+1", Decimal("2.5"), date(2024, 1, 31)]]})
    assert b"<f>" not in ZipFile(file).read("xl/worksheets/sheet1.xml")
    with open_table(file) as table:
        assert list(table.rows()) == [(2, ["=1+1", "2.5", "2024-01-31"])]


def test_a_full_disk_is_explained_and_leaves_no_rows_behind(tmp_path, monkeypatch):
    def rows():
        yield ["patient_id"]
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    with pytest.raises(InputError, match="no room"):
        write_xlsx(BytesIO(), {"Data": rows()})
    assert list(tmp_path.iterdir()) == []
