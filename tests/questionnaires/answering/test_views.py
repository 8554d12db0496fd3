import re
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime, timedelta
from threading import Barrier

import pytest
import time_machine
from django.core import serializers
from django.db import connection
from django.test import Client

from questionnaires.access.audit import Origin
from questionnaires.followup.invitations import revoke_invitation
from questionnaires.followup.links import digest, issue_path
from questionnaires.models import Invitation, Link, Response
from questionnaires.paper.codes import letter_token
from questionnaires.wording.published import live_wordings
from tests.factories import (
    make_clinic,
    make_episode,
    make_invitation,
    make_patient,
    make_response,
)
from tests.questionnaires.answering.support import POINTS, THANKS, press, ticked
from tests.site import answer_fields, hidden_fields

pytestmark = pytest.mark.django_db


def test_a_full_form_is_stored_with_its_wording(client, path, invitation):
    assert THANKS in press(client, path, POINTS).text
    response = Response.objects.get()
    assert response.answers == POINTS
    assert (response.episode, response.wording) == (invitation.episode, live_wordings("oks")["en"])
    assert not client.cookies


def test_the_date_is_the_clinics(client):
    episode = make_episode(clinic=make_clinic(time_zone="Europe/Amsterdam"))
    with time_machine.travel(datetime(2026, 6, 30, 22, 30, tzinfo=UTC)):
        press(client, issue_path(make_invitation(episode)), POINTS)
    assert Response.objects.get().completed_on == date(2026, 7, 1)


def test_the_form_shows_no_name_and_no_earlier_answers(client):
    patient = make_patient(family_name="Okafor", given_name="Ngozi", identifier="H-77123")
    episode = make_episode(patient, side="right")
    make_response(episode, POINTS)
    page = client.get(issue_path(make_invitation(episode)))
    assert not re.search("Okafor|Ngozi|H-77123", page.text)
    assert ticked(page) == {}
    assert "your right knee" in page.text


def test_a_mail_scanner_uses_nothing_up(client, path, invitation):
    before = serializers.serialize("json", Invitation.objects.all())
    for suffix in ("", "?step=decline", "?step=saved", "?step=check", "?action=decline"):
        assert client.head(path + suffix).status_code == 200
        assert client.get(path + suffix).status_code == 200
    assert serializers.serialize("json", Invitation.objects.all()) == before


def test_skipped_questions_get_one_prompt_and_are_stored_as_gaps(client, path):
    points = [4, None, *POINTS[2:11], None]
    prompt = press(client, path, points)
    assert re.findall(r'href="#id_(q\d+)"', prompt.text) == ["q2", "q12"]
    assert ticked(prompt) == answer_fields(points)
    assert not Response.objects.exists()
    assert THANKS in press(client, path, points, page=prompt).text
    assert Response.objects.get().answers == points


def test_a_form_in_another_order_is_stored_by_topic(client):
    path = issue_path(make_invitation(make_episode(joint="shoulder"), language="nl"))
    shown = list(dict.fromkeys(re.findall(r'name="q(\d+)"', client.get(path).text)))
    assert shown == ["1", "8", "11", "12", "2", "3", "4", "5", "6", "7", "9", "10"]
    prompt = press(client, path, [*POINTS[:7], None, *POINTS[8:]])
    assert 'href="#id_q8">Vraag 2<' in prompt.text


def test_the_short_form_stores_eight_answers(client):
    press(client, issue_path(make_invitation(instrument="oks-apq")), POINTS)
    assert Response.objects.get().answers == POINTS[:8]


def test_answers_survive_a_language_switch(client, path):
    page = press(client, path, POINTS, switch="de")
    assert '<html lang="de">' in page.text
    assert ticked(page) == answer_fields(POINTS)
    assert not Response.objects.exists()
    assert "Vielen Dank" in press(client, path, POINTS, page=page).text
    assert Response.objects.get().language == "de"


