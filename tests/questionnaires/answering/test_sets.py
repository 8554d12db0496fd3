"""One link for a set of forms, and for both knees."""

import re
from datetime import timedelta
from io import StringIO

import pytest
import time_machine
from django.core.management import CommandError, call_command
from django.utils import timezone

from questionnaires.access.audit import Origin
from questionnaires.clinic.episodes import update_episode
from questionnaires.followup.groups import join
from questionnaires.followup.invitations import invitation_for, revoke_invitation
from questionnaires.followup.links import issue_path
from questionnaires.followup.presets import WHOLE_SETS, add_points
from questionnaires.models import Invitation, Patient, Response, Schedule
from questionnaires.phrases import InputError
from tests.factories import make_episode, make_patient, make_response
from tests.questionnaires.answering.sets import ask, both_knees, link_for, load_text
from tests.questionnaires.answering.support import POINTS, THANKS, press
from tests.questionnaires.wording.support import FormFields
from tests.site import hidden_fields

pytestmark = pytest.mark.django_db


def send(client, path, page=None, action="send", **answers):
    page = page or client.get(path)
    return client.post(path, hidden_fields(page.text) | answers | {"action": action}, follow=True)


def stored():
    forms = Response.objects.order_by("pk")
    return [(form.episode.side, form.instrument_id, form.answers) for form in forms]


def test_each_part_is_stored_when_sent_and_the_link_resumes(client):
    path = link_for("pain", "satisfaction")
    assert "Part 1 of 3" in client.get(path).text
    press(client, path, POINTS)
    assert stored() == [("left", "oks", POINTS)]

    page = client.get(path)
    assert "Part 2 of 3" in page.text
    assert re.findall(r'type="radio" name="q1" value="(\d+)"', page.text) == list(
        map(str, range(11))
    )
    assert "Part 3 of 3" in send(client, path, q1=0, q2=10).text
    assert THANKS in send(client, path, q1=9).text
    assert stored()[1:] == [("left", "pain", [0, 10]), ("left", "satisfaction", [9])]
    assert not client.cookies


def test_both_knees_answer_the_oxford_scores_first_and_eq5d_once(client):
    load_text("eq5d-3l")
    path = issue_path(both_knees("eq5d-3l", "pain")[0])
    assert "Part 1 of 5" in client.get(path).text
    assert "your right knee only" in press(client, path, POINTS).text
    press(client, path, [1] * 12)
    send(client, path, q1=1, q2=2)
    page = send(client, path, q1=3, q2=4)
    assert "About you" in page.text
    assert "knee only" not in page.text
    page = send(client, path, q1=1, q2=2, q3=3, q4=2, q5=1, q6="99")
    assert "Left knee, Right knee:" in page.text
    eq5d = [1, 2, 3, 2, 1, 99]
    assert stored() == [
        *[("left", "oks", POINTS), ("right", "oks", [1] * 12)],
        *[("left", "pain", [1, 2]), ("right", "pain", [3, 4])],
        *[("left", "eq5d-3l", eq5d), ("right", "eq5d-3l", eq5d)],
    ]
    original, copy = Response.objects.filter(instrument="eq5d-3l").order_by("pk")
    assert (original.copy_of, copy.copy_of) == (None, original)
    assert not Invitation.objects.open().exists()


@pytest.mark.parametrize("action", ["send", "autosave", "decline"])
@pytest.mark.parametrize("names_its_part", [True, False])
def test_a_page_sent_twice_never_answers_for_the_other_knee(client, action, names_its_part):
    left, right = both_knees()
    path = issue_path(left)
    fields = hidden_fields(client.get(path).text) | {f"q{n}": 4 for n in range(1, 13)}
    if not names_its_part:
        del fields["part"]
    client.post(path, fields)
    page = client.post(path, fields | {"action": action}, follow=True)
    right.refresh_from_db()
    assert (stored(), right.is_usable, right.draft) == ([("left", "oks", [4] * 12)], True, {})
    assert "your right knee only" in page.text


def test_back_to_an_earlier_step_shows_the_present_part(client):
    path = link_for("pain")
    prompt = press(client, path, POINTS[:11])
    press(client, path, POINTS)
    assert "Part 2 of 2" in client.get(prompt.redirect_chain[-1][0]).text


