"""The step in which a file's reading is shown, asked about and corrected."""

from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from questionnaires.models import Episode, Patient, Response
from questionnaires.models.upload import Upload
from scoring.files.field_headings import field_of
from scoring.files.vocabulary import look_up
from scoring.importing.presenters import field_label
from tests.factories import make_user
from tests.questionnaires.tables.support import xlsx
from tests.scoring.files.support import FORM, ITEMS, as_csv
from tests.scoring.importing.visits import IMPORT, SCORE, Visit

HEADER = ["id", *(f"oks{number}" for number in range(1, 13))]
ROWS = [HEADER, ["P1", *FORM]]
THIRTEEN = [[*HEADER, "oks13"], ["P1", 1, *FORM]]
"""Read from the first question it totals 27, and from the second 29."""

both_pages = pytest.mark.parametrize("kind", ["scores", "responses"])


@pytest.fixture
def client(client, clinic_admin):
    client.force_login(clinic_admin)
    return client


def totals(visit):
    if visit.kind == "scores":
        return [float(total) for total in visit.downloaded()]
    return [response.points_sum for response in Response.objects.order_by("pk")]


def test_a_clinician_sees_the_reading_and_the_totals_and_then_downloads(client, clinician):
    client.force_login(clinician)
    visit = Visit(client, "scores", [*ROWS, ["P2", "", "", "", *FORM[3:]]])
    assert "2 P1 29 0–48, higher is better 3 P2 No score Unanswered questions: 3" in visit.text
    assert "Rows in the file: 2. Forms with a total: 1. Without one: 1." in visit.text
    assert "assumed because the file holds a 0 and no 5" in visit.text
    assert "forms.csv" in client.get(SCORE).text
    assert visit.go_ahead().downloaded() == ["29", ""]
    assert not Upload.objects.exists()
    assert "no longer waiting" in client.get(visit.url, follow=True).text


@both_pages
def test_a_doubt_is_asked_about_until_it_is_settled(client, kind):
    visit = Visit(client, kind, THIRTEEN)
    assert visit.asked == ["items"]
    assert "N (oks13)" in visit.text
    assert "--" not in visit.text
    assert "First settle what is not clear" in visit.go_ahead().text
    assert not Response.objects.exists()
    assert visit.choose(items="C:N").asked == []
    assert totals(visit.go_ahead()) == [29]


@both_pages
def test_a_doubtful_reading_goes_ahead_once_it_is_confirmed(client, kind):
    assert totals(Visit(client, kind, THIRTEEN).go_ahead(tick=True)) == [27]


@both_pages
def test_a_doubt_that_shows_only_in_the_rows_is_asked_about_too(client, kind):
    visit = Visit(client, kind, [[*HEADER, "oks_total"], ["P1", *FORM, 19]])
    assert visit.asked == ["scale", "$N"]
    assert "First settle what is not clear" in visit.go_ahead().text
    assert totals(visit.choose(**{"$N": "ignore"}).go_ahead()) == [29]


@both_pages
def test_a_tick_holds_only_for_the_doubt_that_was_shown(client, kind):
    shown = Visit(client, kind, THIRTEEN).page
    visit = Visit(client, kind, [[*HEADER, "oks_total"], ["P1", *FORM, 19]])
    visit.page = shown
    assert "First settle what is not clear" in visit.go_ahead(tick=True).text


@both_pages
def test_question_columns_and_missing_codes_can_be_named(client, kind):
    header = ["id", *(f"{letter}x" for letter in "abcdefghijklmnopqrstuvwx")]
    visit = Visit(client, kind, [header, ["P1", *FORM, 77, 88, *[3] * 10]])
    visit.choose(instrument="oks", items="pre=B:M; 6m=N:Y")
    assert "N (mx)" in visit.text
    visit.choose(missing="77 88").go_ahead()
    if kind == "scores":
        assert (visit.downloaded("pre_oks_total"), visit.downloaded("6m_oks_total")) == (
            ["29"],
            ["36"],
        )
    else:
        assert totals(visit) == [29, 30]


@both_pages
def test_question_columns_that_do_not_exist_are_asked_for_again(client, kind):
    visit = Visit(client, kind, ROWS).choose(items="B:ZZ")
    assert visit.asked == ["items"]
    assert totals(visit.choose(items="").go_ahead()) == [29]


