import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import IntegrityError, transaction

from questionnaires.models import AuditEvent, Instrument
from questionnaires.models.instrument import find_spec, spec_of
from questionnaires.phrases import InputError
from questionnaires.wording.loading.translator_files import read_po, take_back, write_po
from scoring import score
from tests.questionnaires.wording.support import edit, publish, status_of, submit

HOME = "/questionnaires/own/sleep/"
SCALE = {"answers": "0 = Never\n1 = Often\n2 = Always", "better": "lower"}


@pytest.fixture
def send(client, admin):
    """Three questions with a sum, and the first and last translated."""

    def send(address, **fields):
        return submit(client.get(HOME + address), **fields)

    submit(client.get("/questionnaires/new/"), name="Sleep", code="Sleep")
    send("questions/new/choice/", questions="1. Awake?\n\n2. Tired?\n3. Sore?", **SCALE)
    send("scores/new/sum/", items=[1, 2, 3], max_gaps=1)
    german = {"q1": "Wach?", "q3": "Wund?", "q1_0": "Nie", "q1_1": "Oft", "q1_2": "Immer"}
    edit("de", "sleep", **german)
    status = status_of("de", "sleep")
    status.draft.source_check.texts = status.source_texts
    status.draft.source_check.save()
    return send


def texts(language, code="sleep"):
    return {key: text for key, text in status_of(language, code).content.texts.items() if text}


def move_up(client, number):
    version = client.get(HOME).context["version"]
    return client.post(f"{HOME}questions/{number}/up/", {"version": version})


def test_what_is_typed_once_is_both_definition_and_wording(send):
    spec = spec_of("sleep")
    assert [(item.topic, item.label) for item in spec.items][1] == ("sleep_q2", "Tired?")
    assert spec.items[2].value_labels == ("Never", "Often", "Always")
    assert (spec.total.key, spec.total.best, spec.total.worst) == ("sleep_score", 0, 6)
    assert not status_of("en", "sleep").content.missing
    assert AuditEvent.objects.filter(subject="definition").count() == 3


def test_every_kind_is_asked_and_the_last_answers_are_offered_again(client, send):
    send("questions/new/choice/", questions="Cold?")
    ends = {"lowest": 0, "highest": 10, "lowest_text": "Bad", "highest_text": "Good"}
    send("questions/new/number/", questions="Rest?", better="higher", **ends)
    send("questions/new/ticks/", questions="Aids?", answers="Pillow\nPills")
    send("questions/new/comment/", questions="More?")
    send("scores/new/item/", label="Rest", items=5, better="higher")
    wording = publish("en", "sleep")
    assert (wording.edition.number, wording.is_sample) == (1, False)
    result = score(find_spec("sleep"), [2, 1, None, 0, 7, [2], "Hi"])
    assert [each.value for each in result.scores] == [4.5, 7]
    page = client.get("/wording/sleep/en/").text
    assert "Licensed" not in page and "Sample" not in page


def test_translations_and_scores_follow_their_questions(client, send):
    send("scores/new/item/", label="Sore", items=3)
    move_up(client, 3)
    send("questions/1/remove/")
    assert texts("de") == {"q1": "Wund?"}
    assert texts("en")["q1"] == "Sore?"
    assert status_of("de", "sleep").to_review == []
    rules = [(rule.key, rule.items, rule.worst) for rule in spec_of("sleep").scores]
    assert rules == [("sleep_score", (1, 2), 4), ("sleep_q1", (1,), 2)]


def test_a_translated_answer_stays_with_its_text_when_points_change(send):
    send("questions/1/", questions="Asleep?", answers="2 = Never\n1 = Rarely\n0 = Always")
    assert texts("de") == {"q1": "Wach?", "q3": "Wund?", "q1_2": "Nie", "q1_0": "Immer"}
    assert [slot.key for slot in status_of("de", "sleep").to_review] == ["q1"]


def test_pages_and_files_from_before_a_move_put_no_text_on_another_question(client, send):
    editor, item = client.get("/wording/sleep/nl/edit/"), client.get(f"{HOME}questions/2/")
    file = read_po(write_po(status_of("de", "sleep")).decode())
    move_up(client, 3)
    assert "were changed after" in submit(editor, q2="Moe?").text
    assert "were changed after" in submit(item, questions="Weary?").text
    returned = take_back(status_of("de", "sleep"), file)
    assert (returned.content.texts["q2"], returned.content.texts["q3"]) == ("Wund?", "")
    assert "have changed since the download: 2" in str(returned.doubts[0])


