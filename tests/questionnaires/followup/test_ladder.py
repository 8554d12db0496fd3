"""Which contact comes next. On the NHS schedule the second form is due from day 183 to 365."""

import pytest
from django.urls import reverse

from questionnaires.access.audit import Origin
from questionnaires.clinic.patients import update_patient
from questionnaires.followup.brought_by import with_brought_by
from questionnaires.followup.invitations import ask_for_form, request_mail, revoke_invitation
from questionnaires.followup.ladder import numbers_to_ring, to_ring
from questionnaires.models import Clinic, Invitation, Response
from questionnaires.models.call import BadNumber
from questionnaires.paper.letters import due_for_letters, write_letter
from questionnaires.phrases import InputError
from questionnaires.responses.calls import record_call
from tests.factories import make_response
from tests.questionnaires.followup.gateway import twilio_error
from tests.questionnaires.followup.support import answer, day, path_in, run_send_due, treat

MOBILE, LANDLINE = "+447700900001", "+441632960001"
WEEKS = (183, 190, 197, 204)


def set_up(clinic, **fields):
    Clinic.objects.filter(pk=clinic.pk).update(**fields)
    clinic.refresh_from_db()


@pytest.fixture
def lists_on(clinic, go_to):
    """The lists that the clinic's one patient is on."""

    def look(number):
        go_to(number)
        clinic.refresh_from_db()
        lists = {"call": to_ring(clinic), "letter": due_for_letters(clinic, everyone=False)}
        return " ".join(name for name, rows in lists.items() if list(rows))

    return look


@pytest.mark.slow
@pytest.mark.parametrize(
    ("order", "patient", "channels"),
    [
        ("mail_then_text", {}, "mail text text"),
        ("in_turn", {}, "mail text mail"),
        ("mail", {}, "mail mail mail"),
        ("text", {}, "text text text"),
        ("mail_then_text", {"mobile": ""}, "mail mail mail"),
        ("mail", {"email": ""}, "text text text"),
        ("no_texts", {"email": ""}, ""),
        ("mail_then_text", {"preferred_channel": "mail"}, "mail mail mail"),
        ("mail", {"preferred_channel": "text"}, "text text text"),
        ("mail", {"preferred_channel": "call"}, ""),
        ("mail", {"preferred_channel": "letter", "street": "1 High St"}, ""),
        ("mail", {"preferred_channel": "letter"}, "mail mail mail"),
        ("text", {"consent": "not_asked"}, ""),
    ],
)
def test_the_order_of_messages(clinic, contacts_on, order, patient, channels):
    set_up(clinic, message_order=order)
    treat(clinic, **{"mobile": MOBILE} | patient)
    assert contacts_on(*WEEKS) == list(zip(WEEKS, channels.split(), strict=False))


def test_with_no_gateway_all_goes_by_mail(clinic, send_on):
    treat(clinic, mobile=MOBILE)
    treat(clinic, email="", mobile=MOBILE)
    assert send_on(*WEEKS) == [183, 190, 197]


def test_with_no_mail_server_all_goes_by_text(clinic, contacts_on, settings):
    settings.EMAIL_URL = ""
    treat(clinic, mobile=MOBILE)
    only_mail = treat(clinic)
    assert contacts_on(183, 190) == [(183, "text"), (190, "text")]
    assert run_send_due()[1] and list(due_for_letters(clinic, everyone=False)) == [only_mail]


def test_a_refused_address_moves_on_to_a_text_at_once(clinic, contacts_on, smtp, lists_on):
    treat(clinic, mobile=MOBILE)
    smtp.refusals["ann@example.org"] = "550 No such user"
    assert contacts_on(183) == [(183, "text")]
    assert lists_on(183) == ""
    assert contacts_on(184, *WEEKS[1:]) == [(190, "text"), (197, "text")]


def test_after_an_opt_out_reminders_go_by_mail(clinic, contacts_on, gateway, lists_on):
    treat(clinic, mobile=MOBILE)
    gateway.refusals[MOBILE] = twilio_error(400, 21610)
    assert contacts_on(183, 190, 197) == [(183, "mail"), (190, "mail"), (197, "mail")]
    assert (len(gateway.requests), lists_on(203), lists_on(204)) == (1, "", "call")