@both_pages
def test_a_short_row_is_pointed_out(client, kind):
    assert "Row 3: This row, and perhaps" in Visit(client, kind, [*ROWS, ["P2", *FORM[:11]]]).text


def test_gaps_are_filled_as_chosen(client):
    visit = Visit(client, "scores", [HEADER, ["P1", "", *FORM[1:]]])
    assert "P1 29.45" in visit.text
    assert visit.choose(impute="none").go_ahead().downloaded() == [""]


def test_a_change_that_was_not_previewed_is_shown_before_the_download(client):
    visit = Visit(client, "scores", ROWS)
    assert (
        "You changed how"
        in client.post(f"{visit.url}download/", {"order": "nhs"}, follow=True).text
    )


def test_the_codes_of_a_detail_can_be_explained(client):
    visit = Visit(client, "patients", [["id", "joint", "side"], ["P1", "knee", 2]])
    assert "codes$C" in visit.asked
    visit.choose(**{"codes$C": "1 right, 2 left"}).go_ahead()
    assert Episode.objects.get().side == "left"


def test_a_column_that_may_matter_is_asked_about_in_the_pages_own_words(client):
    visit = Visit(client, "patients", [["id", "Death verified by registry"], ["P1", "yes"]])
    assert "it may hold “The patient has died”" in visit.text
    assert "A (id) = Patient ID" in visit.text
    assert visit.asked == ["$B"]
    visit.choose(**{"$B": "has_died"}).go_ahead()
    assert Patient.objects.get().has_died


def test_every_meaning_on_offer_is_one_that_the_reader_knows(client):
    field = Visit(client, "responses", ROWS).page.context["form"].fields["$A"]
    offered = [name for _group, names in field.choices[2:] for name, _label in names]
    assert {"status", "withdrawn", "q12"} <= set(offered)
    known = {field_of(name) or look_up("contact", name) for name in offered}
    assert [name for name in offered if name[0] != "q" and name not in known] == []


@pytest.mark.parametrize(
    ("key", "label"),
    [
        ("treatment_date", "Treatment date"),
        ("6m_date", "Date of the form (6 months)"),
        ("left_treatment_date", "Treatment date (left)"),
    ],
)
def test_the_column_of_one_form_is_named_with_that_form(key, label):
    assert field_label(key) == label


def test_a_workbook_takes_its_doubts_along(client):
    visit = Visit(client, "scores", xlsx(Data=THIRTEEN)).go_ahead(tick=True)
    notes = " ".join(visit.downloaded("How the file was read", sheet="Notes"))
    assert "Please check: Left over: N (oks13)" in notes
    assert "Order: standard" in notes


def test_a_file_sent_with_its_options_is_scored_at_once(client):
    file = SimpleUploadedFile("forms.csv", as_csv([[*ITEMS, "q13"], [1, *FORM]]))
    reply = client.post(SCORE, {"file": file, "instrument": "oks", "scale": "", "sheet": ""})
    assert "Left over" in reply.getvalue().decode()
    assert not Upload.objects.exists()


def test_a_file_to_score_is_its_owners_alone_and_cannot_be_imported(client, clinic):
    to_import, to_score = Visit(client, "responses", ROWS), Visit(client, "scores", ROWS)
    assert client.post(f"{to_score.url.replace(SCORE, IMPORT)}confirm/").url == IMPORT
    assert client.post(f"{to_import.url.replace(IMPORT, SCORE)}download/").url == SCORE
    file = SimpleUploadedFile("forms.csv", as_csv(ROWS))
    assert "kind" in client.post(IMPORT, {"file": file, "kind": "scores"}).context["form"].errors
    client.force_login(make_user(clinic, role="admin"))
    for step in ("", "download/", "discard/"):
        assert client.post(to_score.url + step).url == SCORE
    assert Upload.objects.count() == 2


def test_a_file_to_score_goes_when_replaced_discarded_or_stale(client):
    Visit(client, "scores", ROWS)
    client.post(f"{Visit(client, 'scores', ROWS).url}discard/")
    assert not Upload.objects.exists()
    Visit(client, "scores", ROWS)
    Upload.objects.update(created_at=timezone.now() - timedelta(minutes=61))
    client.get(SCORE)
    assert not Upload.objects.exists()
