import contextlib
import tracemalloc
from datetime import date, datetime
from io import BytesIO

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from questionnaires.phrases import InputError
from questionnaires.tables.limits import MEGABYTE, Limits
from questionnaires.tables.reader import open_table
from tests.questionnaires.tables.support import ods, xls, xlsx, zipped

TABLE = [["id", "name", "q1"], ["007", "Müller", "3"], ["8", "Renée Weiß", "0"]]
TYPED = [TABLE[0], ["007", "Müller", 3], [8, "Renée Weiß", 0]]
CSV = "id,name,q1\n007,Müller,3\n8,Renée Weiß,0\n"
TSV = CSV.replace(",", "\t")


def read(content, **options):
    content = content.encode() if isinstance(content, str) else content
    with open_table(BytesIO(content), knows=TABLE[0].__contains__, **options) as table:
        return [table.header, *(cells for _, cells in table.rows())]


def refusal(content, **options):
    with pytest.raises(InputError) as caught:
        read(content, **options)
    return str(caught.value)


WAYS_TO_SAVE = {
    **{name: CSV.encode(name) for name in ("utf-8", "utf-8-sig", "cp1252", "cp850", "mac-roman")},
    **{name: TSV.encode(name) for name in ("utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "semicolons": CSV.replace(",", ";"),
    "sep line": "sep=:\r\n" + CSV.replace(",", ":"),
    "sep line after a mark": "\ufeffsep=;\n" + CSV.replace(",", ";"),
    "Windows line ends": CSV.replace("\n", "\r\n"),
    "old Mac line ends": CSV.replace("\n", "\r"),
    "no last line end": CSV.rstrip(),
    "Ctrl-Z": CSV + "\x1a",
    "title rows": "Knees, 2023, left, right, all\n\nExported:;today\n" + CSV.replace(",", ";"),
    "group names above": "Patient,Patient,Answers\n" + CSV,
    "empty rows": "\n" + CSV.replace("3\n", "3\n\n  \n,,\n") + ",,\n\n",
    "trailing separators": CSV.replace("\n", ",,\n"),
    "trailing separators in rows only": CSV.replace("3\n", "3,,\n"),
    "spaces after separators": 'id, name, q1\n007, "Müller", 3\n8, Renée Weiß, 0\n',
    "spaces in headings": CSV.replace("id,name", " id ,name\xa0"),
    "joined files": CSV.replace("3\n", "3\n\ufeffid,name,q1\n"),
    "NUL padding": CSV.replace("ller", "ller\0\0"),
    "xlsx": xlsx(Data=TYPED),
    "xlsx with a margin": xlsx(Data=[[], [None, "Title"], *([None, *row] for row in TYPED)]),
    "xlsx among notes": xlsx(Notes=[["About", "this"], ["id", "is"]], Data=TYPED, Empty=[]),
    "xlsx beside a hidden copy": xlsx(Data=TYPED, Old=TYPED[:2], hidden=["Old"]),
    "xls": xls(TYPED),
    "ods": ods(TYPED),
    "zip": zipped({"a/k.csv": CSV, "__MACOSX/a/._k.csv": "x", "read me.txt": "Hello"}),
    "zipped xlsx": zipped({"k.xlsx": xlsx(Data=TYPED)}),
}


@pytest.mark.parametrize("way", WAYS_TO_SAVE)
def test_a_table_reads_the_same_however_it_was_saved(way):
    assert read(WAYS_TO_SAVE[way]) == TABLE


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("cp1250", "Wałęsa"), ("cp1251", "Иванова"), ("cp1252", "O’Neill – 5 €"), ("cp850", "Jäger")],
)
def test_the_code_page_is_the_one_in_which_names_look_like_names(encoding, name):
    assert read(f"id,name\n1,{name}\n".encode(encoding))[1] == ["1", name]


def test_an_accent_far_down_a_file_decides_its_encoding():
    content = "id,name\n" + "1,Smith\n" * 140_000 + "2,Müller\n"
    assert read(content.encode("cp1252"))[-1] == ["2", "Müller"]


def test_a_named_encoding_is_used():
    assert read("id,name\n1,Dvořák\n".encode("cp1250"), encoding="cp1250")[1] == ["1", "Dvořák"]


def test_decimal_commas_are_no_separators():
    assert read("a;b\n3,0;2,0\n1,0;4,0\n") == [["a", "b"], ["3,0", "2,0"], ["1,0", "4,0"]]


def test_rows_and_columns_are_named_as_the_spreadsheet_shows_them():
    content = xlsx(Data=[[], [None, "id", "q1"], [], [None, 1, 2]])
    with open_table(BytesIO(content)) as table:
        assert (list(table.rows()), table.name(1)) == ([(4, ["1", "2"])], "C (q1)")


def test_a_column_with_values_but_no_heading_is_kept():
    assert read("id,q1,\n1,2,\n3,4,late\n") == [
        ["id", "q1", ""],
        ["1", "2", ""],
        ["3", "4", "late"],
    ]


def test_a_short_row_is_filled_up_and_remembered():
    with open_table(BytesIO(b"id,q1,q2\n1,2,3\n4,5\n")) as table:
        assert (list(table.rows())[1], table.short_row) == ((3, ["4", "5", ""]), 3)