@pytest.mark.parametrize(("code", "lists"), [(21211, "letter"), (21614, "call"), (21408, "call")])
def test_a_refused_number_moves_on_to_staff(clinic, contacts_on, gateway, lists_on, code, lists):
    treat(clinic, email="", mobile=MOBILE)
    gateway.refusals[MOBILE] = twilio_error(400, code)
    assert lists_on(183) == ""
    contacts_on(183)
    assert lists_on(183) == lists


@pytest.mark.slow
@pytest.mark.parametrize(
    ("last_step", "patient", "at_first", "at_last"),
    [
        ("call", {"landline": LANDLINE, "street": "1 High St"}, "", "call"),
        ("call", {}, "", "letter"),
        ("letter", {"landline": LANDLINE, "street": "1 High St"}, "", "letter"),
        ("letter", {"landline": LANDLINE}, "", "call"),
        ("letter_only", {"landline": LANDLINE, "street": "1 High St"}, "", "letter"),
        ("letter_only", {"landline": LANDLINE}, "", "call"),
        ("call", {"email": "", "relative_phone": LANDLINE}, "call", "call"),
        ("call", {"email": ""}, "letter", "letter"),
        ("call", {"consent": "not_asked", "landline": LANDLINE}, "call", "call"),
        ("letter_only", {"preferred_channel": "call", "landline": LANDLINE}, "call", "call"),
        (
            "call",
            {"preferred_channel": "letter", "landline": LANDLINE, "street": "1 High St"},
            "letter",
            "letter",
        ),
        ("call", {"consent": "withdrawn", "landline": LANDLINE}, "", ""),
    ],
)
def test_who_comes_to_staff(clinic, contacts_on, lists_on, last_step, patient, at_first, at_last):
    set_up(clinic, last_step=last_step)
    treat(clinic, **patient)
    assert (lists_on(182), lists_on(183)) == ("", at_first)
    contacts_on(183, 190, 197)
    assert (lists_on(203), lists_on(204), lists_on(366)) == (at_first, at_last, "")


def test_the_last_days_of_a_window_do_not_wait_for_the_ladder(clinic, contacts_on, lists_on):
    treat(clinic, landline=LANDLINE)
    contacts_on(-21, -14, -7)
    assert [lists_on(number) for number in (-5, -4, 0, 1)] == ["", "call", "call", ""]
    lists_on(-4)
    revoke_invitation(actor=Origin.COMMAND, invitation=Invitation.objects.get())
    assert lists_on(-4) == ""


def test_a_reminder_that_is_held_up_is_not_waited_for(clinic, contacts_on, gateway, lists_on):
    treat(clinic, mobile=MOBILE)
    gateway.reply = (503, "", {})
    contacts_on(183, 190, 192)
    assert (lists_on(192), lists_on(193)) == ("", "call")


def test_an_unanswered_letter_is_followed_by_a_call(clinic, clinician, lists_on):
    set_up(clinic, last_step="letter")
    episode = treat(clinic, email="", landline=LANDLINE, street="1 High St")
    lists_on(183)
    write_letter(actor=clinician, episode=episode, instrument="oks")
    assert (lists_on(196), lists_on(197)) == ("letter", "call letter")


def test_a_form_that_staff_sent_outside_a_schedule_climbs_too(clinic, contacts_on, lists_on, go_to):
    go_to(0)
    episode = treat(clinic, None, mobile=MOBILE, consent="not_asked")
    invitation = ask_for_form(actor=Origin.COMMAND, episode=episode, instrument="oks")
    request_mail(actor=Origin.COMMAND, invitation=invitation, channel="text")
    assert lists_on(0) == ""
    assert contacts_on(0, 7, 14) == [(0, "text"), (7, "text"), (14, "text")]
    assert (lists_on(20), lists_on(21)) == ("", "call")
    (row,) = to_ring(clinic)
    assert (row.due_point, row.due_since, row.due_until) == ("pre", day(0), day(59))
    make_response(episode, on=day(21), source="paper")
    assert lists_on(21) == ""


@pytest.fixture
def ring(clinic, clinician, go_to):
    go_to(183)
    patient = treat(clinic, mobile=MOBILE, landline=LANDLINE, preferred_channel="call").patient

    def ring(outcome, **details):
        record_call(actor=clinician, patient=patient, outcome=outcome, **details)

    ring.patient = patient
    return ring


