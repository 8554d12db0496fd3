import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from questionnaires.wording.published import form_text
from tests.factories import make_patient
from tests.questionnaires.wording.forms import own_questions, printed
from tests.questionnaires.wording.support import edit, publish, status_of, submit

GERMAN = "/wording/oks/de/"


def texts():
    return status_of().content.texts


def test_the_overview_shows_kind_drafts_completeness_and_review(client, admin):
    publish("de", is_sample=False)
    edit("en", q1="Changed?", q2_0="")
    page = client.get("/wording/").text
    assert page.count("Edition 1 ·") == 11
    assert page.count(">Licensed<") == page.count("Sample draft") == page.count("74 of 75") == 1
    assert page.count("2 to review") == 2


def test_a_longer_history_needs_no_more_queries(client, admin):
    def count():
        client.get(GERMAN)
        with CaptureQueriesContext(connection) as queries:
            client.get(GERMAN)
        return len(queries)

    publish(q1="Eins?")
    few = count()
    for number in range(3):
        publish(q1=f"Nummer {number}?")
    assert count() == few


@pytest.mark.parametrize("page", ["", "edit/", "load/", "download/po/", "editions/1/preview/"])
def test_a_clinic_administrator_cannot_reach_wording(client, clinic_admin, page):
    client.force_login(clinic_admin)
    assert client.get(GERMAN + page).status_code == 403


def test_a_translator_edits_but_neither_publishes_nor_sees_a_patient(client, translator, clinic):
    page = submit(client.get(GERMAN + "edit/"), q1="Neu?")
    assert texts()["q1"] == "Neu?"
    assert "publish/" not in page.text
    data = {"fingerprint": status_of().content.fingerprint}
    assert client.post(GERMAN + "publish/", data).status_code == 403
    assert client.get(f"/clinics/north/patients/{make_patient(clinic).pk}/").status_code == 404


@pytest.mark.parametrize(
    "address",
    [
        "/wording/oks/xx/",
        "/wording/xx/de/",
        f"{GERMAN}editions/{10**30}/",
        f"{GERMAN}editions/1/restore/",
        f"{GERMAN}download/exe/",
        f"/wording/adaptations/{10**30}/",
    ],
)
def test_what_does_not_exist_is_not_found(client, admin, address):
    assert client.get(address).status_code == 404


def test_saving_an_untouched_editor_starts_no_edition(client, admin):
    assert "no draft is kept" in submit(client.get(GERMAN + "edit/")).text
    assert status_of().draft is None


def test_a_dutch_interface_edits_the_german_text(client, admin):
    client.defaults["HTTP_ACCEPT_LANGUAGE"] = "nl"
    submit(client.get(GERMAN + "edit/"), q1="Neu?")
    assert texts()["q1"] == "Neu?"
    assert status_of("nl").draft is None


def test_two_editors_of_different_texts_both_keep_their_work(client, admin):
    first, second = client.get(GERMAN + "edit/"), client.get(GERMAN + "edit/")
    submit(first, q1="Von Anna?", order="nhs")
    submit(second, q2="Von Ben?")
    assert (texts()["q1"], texts()["q2"]) == ("Von Anna?", "Von Ben?")
    assert status_of().content.order[:3] == [1, 8, 2]


def test_the_second_editor_of_one_text_sees_the_other_version_and_then_chooses(client, admin):
    first, second = client.get(GERMAN + "edit/"), client.get(GERMAN + "edit/")
    submit(first, q1="Von Anna?", q3="Auch von Anna?")
    conflict = submit(second, q1="Von Ben?", q2="Auch von Ben?")
    assert "meanwhile changed this to “Von Anna?”" in conflict.text
    assert texts()["q1"] == "Von Anna?"
    submit(conflict)
    assert [texts()[key] for key in ("q1", "q2", "q3")] == [
        "Von Ben?",
        "Auch von Ben?",
        "Auch von Anna?",
    ]


def test_an_answer_scale_is_filled_in_once(client, admin):
    before = texts()
    submit(client.get(GERMAN + "edit/"), q7_4="Spielend", share_7="on")
    assert texts() == before | {"q7_4": "Spielend", "q11_4": "Spielend", "q12_4": "Spielend"}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"q7_4": "Spielend", "share_7": "on", "share_11": "on"}, "Tick only one"),
        ({"q7_4": "", "share_7": "on"}, "all its answers"),
        ({"order": "1, 2, 2"}, "every question exactly once"),
        ({"q2": "<u>So</u>?"}, "HTML tag &lt;u&gt;"),
        ({"q2": "A\x00"}, "Null characters"),
        ({"is_sample": "False"}, "holds sample text"),
        ({"seen": "damaged"}, "Save again"),
    ],
)
def test_the_editor_refuses_a_mistake_and_keeps_what_was_typed(client, admin, changes, message):
    page = submit(client.get(GERMAN + "edit/"), q1="Mühsam getippt?", **changes)
    assert message in page.text
    assert "Mühsam getippt?" in page.text
    assert status_of().draft is None


