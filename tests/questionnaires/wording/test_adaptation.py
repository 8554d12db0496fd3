from datetime import timedelta
from html import escape

import pytest
import time_machine
from django.db import IntegrityError, transaction
from django.test import Client
from django.utils import timezone

from questionnaires.catalogue import OKS
from questionnaires.models import User
from questionnaires.models.adaptation import Adaptation, AdaptationStep
from questionnaires.wording.adaptation.progress import Progress
from questionnaires.wording.adaptation.recording import save_part
from questionnaires.wording.markup import to_html
from tests.questionnaires.wording.support import edit, publish, status_of, submit

KINDS = ["forward-1", "forward-2", "synthesis", "back-1", "back-2", "consensus", "pre-test"]


@pytest.fixture
def record(client, translator):
    return client.post("/wording/oks/de/adapt/").url


def work(kind, **changes):
    keys = [] if kind == "pre-test" else [slot.key for slot in status_of().content.required]
    details = {"who": f"Person {kind}", "done_on": "2025-03-01", "report": f"Report of {kind}"}
    return {key: f"{kind} text {key}" for key in keys} | details | {"complete": ""} | changes


def complete(kinds):
    for kind in kinds:
        values = work(kind, patients=20 if kind == "pre-test" else None)
        del values["complete"]
        part = Progress(Adaptation.objects.get()).parts[kind]
        save_part(
            actor=User.objects.get(),
            adaptation=part.progress.adaptation,
            kind=part.kind,
            seen=part.values,
            values=values,
            complete=True,
        )


def test_starting_twice_gives_one_record(client, record):
    assert client.post("/wording/oks/de/adapt/").url == record
    assert Adaptation.objects.count() == 1


def test_a_step_opens_after_the_one_before_and_closes_when_the_next_begins(client, record):
    complete(KINDS[:1])
    first = client.get(f"{record}forward-1/")
    assert client.get(f"{record}synthesis/").url == record
    complete(KINDS[1:3])
    assert "not open" in submit(first, q1="Too late").text
    assert AdaptationStep.objects.get(kind="forward-1").texts["q1"] == "forward-1 text q1"


def test_unfinished_work_can_be_saved_and_taken_up_again(client, record):
    submit(client.get(f"{record}forward-1/"), q1="Angefangen?")
    assert "Angefangen?" in client.get(f"{record}forward-1/").text
    assert not AdaptationStep.objects.get().is_complete


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"q9_1": ""}, "Question 9, answer scoring 1"),
        ({"report": ""}, "Report: This field is required"),
        ({"done_on": "2999-01-01"}, "in the future"),
        ({"who": "person FORWARD-1"}, "needs a different person"),
    ],
)
def test_a_step_is_complete_only_with_all_it_needs(client, record, changes, message):
    complete(KINDS[:1])
    page = client.get(f"{record}forward-2/")
    assert "forward-1 text" not in page.text
    assert message in submit(page, **work("forward-2", **changes)).text
    assert AdaptationStep.objects.count() == 1


def test_the_back_translation_page_holds_no_trace_of_the_original(client, record):
    complete(KINDS[:4])
    for_staff = client.get(f"{record}back-2/")
    by_link = Client().get(for_staff.context["link"])
    original = status_of("en").content.texts.values()
    hidden = [*map(to_html, filter(None, original)), *(escape(item.label) for item in OKS.items)]
    for page in (for_staff, by_link):
        assert "synthesis text q1" in page.text
        assert [text for text in [*hidden, "Knee", "forward-", "back-1"] if text in page.text] == []
    assert "/wording/" not in by_link.text


def test_a_back_translator_needs_no_account_and_the_link_ends_with_the_work(client, record):
    complete(KINDS[:3])
    link, visitor = client.get(f"{record}back-1/").context["link"], Client()
    assert "back-translation is complete" in submit(visitor.get(link), **work("back-1")).text
    visitor.post(link, work("back-1", q1="Changed afterwards"))
    assert AdaptationStep.objects.get(kind="back-1").texts["q1"] == "back-1 text q1"
    assert visitor.get(record).status_code == 302


def test_a_link_that_is_altered_old_or_from_a_former_translator_is_dead(client, record, translator):
    complete(KINDS[:3])
    link = client.get(f"{record}back-1/").context["link"]
    assert Client().get(link[:-1]).status_code == 404
    with time_machine.travel(timezone.now() + timedelta(days=31)):
        assert Client().get(link).status_code == 404
    translator.is_translator = False
    translator.save()
    assert Client().get(link).status_code == 404


def test_the_consensus_becomes_the_draft_and_the_pre_test_amends_it(client, record):
    complete(KINDS[:5])
    assert status_of().draft is None
    complete(["consensus"])
    content = status_of().content
    assert (content.texts["q12_0"], content.is_sample) == ("consensus text q12_0", True)
    edit(q2="Edited since")
    submit(client.get(f"{record}pre-test/"), **work("pre-test", patients="20", q1="Clearer"))
    assert status_of().content == content.changed({"q1": "Clearer", "q2": "Edited since"})


def test_the_record_keeps_its_original_when_the_source_moves_on(client, record):
    publish("en", q1="A later question?")
    assert "A later question?" not in client.get(f"{record}forward-1/").text
    complete(KINDS[:6])
    assert [slot.key for slot in status_of().to_review] == ["q1"]


def test_the_dossier_holds_every_step(client, record):
    complete(KINDS)
    dossier = client.get(f"{record}dossier/").text
    assert "5 of 5 steps complete" in dossier
    for kind in KINDS:
        assert f"Person {kind}" in dossier
        assert f"Report of {kind}" in dossier
    assert all(f"{kind} text q12_0" in dossier for kind in KINDS[:6])


@pytest.mark.parametrize("fields", [{"kind": "forward-1"}, {"kind": "back-1", "is_complete": True}])
def test_the_database_refuses_a_repeated_or_hollow_step(record, translator, fields):
    complete(KINDS[:1])
    with pytest.raises(IntegrityError), transaction.atomic():
        Adaptation.objects.get().steps.create(recorded_by=translator, **fields)
