"""Settings that are unsafe on a real site. `check --deploy` lists them and `serve` refuses them."""

import os
from collections.abc import Iterator
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.core import checks

from questionnaires.access.sms.gateways import LOOPBACK

TAG = "oxford_proms"
NEW_KEY = "python3 -c 'import secrets; print(secrets.token_urlsafe(48))'"


def is_public() -> bool:
    return urlsplit(settings.BASE_URL).hostname not in LOOPBACK


@checks.register(TAG, deploy=True)
def check_settings(**kwargs: Any) -> list[checks.CheckMessage]:
    problems = [*_problems_anywhere(), *(_problems_in_public() if is_public() else ())]
    return [checks.Error(problem, hint=fix, id="oxford_proms.E001") for problem, fix in problems]


def _problems_anywhere() -> Iterator[tuple[str, str]]:
    if settings.DEBUG:
        yield "Debug pages would show patient data.", "Unset OXFORD_PROMS_DEBUG."
    if settings.DEMO:
        yield "Demo mode turns two-step sign-in off.", "Unset OXFORD_PROMS_DEMO."
    if len(settings.SECRET_KEY) < 50 or len(set(settings.SECRET_KEY)) < 5:
        yield (
            "The secret key could be guessed.",
            f"Set OXFORD_PROMS_SECRET_KEY to at least 50 random characters, from {NEW_KEY}",
        )
    if settings.EMAIL_BACKEND.endswith("console.EmailBackend"):
        yield (
            "Mail would be printed, so patients' links would reach the log.",
            "Set EMAIL_URL to a mail server, as in smtp+tls://user:password@mail.example.org:587",
        )


def _problems_in_public() -> Iterator[tuple[str, str]]:
    if not settings.BASE_URL.startswith("https://"):
        yield (
            "Answers and passwords would cross the network unencrypted.",
            "Put a TLS proxy in front and set OXFORD_PROMS_URL to its https:// address.",
        )
    elif settings.PROXY_COUNT < 1:
        yield (
            "Without a trusted proxy, no request can be recognised as encrypted.",
            "Set OXFORD_PROMS_PROXY_COUNT to the number of proxies in front, usually 1.",
        )
    is_shared = settings.DATABASES["default"]["ENGINE"].endswith("postgresql")
    if is_shared and not os.environ.get("OXFORD_PROMS_SECRET_KEY"):
        yield (
            "Each server on this database would make up a secret key of its own.",
            "Set OXFORD_PROMS_SECRET_KEY on every server to the same value: the contents of "
            f"{settings.DATA_DIR / 'secret-key'}, or on a new site the output of {NEW_KEY}",
        )
    if settings.EMAIL_URL and settings.DEFAULT_FROM_EMAIL.endswith("@localhost"):
        yield (
            "Mail would come from an address that does not exist.",
            "Set OXFORD_PROMS_FROM_EMAIL to an address that your mail server may send from.",
        )
