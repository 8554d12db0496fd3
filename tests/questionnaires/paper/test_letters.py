import hashlib
from datetime import timedelta

import pytest
import time_machine
from django.db import IntegrityError, connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from questionnaires.followup.invitations import invitation_for
from questionnaires.models import AuditEvent, Invitation, Link
from questionnaires.models.letter import ShortCode
from questionnaires.paper.codes import ALPHABET, normalise
from questionnaires.paper.letters import write_letter
from tests.factories import make_episode, make_invitation, make_response

LETTERS = "/clinics/north/follow-up/letters/"


@pytest.fixture
def letter(clinician, episode):
    return write_letter(actor=clinician, episode=episode, instrument="oks")


def type_code(code, address="192.0.2.1"):
    return Client(enforce_csrf_checks=True).post("/code/", {"code": code}, REMOTE_ADDR=address)


def test_the_typed_code_opens_the_link_of_the_qr_code_without_cookies(letter, settings):
    answer = type_code(f" {letter.code.lower().replace(' ', '-')}. ")
    assert settings.BASE_URL + answer.url == letter.link
    assert "about your left knee only" in Client().get(answer.url).text
    assert not answer.cookies and not Client().get("/code/").cookies


def test_look_alikes_are_read_as_the_character_that_is_printed():
    assert normalise("oOdq iIlL zsgb uÄ７") == "000011112568VA7"
    assert normalise(ALPHABET) == ALPHABET


@pytest.mark.parametrize("code", ["", "   ", "\0", "A" * 5000, "<script>", "0000 0000 0000"])
def test_a_wrong_code_gets_a_message_and_can_be_mended(letter, code):
    page = type_code(code)
    assert page.status_code == 200
    assert 'id="code-error"' in page.text and "<script" not in page.text


def test_the_code_page_speaks_the_language_asked_for(db, client):
    assert "Typ de code uit uw brief" in client.get("/code/", HTTP_ACCEPT_LANGUAGE="nl").text
    assert "kennen wir nicht" in client.post("/code/?language=de", {"code": "x"}).text


def test_a_copy_of_the_database_does_not_give_the_code_away(letter, settings):
    code = normalise(letter.code)
    stored = str([list(model.objects.values()) for model in (ShortCode, Link, AuditEvent)])
    for secret in (
        code,
        letter.link.rsplit("/")[-1],
        hashlib.sha256(code.encode()).hexdigest()[:32],
    ):
        assert secret not in stored
    settings.SECRET_KEY = "another site’s key"
    assert type_code(code).status_code == 200


def test_a_letter_outlives_a_change_of_secret_key(letter, settings):
    settings.SECRET_KEY_FALLBACKS = [settings.SECRET_KEY]
    settings.SECRET_KEY = "the new key"
    assert letter.link.endswith(type_code(letter.code).url)


def test_one_person_mistyping_does_not_lock_out_the_waiting_room(letter):
    wrong = "AAAA" if not letter.code.startswith("AAAA") else "CCCC"
    statuses = [type_code(f"{wrong} {number:08}").status_code for number in range(120)]
    assert statuses == [200] * 10 + [429] * 110
    assert {type_code(letter.code).status_code for _ in range(15)} == {303}


def test_guessing_is_stopped_for_that_address_for_ten_minutes(letter):
    for number in range(100):
        assert type_code(f"{number:04} AAAA AAAA").status_code == 200
    assert type_code(letter.code).status_code == 429
    assert type_code(letter.code, address="192.0.2.2").status_code == 303
    assert Client(REMOTE_ADDR="192.0.2.1").get(letter.link).status_code == 200
    with time_machine.travel(timezone.now() + timedelta(minutes=10, seconds=1)):
        assert type_code(letter.code).status_code == 303


def test_the_code_of_a_lapsed_letter_says_so(letter):
    with time_machine.travel(timezone.now() + timedelta(days=61)):
        assert "no longer works" in Client().get(type_code(letter.code).url).text


def test_letters_and_mail_share_one_invitation(clinician, episode, letter):
    again = write_letter(actor=clinician, episode=episode, instrument="oks")
    assert invitation_for(actor=clinician, episode=episode, time_point="6m") == (
        Invitation.objects.get()
    )
    assert again.code != letter.code
    assert [type_code(each.code).status_code for each in (letter, again)] == [303, 303]


def test_a_letter_never_leads_to_an_invitation_that_is_about_to_lapse(clinician, clinic):
    episode = make_episode(clinic=clinic)
    make_invitation(episode, expires_at=timezone.now() + timedelta(days=2))
    letter = write_letter(actor=clinician, episode=episode, instrument="oks")
    assert letter.last_day >= clinic.today() + timedelta(days=58)


def test_a_letter_leads_to_a_form_that_was_sent_back_for_its_gaps(clinician, episode):
    gaps = make_response(episode, [2] * 8 + [None] * 4, on=episode.clinic.today())
    sent_back = make_invitation(episode)
    Invitation.objects.update(completes=gaps)
    write_letter(actor=clinician, episode=episode, instrument="oks")
    assert ShortCode.objects.get().invitation == sent_back


def test_the_list_offers_those_due_and_ticks_those_without_a_letter(
    staff, due_episode, letter, settings
):
    settings.EMAIL_URL = "smtp://127.0.0.1"
    unreached, mailed, answered = due_episode(), due_episode(email="a@example.org"), due_episode()
    make_response(answered, on=answered.clinic.today())
    page = staff.get(LETTERS)
    assert list(page.context["page"]) == [unreached, letter.episode]
    assert f'value="{unreached.pk}" checked' in page.text
    assert f'value="{letter.episode.pk}" checked' not in page.text
    assert f'value="{letter.episode.pk}" checked' in staff.get(LETTERS, {"tick": "all"}).text
    assert mailed in staff.get(LETTERS, {"show": "all"}).context["page"]
    assert ShortCode.objects.count() == 1


def test_the_list_takes_as_many_queries_for_many_as_for_one(staff, due_episode, episode):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            staff.get(LETTERS)
        return len(captured)

    queries()
    for_one = queries()
    for _ in range(4):
        due_episode()
    assert queries() == for_one


def test_each_ticked_patient_gets_a_letter_in_their_language(staff, due_episode):
    ticked = [due_episode(language="de"), due_episode(language="nl"), make_episode()]
    due_episode()
    page = staff.post(LETTERS, {"episode": [each.pk for each in ticked] + ["x"]})
    assert [letter.episode for letter in page.context["letters"]] == ticked[:2]
    assert "um Ihr linkes Knie" in page.text and "over uw linkerknie" in page.text
    assert "no longer due" in page.text
    assert AuditEvent.objects.filter(verb="printed").count() == 2


def test_one_letter_that_cannot_be_made_does_not_stop_the_rest(staff, due_episode, episode):
    french = due_episode(language="fr")
    page = staff.post(LETTERS, {"episode": [french.pk, episode.pk]})
    assert [letter.episode for letter in page.context["letters"]] == [episode]
    assert f"No letter for {french.patient.identifier}" in page.text


def test_a_patient_who_has_died_gets_no_letter(staff, due_episode):
    url = reverse("episode_letter", args=["north", due_episode(has_died=True).pk])
    assert "cannot be asked" in staff.post(url, {"instrument": "oks"}).text
    assert not ShortCode.objects.exists()


def test_only_letters_and_tablets_have_codes(episode):
    with pytest.raises(IntegrityError):
        ShortCode.objects.create(invitation=make_invitation(episode), digest="d", channel="mail")