def test_declining_one_knee_leaves_the_other(client):
    path = issue_path(both_knees("pain")[0])
    page = send(client, path, client.get(f"{path}?step=decline"), "decline")
    assert "<strong>Left knee:</strong> You have chosen not to take part" in page.text
    page = client.get(path)
    assert "your right knee only" in page.text
    assert "Part 1 of 2" in page.text


def test_a_revoked_link_opens_no_other_joint(client):
    left, right = both_knees("pain")
    paths = issue_path(left), issue_path(right)
    revoke_invitation(actor=Origin.COMMAND, invitation=left)
    assert client.get(paths[0]).status_code == 410
    assert "Part 1 of 2" in client.get(paths[1]).text


def test_a_link_does_not_follow_its_other_joint_into_a_later_message(client):
    left, right = both_knees()
    path = issue_path(left)
    press(client, path, POINTS)
    join([right, ask(episode=make_episode(left.episode.patient, joint="hip"), instrument="ohs")])
    assert THANKS in client.get(path).text


def test_a_part_can_be_skipped_but_not_its_answers_by_accident(client):
    path = link_for("pain", "satisfaction")
    assert "Skip this part" not in client.get(path).text
    send(client, path, action="skip")
    assert "Part 1 of 3" in client.get(path).text
    press(client, path, POINTS)
    page = send(client, path, action="ask_to_skip", q1=3)
    assert "<h1>Skip this part?</h1>" in page.text
    assert "Part 3 of 3" in send(client, path, page, "skip").text
    assert THANKS in send(client, path, action="ask_to_skip").text
    assert stored() == [("left", "oks", POINTS)]


def test_the_chosen_language_carries_on(client):
    path = link_for("pain")
    press(client, path, switch="de")
    assert "Ihre Schmerzen" in press(client, path, POINTS).text


def test_a_tick_list_tells_none_from_no_answer(client):
    others = {"q1": 1, "q2": 2, "q3": 1, "q5": 2, "q6": 2}
    path = link_for(instrument="nhs-before")
    assert "One question has no answer yet" in send(client, path, **others).text
    assert "not both" in send(client, path, **others, q4=["none", "2"]).text
    send(client, path, action="save", **others, q4="none")
    assert 'value="none" checked' in client.get(path).text
    send(client, path, **others, q4="none")
    send(client, link_for(instrument="nhs-before"), **others, q4=["12", "2"])
    assert [answers[3] for *_, answers in stored()] == [[], [2, 12]]


@pytest.mark.parametrize("typed", ["101", "-1", "7,5", "good"])
def test_a_wrong_number_is_shown_again_and_the_rest_is_kept(client, typed):
    load_text("eq5d-5l")
    path = link_for(instrument="eq5d-5l")
    page = send(client, path, q1=5, q2=4, q3=3, q4=2, q5=1, q6=typed, prompted=1)
    assert "Please check your answer" in page.text
    assert (FormFields(page).fields["q6"], FormFields(page).fields["q1"]) == (typed, "5")
    assert stored() == []


def test_a_comment_says_whom_to_call_and_stays_text(client, clinic):
    clinic.phone = "020 7946 0000"
    clinic.save()
    path = link_for(instrument="comment", episode=make_episode(clinic=clinic))
    page = client.get(path)
    assert "Nobody reads this at once" in page.text
    assert "020 7946 0000" in page.text
    send(client, path, action="save", q1="</textarea><b>Sore\r\nwound")
    page = client.get(path)
    assert "<b>" not in page.text
    assert "shorten" in send(client, path, q1="x" * 501).text
    send(client, path, q1="</textarea><b>Sore\r\nwound")
    assert stored() == [("left", "comment", ["</textarea><b>Sore\nwound"])]


def test_a_comment_that_was_deleted_is_not_sent(client):
    path = link_for(instrument="comment")
    send(client, path, action="save", q1="Second thoughts")
    assert THANKS in send(client, path, q1="").text
    assert stored() == []


def test_the_patient_may_say_who_answered(client):
    path = link_for("pain")
    press(client, path, POINTS)
    assert "who answered" in send(client, path, q1=1, q2=2).text
    assert {form.answered_by for form in Response.objects.all()} == {""}
    client.post(path, {"answered_by": "helped"})
    with time_machine.travel(timezone.now() + timedelta(days=1)):
        assert "who answered" not in client.get(path).text
        client.post(path, {"answered_by": "proxy"})
    assert {form.answered_by for form in Response.objects.all()} == {"helped"}