def test_the_preview_is_the_patients_form_with_the_draft(client, admin):
    page = submit(
        client.get(GERMAN + "edit/"), q1="Ganz *neu*?", copyright_line="© Wir", preview=""
    )
    assert "answering/form.html" in [template.name for template in page.templates]
    assert "Ganz <em>neu</em>?" in page.text
    assert "© Wir" in page.text


def test_editing_or_confirming_a_marked_text_clears_just_its_mark(client, admin):
    edit("en", q1_4="No ache", q2="Two?", q3="Three?")
    page = client.get(GERMAN + "edit/")
    assert "No <del>pain</del><ins>ache</ins>" in page.text
    submit(page, q1_4="Kein Weh", confirm_q2="on")
    assert [slot.key for slot in status_of().to_review] == ["q3"]


def test_a_source_that_changed_while_the_editor_was_open_still_needs_review(client, admin):
    page = client.get(GERMAN + "edit/")
    edit("en", q1="Changed meanwhile?")
    submit(page, q1="Neu?")
    assert [slot.key for slot in status_of().to_review] == ["q1"]


def test_marking_all_as_reviewed_covers_only_the_source_that_was_shown(client, admin):
    edit("en", q1="One?")
    shown = {"fingerprint": status_of("en").content.fingerprint}
    edit("en", q2="Two?")
    client.post(GERMAN + "review/", shown)
    assert len(status_of().to_review) == 2
    client.post(GERMAN + "review/", {"fingerprint": status_of("en").content.fingerprint})
    assert status_of().to_review == []


def test_publishing_shows_the_diff_and_survives_a_double_click(client, admin):
    edit(q1_3="Kaum merklich")
    page = client.get(GERMAN + "publish/")
    assert "Kaum <del>spürbar</del><ins>merklich</ins>" in page.text
    submit(page)
    assert submit(page).status_code == 200
    assert [wording.published_by for wording in status_of().wordings] == [admin, None]
    assert "<ins>merklich</ins>" in client.get(GERMAN + "editions/2/").text


def test_restoring_and_discarding_ask_first(client, admin):
    original = texts()
    publish(q1="Neu?")
    question = client.get(GERMAN + "editions/1/restore/")
    assert status_of().draft is None
    submit(question)
    assert texts() == original
    submit(client.get(GERMAN + "discard/"))
    assert texts()["q1"] == "Neu?"


def test_loading_saves_nothing_until_the_preview_is_confirmed(client, admin):
    preview = submit(client.get(GERMAN + "load/"), text=printed(own_questions(order="nhs")))
    assert "suggest the order “nhs”" in preview.text
    preview = submit(preview, order="nhs")
    assert "suggest the order" not in preview.text
    assert status_of().draft is None
    submit(preview, save="", licence_reference="L-17")
    assert texts()["q8"] == own_questions()[7][0]
    assert (status_of().draft.is_sample, status_of().draft.licence_reference) == (False, "L-17")


def test_any_order_can_be_set_topic_by_topic(client, admin):
    preview = submit(client.get(GERMAN + "load/"), text=printed())
    assert "has this topic too" in submit(preview, save="", topic_1="2").text
    submit(preview, save="", topic_1="2", topic_2="1")
    assert status_of().content.order[:3] == [2, 1, 3]
    assert texts()["q2"] == own_questions()[0][0]


def test_open_points_must_be_chosen_and_seen_before_they_are_saved(client, admin):
    form = printed(own_questions("oks-apq"), answer="{text}")
    preview = submit(client.get("/wording/oks-apq/de/load/"), text=form)
    assert "The form leaves this open" in submit(preview, save="").text
    preview = submit(preview, save="", first_answer_points="0")
    assert "Not saved yet" in preview.text
    submit(preview, save="")
    first = form_text(status_of("de", "oks-apq").draft).questions[0].answers[0]
    assert first == (0, own_questions("oks-apq")[0][1][0])


def test_loading_does_not_overwrite_an_edit_made_during_the_preview(client, admin):
    preview = submit(client.get(GERMAN + "load/"), text=printed())
    edit(q1="Inzwischen?")
    assert "Someone changed this wording" in submit(preview, save="").text
    assert texts()["q1"] == "Inzwischen?"


def test_a_refused_paste_is_kept_beside_the_reason(client, admin):
    page = submit(client.get(GERMAN + "load/"), text=printed(own_questions()[:11]))
    assert "ends after question 11" in page.text
    assert "Bogen zum Gelenk" in page.text


def test_a_downloaded_file_comes_back_through_the_load_page(client, translator):
    download = client.get(GERMAN + "download/po/")
    assert download["Content-Disposition"] == 'attachment; filename="oks-de.po"'
    changed = download.getvalue().replace(b"Heftig", b"Arg")
    preview = submit(client.get(GERMAN + "load/"), file=SimpleUploadedFile("back.po", changed))
    assert "<del>Heftig</del><ins>Arg</ins>" in preview.text
    submit(preview, save="")
    assert texts()["q1_0"] == "Arg"
