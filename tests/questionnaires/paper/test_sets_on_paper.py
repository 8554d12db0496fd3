"""A set on paper and on the tablet, and corrections to its parts."""

from datetime import timedelta

import pytest
from django.urls import reverse

from questionnaires.access.audit import Origin
from questionnaires.followup.groups import parts_of
from questionnaires.followup.invitations import invitation_for, invitation_to_answer
from questionnaires.followup.links import issue_path
from questionnaires.models import Invitation, Response
from questionnaires.models.kept import WorklistEntry
from questionnaires.responses.recording import record_response
from questionnaires.wording.published import live_wordings
from tests.factories import make_episode, make_response, make_user
from tests.questionnaires.answering.sets import both_knees, load_text
from tests.questionnaires.answering.test_sets import scheduled
from tests.questionnaires.wording.support import submit

pytestmark = pytest.mark.django_db


def open_page(client, name, clinic, pk, **query):
    client.force_login(make_user(clinic))
    return client.get(reverse(name, args=[clinic.code, pk], query=query))


def test_the_printed_form_holds_the_whole_set(client, clinic):
    load_text("eq5d-3l")
    page = open_page(client, "paper_form", clinic, scheduled(clinic, "NHS England", -10).pk).text
    titles = ["Questions about your knee", "About you and your health", "Text title"]
    assert sorted(titles, key=lambda title: page.index(f"<h2>{title}")) == titles
    assert page.count("return all pages") == 1
    assert "None of these" in page


def test_the_tablet_asks_the_set_even_before_its_send_day(clinic, clinician):
    episode = scheduled(clinic, "NHS England", -60)
    lead = invitation_to_answer(actor=clinician, episode=episode, instrument="oks")
    assert [part.instrument_id for part in parts_of(lead)] == ["oks", "nhs-before"]


def test_typing_in_goes_from_sheet_to_sheet_and_closes_the_link(client, clinic):
    episode = scheduled(clinic, "the Canton of Zurich", 370)
    path = issue_path(invitation_for(actor=Origin.COMMAND, episode=episode, time_point="12m"))
    day = clinic.today() - timedelta(2)
    keys = {f"q{number}": "1" for number in range(1, 13)}
    page = open_page(client, "paper_entry", clinic, episode.pk)
    page = submit(page, **keys, completed_on=day, answered_by="helped")
    assert "Your pain" in page.text
    page = submit(page, q1="0", q2=["9", "10"])
    assert "Your satisfaction" in page.text
    assert "blank form is not stored" in submit(page).text
    submit(page, q1="9")
    assert [
        (f.answers, f.completed_on, f.answered_by) for f in Response.objects.order_by("pk")
    ] == [
        ([4] * 12, day, "helped"),
        ([0, [9, 10]], day, "helped"),
        ([9], day, "helped"),
    ]
    assert "<h1>Thank you</h1>" in client.get(path).text


def test_a_tick_list_and_a_plain_choice_are_corrected(client, clinic):
    form = make_response(make_episode(clinic=clinic), [1, 2, 1, [], 2, 2], instrument="nhs-before")
    page = open_page(client, "response_correct", clinic, form.pk)
    assert "several answers" in submit(page, q2=["1", "2"], reason="Slip").text
    assert "not both" in submit(page, q4=["none", "2"], reason="Slip").text
    page = submit(page, q4=["6", "11"], answered_by="proxy", reason="Slip")
    form.refresh_from_db()
    assert (form.answers, form.answered_by) == ([1, 2, 1, [6, 11], 2, 2], "proxy")
    assert "was “None of these”, changed to “Diabetes + Depression”" in page.text
    assert "was “Not known”, changed to “Someone for the patient”" in page.text


@pytest.fixture
def twice():
    """A comment that was written once, for both knees."""
    both_knees("comment")
    part = Invitation.objects.filter(instrument="comment").earliest("pk")
    record_response(
        actor=Origin.PATIENT,
        episode=part.episode,
        instrument="comment",
        answers=["It clicks"],
        source="web",
        completed_on=part.episode.clinic.today(),
        wording=live_wordings("comment")["en"],
        invitation=part,
    )
    return list(Response.objects.order_by("pk"))


def counted():
    return [(f.episode.side, f.answers) for f in Response.objects.counted().order_by("pk")]


@pytest.mark.parametrize("which", [0, 1])
def test_a_form_about_the_person_is_corrected_under_both_joints(client, twice, which):
    form = twice[which]
    submit(
        open_page(client, "response_correct", form.episode.clinic, form.pk),
        q1="It sticks",
        reason="Slip",
    )
    assert counted() == [("left", ["It sticks"]), ("right", ["It sticks"])]
    assert WorklistEntry.objects.count() == 1


@pytest.mark.parametrize(("both", "left"), [("on", []), ("", [("right", ["It clicks"])])])
def test_staff_choose_whether_to_void_both(client, twice, both, left):
    form = twice[0]
    page = open_page(client, "response_void", form.episode.clinic, form.pk)
    submit(page, with_copies=both, reason="Wrong")
    assert (counted(), WorklistEntry.objects.count()) == (left, len(left))


def test_a_move_to_another_patient_leaves_nothing_counted_behind(client, twice):
    form = twice[1]
    target = make_episode(clinic=form.episode.clinic)
    page = open_page(client, "response_move", form.episode.clinic, form.pk)
    submit(page, patient=target.patient.identifier, target=target.pk, move="1", reason="Mix-up")
    assert [f.episode for f in Response.objects.counted()] == [target]
    assert WorklistEntry.objects.get().episode == target


@pytest.mark.parametrize(("with_set", "moved"), [("on", ["oks", "pain"]), ("", ["oks"])])
def test_a_misfiled_set_moves_as_one_and_its_link_asks_no_more(client, clinic, with_set, moved):
    episode = scheduled(clinic, "the Canton of Zurich", 370)
    path = issue_path(invitation_for(actor=Origin.COMMAND, episode=episode, time_point="12m"))
    page = submit(client.get(path), **{f"q{number}": "4" for number in range(1, 13)})
    assert "Your satisfaction" in submit(page, q1="1", q2="2").text
    target, form = make_episode(clinic=clinic), Response.objects.get(instrument="oks")
    page = open_page(client, "response_move", clinic, form.pk)
    chosen = {"patient": target.patient.identifier, "target": target.pk, "with_set": with_set}
    submit(page, **chosen, move="1", reason="The link went to her sister")
    assert sorted(target.responses.values_list("instrument", flat=True)) == moved
    assert "Your satisfaction" not in client.get(path).text
