"""One message for all of a patient's joints, and one reminder for a set left unfinished."""

import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse

from oxford_proms.status.site import findings
from questionnaires.access.audit import Origin
from questionnaires.followup.backlog import waiting
from questionnaires.followup.invitations import revoke_invitation
from questionnaires.followup.ladder import to_ring
from questionnaires.models import Invitation, Patient, Response, TimePoint, Wording
from tests.questionnaires.followup.support import (
    answer_next,
    change,
    day,
    noon,
    path_in,
    run_send_due,
    treat,
)

pytestmark = pytest.mark.slow

MOBILE = "+447700900001"


def both_knees(clinic, apart=0, **fields):
    left = treat(clinic, **fields)
    return left, treat(clinic, day(apart), left.patient, side="right")


def answered(episodes):
    return [episode.responses.count() for episode in episodes]


def test_both_knees_get_one_series_and_one_link(clinic, smtp, contacts_on, client):
    knees = both_knees(clinic, mobile=MOBILE)
    assert contacts_on(183, 190, 197, 204) == [(183, "mail"), (190, "text"), (197, "text")]
    assert set(to_ring(clinic)) == set(knees)
    for _ in knees:
        answer_next(client, path_in(smtp.messages[0]))
    assert answered(knees) == [1, 1]


def test_an_answer_for_one_knee_neither_hurries_nor_loses_the_other(clinic, smtp, send_on, client):
    knees = both_knees(clinic)
    send_on(183)
    answer_next(client, path_in(smtp.messages[0]))
    assert send_on(183, 184, 190, 197, 204) == [190, 197]
    answer_next(client, path_in(smtp.messages[-1]))
    assert answered(knees) == [1, 1]


def test_a_knee_that_falls_due_later_joins_the_next_message(clinic, send_on):
    both_knees(clinic, apart=3)
    assert send_on(183, 186, 187) == [183]
    assert not waiting(clinic, noon(day(187))).exists()
    assert send_on(190, 193, 197, 200, 204, 211) == [190, 197, 204]


def test_it_does_not_wait_for_a_knee_that_is_answered(clinic, smtp, send_on, client):
    both_knees(clinic, apart=3)
    send_on(183)
    answer_next(client, path_in(smtp.messages[0]))
    assert send_on(185, 186) == [186]


def test_it_does_not_wait_while_its_window_closes(clinic, send_on):
    left = treat(clinic)
    send_on(183)
    treat(clinic, day(188), left.patient, side="right")
    assert send_on(184) == [184]


@pytest.mark.parametrize("moved", [0, 1])
def test_a_new_date_for_one_knee_causes_no_burst(clinic, smtp, send_on, client, moved):
    knees = both_knees(clinic)
    send_on(183)
    change(knees[moved], treatment_date=day(2))
    assert send_on(*range(184, 192), 197, 204, 211) == [190, 197, 204]
    for _ in knees:
        answer_next(client, path_in(smtp.messages[1]))
    assert answered(knees) == [1, 1]


def test_revoking_one_knee_leaves_the_other_its_reminders(clinic, smtp, send_on, client):
    knees = both_knees(clinic)
    send_on(183)
    revoke_invitation(actor=Origin.COMMAND, invitation=knees[0].invitations.get())
    assert send_on(184, 190) == [190]
    answer_next(client, path_in(smtp.messages[-1]))
    assert answered(knees) == [0, 1]


def test_a_joint_with_no_wording_holds_up_no_other(clinic, smtp, go_to):
    hip = treat(clinic, joint="hip")
    knee = treat(clinic, patient=hip.patient)
    Patient.objects.update(language="de")
    live = Wording.objects.filter(edition__instrument="oks", language="de")
    with pytest.MonkeyPatch.context() as patch:
        found = {"oks": {"de": live.first()}, "ohs": {}}
        patch.setattr("questionnaires.followup.invitations.live_wordings", found.get)
        go_to(183)
        output, succeeded = run_send_due()
    assert not succeeded and f"episode {hip.pk}: The OHS is not published" in output
    assert len(smtp.messages) == 1 and Invitation.objects.get().episode == knee


@pytest.fixture
def with_pain(clinic):
    TimePoint.objects.filter(schedule__clinic=clinic).update(also={"knee": ["pain"]})