@pytest.mark.parametrize(
    ("address", "fields", "message"),
    [
        ("questions/1/", {"answers": "Never\nOften"}, "needs whole points"),
        ("questions/1/", {"answers": "0 = A\n0 = B"}, "needs whole points"),
        ("questions/1/", {"answers": "0 = A\n1.5 = B"}, "needs whole points"),
        ("questions/1/", {"answers": "0 = A"}, "2 to 20 answers"),
        ("questions/1/", {"questions": "<b>Hi</b>"}, "HTML tag"),
        ("questions/new/choice/", {"questions": "Why?\n" * 48}, "Split this one"),
        ("scores/1/", {"items": [1, 2], "better": "higher"}, "contradicts"),
        ("scores/1/", {"items": [1, 2], "lowest": 0}, "both of the pair"),
        ("scores/1/", {"items": [1, 2], "important": "nan"}, "Enter a number"),
        ("scores/new/table/", {"label": "T", "items": [1], "table": "0 2,5"}, "needs 3 values"),
        ("scores/new/table/", {"label": "T", "items": [1], "table": "0,5,9"}, "not a number"),
    ],
)
def test_a_mistake_is_named_and_nothing_changes(send, address, fields, message):
    before = Instrument.objects.get(code="sleep").definition
    assert message in send(address, **fields).text
    assert Instrument.objects.get(code="sleep").definition == before


def test_an_unsound_definition_is_not_published(send):
    assert "Question 1 has no better end" in send("questions/1/", better="neither").text
    with pytest.raises(InputError, match="no better end"):
        publish("en", "sleep")


def test_publishing_freezes_it_but_a_copy_can_change(client, send):
    opened = client.get(f"{HOME}questions/1/remove/")
    publish("en", "sleep")
    assert "cannot change" in submit(opened).text
    assert len(spec_of("sleep").items) == 3
    for change in ({"definition": {}}, {"frozen_at": None}):
        with pytest.raises(IntegrityError), transaction.atomic():
            Instrument.objects.filter(code="sleep").update(**change)
    assert "is taken" in send("copy/", code="sleep").text
    send("copy/", name="Sleep 2", code="sleep-2")
    assert spec_of("sleep-2").total.key == "sleep_2_score"
    assert texts("de", "sleep-2") == texts("de")
    submit(client.get("/questionnaires/own/sleep-2/delete/"))
    assert not Instrument.objects.filter(code="sleep-2").exists()


def test_it_goes_to_another_site_as_a_file(client, send):
    data, before = client.get(f"{HOME}download/").getvalue(), (texts("en"), texts("de"))
    send("delete/")
    file = json.loads(data)
    file["wordings"]["fr"] = {"q1": "Réveillé?"}
    file["wordings"]["de"]["order"] = "x"
    upload = {"file": SimpleUploadedFile("sleep.json", json.dumps(file).encode())}
    assert "lacks: fr" in client.post("/questionnaires/upload/", upload, follow=True).text
    assert (texts("en"), texts("de")) == before
    assert client.get(f"{HOME}download/").getvalue() == data
    assert Instrument.objects.get(code="sleep").frozen_at is None


def test_the_trial_uses_the_real_rules(client, send):
    send("scores/1/", items=[1, 2, 3], lowest=0, highest=100, better="higher")
    [(_label, cells)] = client.get(f"{HOME}try/", {"q1": 2, "q2": 1}).context["rows"]
    assert [text for _name, text in cells] == ["100", "0", "25"]


def test_one_typed_in_german_is_translated_from_german(client, admin):
    submit(client.get("/questionnaires/new/"), name="Schlaf", code="schlaf", language="de")
    assert status_of("en", "schlaf").source_texts["title"] == "Schlaf"
    assert status_of("de", "schlaf").source is None


def test_a_translator_looks_but_does_not_define(client, send, translator):
    assert "Add questions" not in client.get(HOME).text
    assert client.post(f"{HOME}questions/1/remove/").status_code == 403
