import io

import polib
import pytest
from python_calamine import CalamineWorkbook

from questionnaires.access.audit import Origin
from questionnaires.phrases import InputError
from questionnaires.tables.writer import csv_chunks, write_xlsx
from questionnaires.wording.drafts import replace_draft
from questionnaires.wording.loading.sources import read_source
from questionnaires.wording.loading.translator_files import take_back, write_po, write_spreadsheet
from tests.questionnaires.wording.support import edit, publish, status_of

pytestmark = pytest.mark.django_db


def sheet_rows(language="de"):
    book = CalamineWorkbook.from_filelike(io.BytesIO(write_spreadsheet(status_of(language))))
    return book.get_sheet_by_index(0).to_python()


def as_xlsx(rows):
    file = io.BytesIO()
    write_xlsx(file, {"Sheet": rows})
    return file.getvalue()


def as_german_csv(rows):
    return b"".join(csv_chunks(rows, semicolons=True)).decode().encode("cp1252")


def load(data):
    returned = take_back(status_of(), read_source(data))
    replace_draft(
        actor=Origin.COMMAND, language="de", content=returned.content, checked=returned.checked
    )
    return returned


@pytest.mark.parametrize("write", [write_po, write_spreadsheet])
def test_a_file_that_comes_back_untouched_changes_nothing(write):
    publish(q1='=1+1 "so" \\ 100%s', q1_4="- 0", q1_3="007", copyright_line="© Wir")
    assert load(write(status_of())).doubts == []
    assert status_of().draft is None


@pytest.mark.parametrize("save", [as_xlsx, as_german_csv])
def test_a_translators_spreadsheet_is_read_by_id_in_any_order(save):
    header, *rows = sheet_rows()
    assert header == ["id", "note", "source", "translation"]
    assert rows[5][:3] == ["oks.de.q1_4", "Question 1, answer scoring 4 · Usual pain", "No pain"]
    rows[5][3] = "Überhaupt nichts"
    before = status_of().content
    load(save([header, *reversed(rows)]))
    assert status_of().content == before.changed({"q1_4": "Überhaupt nichts"})
    assert status_of().draft.is_sample


def test_a_wholly_new_text_is_licensed_and_takes_nothing_from_the_sample():
    header, *rows = sheet_rows()
    for row in rows:
        row[3] = "" if row[0] == "oks.de.q2_0" else f"Neu {row[0]}"
    content = load(as_xlsx([header, *rows])).content
    assert not content.is_sample
    assert [slot.key for slot in content.missing] == ["q2_0"]


def test_an_old_file_of_the_sample_does_not_pass_for_licensed_wording():
    old = write_po(status_of())
    publish(q1="Lizenziert?", q1_4="Nichts", is_sample=False)
    assert not load(write_po(status_of())).content.is_sample
    assert load(old).content.is_sample


def test_fuzzy_in_a_po_file_is_the_review_mark():
    edit("en", q1="Changed?", q2="Changed too?")
    catalogue = polib.pofile(write_po(status_of()).decode())
    first, second = catalogue.fuzzy_entries()
    assert (first.msgctxt, first.msgid) == ("oks.de.q1", "Changed?")
    first.flags, second.msgstr = [], "Unsicher?"
    returned = load(str(catalogue).encode())
    assert list(map(str, returned.doubts)) == ["Question 2 is marked as fuzzy, and was left out."]
    assert [slot.key for slot in status_of().to_review] == ["q2"]
    assert status_of().draft is None


def test_a_translation_of_a_source_that_has_since_changed_needs_review():
    rows = sheet_rows()
    rows[5][3] = "Neu übersetzt?"
    edit("en", q1="Changed meanwhile?")
    load(as_xlsx(rows))
    assert [slot.key for slot in status_of().to_review] == ["q1"]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: write_po(status_of("nl")), "id “oks.nl.title”, but ids here look like “oks.de"),
        (lambda: write_spreadsheet(status_of("de", "ohs")), "id “ohs.de.title”"),
        (lambda: as_xlsx([*sheet_rows(), ["oks.de.q1", "", "", "B"]]), "in the file twice"),
        (lambda: as_xlsx([["a", "b"], ["c", "d"]]), "needs one column “id”"),
        (lambda: b"id,translation\noks.de.q1,\n", "holds no translations"),
        (lambda: b'msgid "a"\nnonsense\n', "PO file is damaged"),
        (lambda: b"%PDF-1.7", "copy the form"),
        (lambda: b"\x89PNG\x00\x00\x01", "cannot be read as text"),
        (lambda: b"PK\x03\x04broken", "damaged"),
    ],
)
def test_a_wrong_file_is_refused_with_the_reason(make, message):
    with pytest.raises(InputError, match=message):
        load(make())