def scheduled(clinic, preset, days_ago, joint="knee"):
    schedule = Schedule.objects.create(clinic=clinic, name=f"{preset} {joint}")
    add_points(schedule, WHOLE_SETS[f"The same set as {preset}"])
    treated = clinic.today() - timedelta(days_ago)
    return make_episode(clinic=clinic, joint=joint, schedule=schedule, treatment_date=treated)


def parts_asked(episode, time_point):
    lead = invitation_for(actor=Origin.COMMAND, episode=episode, time_point=time_point)
    return [part.instrument_id for part in lead.parts.order_by("pk")]


@pytest.mark.parametrize(
    ("preset", "joint", "day", "time_point", "expected"),
    [
        ("NHS England", "hip", -10, "pre", "nhs-before eq5d-3l"),
        ("NHS England", "knee", 185, "6m", "nhs-after eq5d-3l"),
        ("LROI", "hip", -10, "pre", "hoos-ps pain eq5d-5l"),
        ("LROI", "knee", 185, "6m", "koos-ps pain change satisfaction eq5d-5l"),
        ("LROI", "shoulder", 95, "3m", "pain change recommend eq5d-5l"),
        ("the Canton of Zurich", "knee", 370, "12m", "pain satisfaction eq5d-5l"),
    ],
)
def test_the_presets(clinic, preset, joint, day, time_point, expected):
    for code in {"eq5d-3l", "eq5d-5l", "koos-ps", "hoos-ps"} & set(expected.split()):
        load_text(code)
    assert parts_asked(scheduled(clinic, preset, day, joint), time_point) == expected.split()


def test_licensed_forms_reach_nobody_until_their_text_is_loaded(clinic):
    episode = scheduled(clinic, "NHS England", 185)
    assert parts_asked(episode, "6m") == ["nhs-after"]
    with pytest.raises(InputError, match="EQ-5D-3L is not published in English"):
        ask("eq5d-3l")
    load_text("eq5d-3l")
    assert parts_asked(episode, "6m") == ["nhs-after", "eq5d-3l"]


def test_what_came_on_paper_is_not_asked_again(clinic):
    episode = scheduled(clinic, "the Canton of Zurich", 370)
    make_response(episode, [1, 2], clinic.today(), "pain")
    assert parts_asked(episode, "12m") == ["satisfaction"]


def test_a_moved_operation_ends_the_rest_of_the_set(clinic, client):
    episode = scheduled(clinic, "NHS England", 185)
    path = issue_path(invitation_for(actor=Origin.COMMAND, episode=episode, time_point="6m"))
    press(client, path, POINTS)
    update_episode(actor=Origin.COMMAND, episode=episode, treatment_date=clinic.today())
    assert THANKS in client.get(path).text


def invite(*options):
    out = StringIO()
    call_command(
        "invite", "--clinic", "north", "--side", "left", *options, stdout=out, stderr=StringIO()
    )
    return ["/q/" + line.rpartition("/")[2] for line in out.getvalue().splitlines()]


@pytest.mark.parametrize("codes", [("oks", "pain", "change"), ("pain", "oks", "change", "pain")])
def test_the_command_prints_one_link_for_each_patient(clinic, client, codes):
    also = [word for code in codes[1:] for word in ("--also", code)]
    paths = invite("--patient", "A", "--patient", "B", "--instrument", codes[0], *also)
    press(client, paths[1], POINTS)
    send(client, paths[1], q1=9, q2=9)
    assert "Part 1 of 3" in client.get(paths[0]).text
    assert "Part 3 of 3" in client.get(paths[1]).text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--instrument oks --also hoos-ps", "another joint"),
        ("--instrument oks --also eq5d-5l", "not published"),
        ("--instrument oks --also pian", "Use one of: .*pain"),
        ("--instrument pain", "--joint"),
    ],
)
def test_the_command_creates_nothing_if_a_part_is_wrong(clinic, options, message):
    with pytest.raises(CommandError, match=message):
        invite("--patient", "A", *options.split())
    assert not Patient.objects.exists()


def test_the_command_takes_the_only_joint_on_that_side(clinic):
    episode = make_episode(make_patient(clinic, identifier="A"), joint="hip")
    invite("--patient", "A", "--instrument", "pain")
    assert Invitation.objects.get().episode == episode