def test_the_browsers_language_does_not_mix_into_the_form(client):
    page = client.get(issue_path(make_invitation(language="nl")), headers={"accept-language": "de"})
    assert "Linkerknie" in page.text
    assert "Vraag 1 van 12" in page.text
    assert page["Content-Language"] == "nl"


def test_answers_survive_a_validation_message(client, path):
    page = press(client, path, [9, *POINTS[1:]])
    assert "Question 1: Please choose one of the five answers." in page.text
    assert ticked(page) == answer_fields([None, *POINTS[1:]])
    assert not Response.objects.exists()


def test_saved_answers_come_back_on_another_device(client, path):
    assert "Your answers are saved" in press(client, path, POINTS[:5], action="save").text
    assert ticked(Client().get(path)) == answer_fields(POINTS[:5])


def test_a_stale_tab_does_not_wipe_what_another_saved(client, path):
    stale = client.get(path)
    press(client, path, POINTS[:5], action="autosave")
    press(client, path, [0], page=stale, action="autosave")
    assert ticked(client.get(path)) == answer_fields([0, *POINTS[1:5]])


def test_sending_again_changes_nothing_and_thanks_calmly(client, path):
    form = client.get(path)
    press(client, path, POINTS, page=form)
    assert THANKS in press(client, path, [0] * 12, page=form).text
    assert THANKS in client.get(path).text
    assert Response.objects.get().answers == POINTS
    assert Invitation.objects.get().draft == {}


@pytest.mark.django_db(transaction=True)
def test_simultaneous_sends_store_one_response(path):
    start = Barrier(5)

    def send(points):
        start.wait()
        try:
            return Client().post(path, answer_fields([points] * 12), follow=True).text
        finally:
            connection.close()

    with ThreadPoolExecutor(5) as pool:
        assert all(THANKS in text for text in pool.map(send, range(5)))
    assert len(set(Response.objects.get().answers)) == 1


def test_declining_is_confirmed_first_and_drops_the_draft(client, path, invitation):
    question = press(client, path, POINTS[:3], action="ask_to_decline")
    assert ticked(client.get(path)) == answer_fields(POINTS[:3])
    assert "chosen not to take part" in press(client, path, page=question, action="decline").text
    invitation.refresh_from_db()
    assert (invitation.status, invitation.draft) == ("declined", {})


def test_an_expired_link_says_whom_to_ask_and_stores_nothing(client):
    invitation = make_invitation(make_episode(clinic=make_clinic(phone="020 7946 0000")))
    path = issue_path(invitation)
    with time_machine.travel(invitation.expires_at + timedelta(seconds=1)):
        page = press(client, path, POINTS)
    assert page.status_code == 410
    assert "020 7946 0000" in page.text
    assert not Response.objects.exists()


def test_a_revoked_link_stores_nothing(client, path, invitation):
    form = client.get(path)
    revoke_invitation(actor=Origin.COMMAND, invitation=invitation)
    assert press(client, path, POINTS, page=form).status_code == 410
    assert not Response.objects.exists()


@pytest.mark.parametrize("wrong", ["/q/", "/q/abc", "/q/%00", "/q/a/b", "/q/" + "x" * 2000])
def test_a_mistyped_link_gets_a_kind_page_in_the_browsers_language(client, wrong):
    page = client.get(wrong, headers={"accept-language": "de"})
    assert page.status_code == 404
    assert "Wir finden diesen Fragebogen nicht" in page.text


ENDINGS = [
    "/",
    ").",
    "%0D%0A",
    "&data=05%7C02%7Cabc&reserved=0",
    "%20Please%20answer",
    "abc",
    "%3E",
]
BREAKS = ["%0A", "%0D%0A%20", "%250D%250A", "=%0D%0A", "=0A", "%3Cbr%3E", "%E2%80%8B", "%C2%AD"]