def test_a_workbooks_cells_become_the_text_that_it_shows():
    row = [
        0.1 + 0.2,
        4857773456,
        date(2024, 1, 31),
        datetime.fromisoformat("2024-01-31 09:30"),
        True,
    ]
    cells = read(xlsx(Data=[list("abcde"), row]))[1]
    assert cells == ["0.3", "4857773456", "2024-01-31", "2024-01-31 09:30:00", "TRUE"]


def test_numbers_formatted_with_leading_zeros_keep_them():
    file = BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 1, ["id", "q1"])
        sheet.write(1, 1, 123, book.add_format({"num_format": "000000"}))
        sheet.write(1, 2, 3)
    assert read(file.getvalue())[1] == ["000123", "3"]
    assert read(ods([["id", "q1"], [(123, "000123"), 3]]))[1] == ["000123", "3"]


def test_of_two_sheets_with_a_table_one_must_be_named():
    content = xlsx(Left=TYPED, Right=TYPED[:2])
    assert "Left, Right" in refusal(content)
    assert "--sheet" in refusal(content)
    assert read(content, sheet="right") == TABLE[:2]
    assert "no sheet of that name" in refusal(content, sheet="Middle")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("\n ,,\n", "empty"),
        (xlsx(Data=[]), "empty"),
        (b"%PDF-1.7 a, b", "not a table"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\x01", "not a table"),
        ("<html><table><tr><td>1", "not a table"),
        (CSV + "\0" * 4096, "not a table"),
        (xlsx(Data=TYPED)[:-200], "not a table"),
        (xls(TYPED)[:700], "not a table"),
        (zipped({"[Content_Types].xml": "", "word/document.xml": ""}), "not a table"),
        (zipped({"a.csv": CSV, "b.csv": CSV}), "2 tables"),
        (CSV.encode() + "9,Jäger,1\n".encode("cp1252"), "line 4 has a letter in another"),
        (CSV.replace("Müller", '"Müller'), "Row 2 has a quotation mark"),
        (CSV.replace("Renée Weiß", "Weiß, Renée"), "Row 3 has more cells"),
        (CSV.replace("Müller", "x" * 40_000), "Row 2 is too long"),
        (CSV + "x," * MEGABYTE, "Row 4 is too long"),
        (",".join(f"c{n}" for n in range(2001)), "more than 2000 columns"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_what_cannot_be_read_is_refused_with_its_cause(content, message):
    assert message in refusal(content)


def test_a_zip_entry_with_no_name_causes_no_crash():
    # Whether zipfile can open it depends on the version of Python.
    try:
        assert read(zipped({"a.csv": CSV}).replace(b"a.csv", b"\0.csv")) == read(CSV)
    except InputError as error:
        assert "not a table" in str(error)


def test_a_missing_file_or_encoding_is_named(tmp_path):
    with pytest.raises(InputError, match=r"nowhere\.csv"), open_table(tmp_path / "nowhere.csv"):
        pass
    assert "no encoding called “hex”" in refusal(CSV, encoding="hex")
    assert "--encoding" in refusal(CSV, encoding="ascii")


def test_size_rows_and_sheets_have_limits():
    large, small = CSV + "1,a,2\n" * 200_000, Limits(size=MEGABYTE)
    assert "more than 1 MB" in refusal(large, limits=small)
    assert "more than 1 MB" in refusal(zipped({"a.csv": large}), limits=small)
    assert read(CSV, limits=Limits(rows=2)) == TABLE
    assert "more than 1 rows" in refusal(CSV, limits=Limits(rows=1))
    assert "Delete stray cells" in refusal(ods([["a"] * 40, ["b"] * 40], repeat_last=1_000_000))


def test_a_stray_cell_in_the_far_corner_is_refused_before_the_sheet_is_loaded():
    file = BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "id")
        sheet.write("XFD1048576", "x")
    assert "1048576 rows and 16384 columns" in refusal(file.getvalue())


def test_memory_does_not_grow_with_a_csv_file(tmp_path):
    def peak(rows):
        (tmp_path / "big.csv").write_text("id,note\n" + f"1,{'x' * 500}\n" * rows)
        tracemalloc.start()
        with contextlib.ExitStack() as stack:
            stack.callback(tracemalloc.stop)
            table = stack.enter_context(open_table(tmp_path / "big.csv"))
            assert sum(1 for _ in table.rows()) == rows
            return tracemalloc.get_traced_memory()[1]

    assert peak(30_000) < 1.2 * peak(7_000)


@settings(max_examples=150)
@given(st.sampled_from(["utf-8", "utf-16", "xlsx", "ods", "zip"]), st.data())
def test_a_damaged_file_is_read_or_refused_but_never_crashes(way, data):
    content = bytearray(WAYS_TO_SAVE[way])
    for _ in range(3):
        content[data.draw(st.integers(0, len(content) - 1))] = data.draw(st.integers(0, 255))
    with contextlib.suppress(InputError):
        assert len({len(row) for row in read(bytes(content))}) == 1
