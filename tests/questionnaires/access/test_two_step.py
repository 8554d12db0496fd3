from datetime import timedelta

import pytest
import time_machine
from django.test import Client
from django.utils import timezone
from django_otp.plugins.otp_static.models import StaticToken

from questionnaires.models import AuditEvent
from tests.factories import PASSWORD
from tests.questionnaires.access.steps import (
    app_code,
    enrol,
    is_in,
    shown_codes,
    shown_key,
    sign_in,
    signed_in,
)

pytestmark = pytest.mark.usefixtures("totp_required")


@pytest.fixture(autouse=True)
def clock():
    with time_machine.travel(timezone.now(), tick=False) as traveller:
        yield traveller


def enters(user, code):
    client = Client()
    sign_in(client, user.username)
    assert client.post("/sign-in/code/", {"code": code}).status_code in (200, 302)
    return is_in(client)


def test_the_tests_own_authenticator_gives_the_code_in_rfc_6238(clock):
    clock.move_to(59)
    assert app_code("GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ") == "287082"


def test_a_new_user_must_set_up_an_app_and_then_gets_ten_codes(client, clinician):
    sign_in(client, clinician.username)
    assert client.get("/account/").url == "/account/two-step/?next=/account/"
    client.post("/account/two-step/", {"code": app_code(shown_key(client), 5)})
    assert not is_in(client)
    assert not AuditEvent.objects.filter(verb="signed_in").exists()
    _key, codes = enrol(client)
    assert len(set(codes)) == 10
    assert is_in(client)
    assert AuditEvent.objects.get(verb="signed_in").details["method"] == "app"


def test_two_people_with_the_password_are_not_shown_the_same_key(clinician):
    assert shown_key(signed_in(clinician)) != shown_key(signed_in(clinician))


def test_the_password_alone_cannot_replace_an_app(clinician):
    intruder = signed_in(clinician)
    key = shown_key(intruder)
    enrol(signed_in(clinician))
    reply = intruder.post("/account/two-step/", {"code": app_code(key), "password": PASSWORD})
    assert reply.url.startswith("/sign-in/code/")
    assert not is_in(intruder)


def test_a_code_from_the_app_works_once(clinician, clock):
    key, _codes = enrol(signed_in(clinician))
    assert not enters(clinician, app_code(key))
    clock.shift(60)
    code = app_code(key)
    assert enters(clinician, f"{code[:3]} {code[3:]}")
    assert not enters(clinician, code)


def test_signing_in_again_asks_for_a_code_again(client, clinician):
    sign_in(client, clinician.username)
    enrol(client)
    sign_in(client, clinician.username)
    assert not is_in(client)


def test_each_wrong_code_doubles_the_wait(clinician, clock):
    key, _codes = enrol(signed_in(clinician))
    for attempt in range(10):
        clock.shift(2**attempt)
        assert not enters(clinician, app_code(key, 9))
    clock.shift(timedelta(minutes=8))
    assert not enters(clinician, app_code(key))
    clock.shift(timedelta(minutes=1))
    assert enters(clinician, app_code(key))


@pytest.mark.parametrize("code", ["", "\0", "²³", "--", "9" * 5000, "٠١٢٣٤٥"])
def test_nonsense_is_just_a_wrong_code(clinician, code):
    client = signed_in(clinician)
    shown_key(client)
    assert client.post("/account/two-step/", {"code": code}).status_code == 200
    enrol(client)
    assert not enters(clinician, code)


def test_a_recovery_code_works_once_and_is_not_stored(clinician):
    _key, codes = enrol(signed_in(clinician))
    stored = set(StaticToken.objects.values_list("token", flat=True))
    assert not stored & {*codes, *(code.replace("-", "") for code in codes)}
    assert enters(clinician, codes[0].upper())
    assert not enters(clinician, codes[0])


def test_recovery_codes_are_shown_until_they_are_saved(clinician):
    client = signed_in(clinician)
    key, codes = enrol(client)
    second_click = client.post("/account/two-step/", {"code": app_code(key)}, follow=True)
    assert shown_codes(second_click) == codes
    client.post("/account/recovery-codes/")
    assert client.get("/account/recovery-codes/").url == "/account/"


def test_new_recovery_codes_need_the_password_and_end_the_old(clinician, clock):
    client = signed_in(clinician)
    _key, old = enrol(client)
    page = "/account/recovery-codes/new/"
    assert "not your current password" in client.post(page, {"password": "wrong"}).text
    new = shown_codes(client.post(page, {"password": PASSWORD}, follow=True))
    assert enters(clinician, new[0])
    assert not enters(clinician, old[0])


def test_a_new_phone_needs_the_password_and_shuts_out_the_old(clinician, clock):
    client, elsewhere = signed_in(clinician), signed_in(clinician)
    old, _codes = enrol(client)
    elsewhere.post("/sign-in/code/", {"code": app_code(old, 1)})
    assert is_in(elsewhere)
    assert (
        client.post("/account/two-step/", {"code": app_code(shown_key(client))}).status_code == 200
    )
    new, _codes = enrol(client)
    clock.shift(90)
    assert not is_in(elsewhere)
    assert not enters(clinician, app_code(old))
    clock.shift(2)
    assert enters(clinician, app_code(new))


def test_it_can_be_turned_off_only_where_it_is_not_required(clinician, settings):
    client = signed_in(clinician)
    enrol(client)
    assert client.post("/account/two-step/off/", {"password": PASSWORD}).status_code == 403
    settings.REQUIRE_TOTP = False
    assert not is_in(signed_in(clinician))
    client.post("/account/two-step/off/", {"password": PASSWORD})
    assert is_in(signed_in(clinician))


def test_the_demo_needs_no_second_step(clinician, settings):
    settings.DEMO = True
    assert is_in(signed_in(clinician))