@pytest.mark.parametrize("source", ["mail", "letter"])
@pytest.mark.parametrize(
    "mangle",
    [
        str.upper,
        *(lambda path, end=end: path + end for end in ENDINGS),
        *(lambda path, gap=gap: path[:15] + gap + path[15:] for gap in BREAKS),
    ],
)
def test_a_link_survives_what_mail_programs_do_to_it(client, path, source, mangle):
    if source == "letter":
        token = letter_token("ACEF 0123 HJKM")
        Link.objects.update(digest=digest(token))
        path = f"/q/{token}"
    assert f'action="{path}"' in client.get(mangle(path)).text.lower()
    assert THANKS in press(client, mangle(path), POINTS).text


def test_a_browser_is_told_not_to_translate_the_wording(client, path):
    html = client.get(path).text
    assert html.count('<div class="answers row" translate="no">') == 12
    assert len(re.findall(r'<span translate="no">[^\n]*</span></legend>', html)) == 12


@pytest.mark.parametrize(("other", "is_named"), [("Pair@example.org", True), ("x@a.org", False)])
def test_only_a_shared_address_puts_the_given_name_on_the_pages(client, clinic, other, is_named):
    make_patient(clinic, given_name="Bert", email=other)
    ada = make_patient(clinic, given_name="Ada", family_name="Okafor", email="pair@example.org")
    path = issue_path(make_invitation(make_episode(ada)))
    for page in (client.get(path), client.get(f"{path}?step=decline"), press(client, path, POINTS)):
        assert ("This form is for Ada." in page.text) == is_named
        assert not re.search("Okafor|Bert", page.text)


def test_the_database_holds_no_token(path):
    assert path.removeprefix("/q/") not in serializers.serialize("json", Link.objects.all())


def test_the_stored_digest_is_no_link(client, path):
    assert client.get(f"/q/{Link.objects.get().digest}").status_code == 404


def test_the_link_reaches_no_referrer_or_cache(client, path):
    page = client.get(path)
    assert page["Referrer-Policy"] == "no-referrer"
    assert "no-store" in page["Cache-Control"]


def test_another_instruments_wording_is_not_believed(client, path):
    client.post(path, {**answer_fields(POINTS), "wording": live_wordings("ohs")["de"].pk})
    assert Response.objects.get().wording == live_wordings("oks")["en"]


def test_wrong_links_are_limited_without_locking_out_the_waiting_room(client, path):
    with time_machine.travel(datetime.now(UTC), tick=False):
        statuses = [client.get("/q/wrong").status_code for _ in range(61)]
        assert statuses == [404] * 60 + [429]
        assert THANKS in press(client, path, POINTS).text


def test_a_flood_of_saves_is_refused_but_the_form_can_still_be_sent(client, path):
    with time_machine.travel(datetime.now(UTC), tick=False):
        saves = [client.post(path, {"q1": 4, "action": "autosave"}) for _ in range(121)]
        assert [save.status_code for save in saves] == [204] * 120 + [429]
        assert THANKS in press(client, path, POINTS).text


def test_an_oversized_request_is_refused(client, path):
    page = client.post(path, {"q1": "4" * 17_000})
    assert page.status_code == 413
    assert "16.0\xa0KB" in page.text


@pytest.mark.skipif(connection.vendor != "sqlite", reason="Fills an SQLite file")
@pytest.mark.django_db(transaction=True)
def test_on_a_full_disk_the_page_keeps_the_answers_for_another_try(client, path):
    with connection.cursor() as cursor:
        # SQLite then fails as it does on a full disk, as soon as the file has to grow.
        cursor.execute("CREATE TABLE ballast (weight)")
        cursor.execute(
            "CREATE TRIGGER grow AFTER INSERT ON questionnaires_response "
            "BEGIN INSERT INTO ballast VALUES (zeroblob(50000000)); END"
        )
        cursor.execute("PRAGMA max_page_count = 1")
        try:
            page = press(client, path, POINTS)
        finally:
            cursor.execute("PRAGMA max_page_count = 1000000")
            cursor.execute("DROP TRIGGER grow")
            cursor.execute("DROP TABLE ballast")
    assert page.status_code == 503
    assert not Response.objects.exists()
    assert THANKS in client.post(path, hidden_fields(page.text), follow=True).text
    assert Response.objects.get().answers == POINTS
