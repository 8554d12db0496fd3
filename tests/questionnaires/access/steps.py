"""What a member of staff does, as requests."""

import base64
import hmac
import re
import threading
import time

from django.test import Client

from tests.factories import PASSWORD

NEW_PASSWORD = "purple lantern over water"


def signed_in(user):
    client = Client()
    client.force_login(user)
    return client


def sign_in(client, name, password=PASSWORD, path="/sign-in/", **request):
    return client.post(path, {"username": name, "password": password}, **request)


def is_in(client):
    return client.get("/account/").status_code == 200


def app_code(key, steps_ahead=0):
    """What an authenticator app shows, worked out as in RFC 6238 and without django-otp."""
    counter = (int(time.time()) // 30 + steps_ahead).to_bytes(8)
    digest = hmac.digest(base64.b32decode(key.replace(" ", "")), counter, "sha1")
    number = int.from_bytes(digest[digest[-1] % 16 :][:4]) % 2**31
    return f"{number % 10**6:06}"


def shown_key(client):
    return re.search(r'access-key"[^>]*>([^<]+)', client.get("/account/two-step/").text)[1]


def shown_codes(response):
    return re.findall(r"<code>(\w{4}-\w{4}-\w{4})</code>", response.text)


def enrol(client):
    """Returns the app's key and the recovery codes."""
    key = shown_key(client)
    answers = {"code": app_code(key), "password": PASSWORD}
    return key, shown_codes(client.post("/account/two-step/", answers, follow=True))


def link_in(text):
    return re.search(r"https?://[^/\s]+(/password/[\w-]+/[\w-]+/)", text)[1]


def choose_password(link, password=NEW_PASSWORD):
    """Whether the link and the password were accepted."""
    client = Client()
    form = client.get(link, follow=True).request["PATH_INFO"]
    return (
        client.post(form, {"new_password1": password, "new_password2": password}).status_code == 302
    )


def wait_for_mail():
    for thread in threading.enumerate():
        if thread.name == "staff mail":
            thread.join()