def test_no_answer_keeps_the_patient_listed_and_the_third_adds_a_letter(ring, lists_on):
    lists = []
    for _ in range(3):
        ring("no_answer")
        lists.append(lists_on(183))
    assert lists == ["call", "call", "call letter"]


def test_a_call_back_hides_the_patient_until_its_day(ring, lists_on, clinic):
    for wrong in (None, day(182), day(366)):
        with pytest.raises(InputError, match="until 29 Feb 2028"):
            ring("call_back", call_back_on=wrong)
    ring("call_back", call_back_on=day(190))
    assert [row.call_back_on for row in to_ring(clinic, with_later=True)] == [day(190)]
    assert (lists_on(189), lists_on(190)) == ("", "call")


def test_a_wrong_number_moves_on_and_can_be_taken_back(ring, lists_on, client, clinician):
    with pytest.raises(InputError, match="not one of the numbers"):
        ring("wrong_number")
    ring("wrong_number", number=MOBILE)
    assert (numbers_to_ring(ring.patient), lists_on(183)) == ({"landline": LANDLINE}, "call")
    ring("wrong_number", number=LANDLINE)
    assert lists_on(183) == "letter"

    client.force_login(clinician)
    url = reverse("number_again", args=["north", BadNumber.objects.get(number=LANDLINE).pk])
    assert url in client.get(ring.patient.get_absolute_url()).text
    client.post(url)
    assert lists_on(183) == "call"


def test_a_wrong_mobile_loses_its_links_and_a_new_one_is_texted(
    clinic, clinician, contacts_on, gateway, client
):
    patient = treat(clinic, email="", mobile=MOBILE).patient
    contacts_on(183)
    record_call(actor=clinician, patient=patient, outcome="wrong_number", number=MOBILE)
    assert client.get(gateway.texts[0].path).status_code == 404
    assert contacts_on(190) == []
    update_patient(actor=clinician, patient=patient, mobile="+447700900002")
    assert contacts_on(191) == [(191, "text")]


def test_declining_on_the_telephone_is_a_decline_of_each_form_due(ring, lists_on, clinic):
    treat(clinic, patient=ring.patient, side="right")
    ring("declined")
    assert lists_on(183) == ""
    outcomes = ring.patient.episodes.values_list("steps__outcome", flat=True)
    assert set(outcomes) == {"declined"}
    with pytest.raises(InputError, match="No form is due"):
        ring("no_answer")


@pytest.mark.slow
def test_which_step_brought_each_form_in(clinic, contacts_on, smtp, gateway, client):
    def patient(name, **fields):
        return treat(clinic, identifier=name, **{"email": f"{name}@example.org"} | fields)

    def use_first_mail(name):
        answer(
            client, path_in(next(m for m in smtp.messages if m.recipient.startswith(f"{name}@")))
        )

    patient("mail")
    patient("mail_reminder")
    patient("text_reminder", mobile="+447700900002")
    patient("text", email="", mobile=MOBILE)
    others = {name: patient(name) for name in ("call", "letter", "clinic", "import")}
    contacts_on(183)
    use_first_mail("mail")
    answer(client, gateway.texts[0].path)
    contacts_on(190)
    use_first_mail("mail_reminder")
    use_first_mail("text_reminder")
    for name, source in (("call", "telephone"), ("clinic", "paper"), ("import", "import")):
        make_response(others[name], on=day(190), source=source)
    Response.objects.filter(pk=make_response(others["letter"], on=day(190)).pk).update(
        link_channel="letter"
    )
    found = with_brought_by(Response.objects.all())
    steps = list(found.values_list("episode__patient__identifier", "brought_by"))
    assert len(steps) == 8 and all(name == step for name, step in steps), steps


def test_an_administrator_changes_the_ladder(client, clinic, clinic_admin, contacts_on):
    client.force_login(clinic_admin)
    url = reverse("ladder_settings", args=["north"])
    assert client.get(url).context["steps"] == [
        (0, "E-mail"),
        (7, "Text message"),
        (14, "Text message"),
        (21, "Telephone call"),
    ]
    values = {"message_order": "text", "reminder_limit": 1, "reminder_days": 3}
    page = client.post(url, values | {"last_step": "letter"}, follow=True)
    assert page.context["steps"] == [(0, "Text message"), (3, "Text message"), (6, "Letter")]
    treat(clinic, mobile=MOBILE)
    assert contacts_on(183, 186, 189) == [(183, "text"), (186, "text")]
