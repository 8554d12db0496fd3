"""A set that meets a withdrawal, a stranger or a send-back."""

import pytest
from django.utils import timezone

from questionnaires.access.audit import Origin
from questionnaires.clinic.merging.episodes import remove_episode
from questionnaires.clinic.old_address import settle_replies
from questionnaires.clinic.patients import update_patient
from questionnaires.followup.addresses import replies_in_doubt
from questionnaires.followup.groups import parts_of
from questionnaires.followup.invitations import request_mail
from questionnaires.followup.links import issue_path
from questionnaires.followup.sending_back import send_back
from questionnaires.models import AuditEvent, Invitation, Link, Response
from questionnaires.responses.corrections import void_response
from questionnaires.wording.withdrawing import withdraw_wording
from tests.factories import make_episode, make_patient, make_response
from tests.questionnaires.answering.sets import ask, both_knees, link_for, load_text
from tests.questionnaires.answering.support import POINTS, THANKS, press
from tests.questionnaires.answering.test_sets import send, stored

pytestmark = pytest.mark.django_db


def test_a_part_that_is_withdrawn_while_its_page_is_open_still_counts(client):
    path = link_for("pain")
    page = press(client, path, POINTS)
    withdraw_wording(actor=Origin.COMMAND, instrument="pain", language="en")
    assert THANKS in send(client, path, page, q1=7, q2=8).text
    assert stored()[1:] == [("left", "pain", [7, 8])]


def test_a_comment_that_comes_too_late_is_not_thanked_for(client):
    path = link_for("comment")
    page = press(client, path, POINTS)
    Invitation.objects.update(expires_at=timezone.now())
    assert send(client, path, page, q1="The wound is red").status_code == 410
    assert THANKS in client.get(path).text


@pytest.mark.parametrize("which", [0, 1])
def test_a_form_about_the_person_is_completed_for_both_joints(client, clinician, which):
    load_text("eq5d-3l")
    path = issue_path(both_knees("eq5d-3l")[0])
    press(client, path, POINTS)
    press(client, path, POINTS)
    send(client, path, q1=1, q2=2, q3=3, prompted=1)
    forms = Response.objects.counted().filter(instrument="eq5d-3l").order_by("pk")
    path = issue_path(send_back(actor=clinician, response=forms[which]))
    send(client, path, q1=1, q2=2, q3=3, q4=2, q5=1, q6=50)
    assert sorted(form.episode.side for form in forms) == ["left", "right"]
    assert [form.answers for form in forms] == [[1, 2, 3, 2, 1, 50]] * 2
    assert [form.copy_of for form in forms] == [None, forms[0]]


@pytest.mark.parametrize(
    ("own", "expected"),
    [
        ((), ["oks", "pain", "change"]),
        (("pain",), ["oks", "change"]),
        (("oks",), ["pain", "change"]),
    ],
)
def test_what_a_stranger_answered_is_asked_again(client, clinic, clinician, own, expected):
    patient = make_patient(clinic, email="wrong@example.org")
    lead = ask("pain", "change", episode=make_episode(patient))
    request_mail(actor=clinician, invitation=lead)
    path = issue_path(lead, Link.Channel.MAIL)
    press(client, path, POINTS)
    send(client, path, q1=1, q2=2)
    update_patient(actor=clinician, patient=patient, email="right@example.org")
    is_own = {each.pk: each.instrument_id in own for each in replies_in_doubt(patient)}
    settle_replies(actor=clinician, patient=patient, is_own=is_own)
    new = Invitation.objects.usable().get(mail_requested_at__isnull=False)
    assert [part.instrument_id for part in parts_of(new)] == expected
    assert Invitation.objects.usable().count() == len(expected)


def test_the_trail_of_a_removed_episode_says_what_each_voided_form_was(clinic, clinician):
    form = make_response(make_episode(clinic=clinic), [3, 4], instrument="pain")
    void_response(actor=clinician, response=form, reason="Wrong patient")
    remove_episode(actor=clinician, episode=form.episode)
    (kept,) = AuditEvent.objects.latest("pk").details["responses"]
    assert (kept["instrument"], kept["answers"]) == ("pain", [3, 4])