@pytest.mark.parametrize(
    ("answers_on", "later"), [(183, [(190, "mail")]), (190, [(197, "text")]), (197, [])]
)
def test_an_unfinished_set_gets_one_reminder_by_the_last_channel(
    clinic, with_pain, smtp, contacts_on, client, answers_on, later
):
    treat(clinic, mobile=MOBILE)
    contacts_on(*range(183, answers_on + 1, 7))
    answer_next(client, path_in(smtp.messages[0]))
    assert contacts_on(answers_on + 1, *range(answers_on + 7, 230, 7)) == later
    assert not to_ring(clinic).exists()


def test_that_reminder_says_so_and_leads_to_the_rest(clinic, with_pain, smtp, send_on, client):
    knees = both_knees(clinic)
    send_on(183)
    for _ in knees:
        answer_next(client, path_in(smtp.messages[0]))
    assert send_on(190, 197) == [190]
    assert "Some questions are still open" in smtp.messages[1].get_content()
    for _ in knees:
        answer_next(client, path_in(smtp.messages[1]), q1=2, q2=9)
    assert Response.objects.filter(instrument="pain").count() == 2


def test_staff_see_a_set_as_one_row(clinic, with_pain, smtp, send_on, client, clinician):
    episode = treat(clinic)
    send_on(183)
    answer_next(client, path_in(smtp.messages[0]))
    client.force_login(clinician)
    (card,) = client.get(episode.patient.get_absolute_url()).context["summaries"]
    (row,) = card.follow_up.open_invitations
    assert not card.follow_up.closed_invitations
    assert (row.label, row.status) == ("OKS, 6 months", "Partly answered")
    assert row.notes[:3] == [
        "Pain: Waiting for an answer",
        "1 e-mail, sent 31 Aug 2027",
        "Next e-mail on 7 Sep 2027",
    ]


def invite(*flags, side="left"):
    basics = ("--clinic", "north", "--patient", "A1", "--instrument", "oks", "--side", side)
    call_command("invite", *basics, *flags)


@pytest.mark.parametrize(
    ("flags", "channels"),
    [
        (["--mobile", "07700 900001"], "text text text"),
        (["--mobile", "07700 900001", "--email", "a@example.org"], "mail text text"),
    ],
)
def test_invite_queues_a_text(clinic, contacts_on, go_to, gateway, flags, channels):
    go_to(0)
    invite(*flags)
    invite(*flags, side="right")
    assert contacts_on(0, 0, 7, 14, 21) == list(zip((0, 7, 14), channels.split(), strict=True))
    assert {text.number for text in gateway.texts} == {MOBILE}


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--mobile", "12"], "Patient A1: This cannot be read"),
        (["--mobile", "020 7946 0123"], "not a mobile number"),
        (["--mobile", MOBILE, "--mobile", MOBILE], "1 --patient and 2 --mobile"),
    ],
)
def test_invite_explains_a_wrong_number(clinic, flags, words):
    with pytest.raises(CommandError, match=words):
        invite(*flags)
    assert not Patient.objects.exists()


def test_a_queued_text_waits_for_a_gateway(clinic, capsys):
    invite("--mobile", MOBILE)
    assert "needs SMS_URL" in capsys.readouterr().err
    output, succeeded = run_send_due()
    assert not succeeded and "Set SMS_URL" in output
    assert "Texts" in [each.topic for each in findings() if each.needs_attention]


def test_staff_send_a_text_from_either_page(clinic, clinician, client, gateway, go_to):
    go_to(0)
    client.force_login(clinician)
    clinic.is_demo = True  # So that sample wording needs no confirming.
    clinic.save()
    values = {"identifier": "A1", "instrument": "oks", "side": "left", "language": "en"}
    url = reverse("invite", args=["north"])
    assert "cannot be read" in client.post(url, values | {"mobile": "12"}).text
    assert "on its way" in client.post(url, values | {"mobile": "07700 900001"}).text
    assert "another number" in client.post(url, values | {"mobile": "07700 900002"}).text
    go_to(1)
    url = reverse("episode_invite", args=["north", clinic.episodes.get().pk])
    assert "Text it to 07700 900001" in client.get(url).text
    assert "on its way" in client.post(url, values | {"by_text": "on"}).text
    assert [text.number for text in gateway.texts] == [MOBILE, MOBILE]
