"""What each gateway wants to be sent, and what its refusals mean."""

import base64
import hmac
import json
import re
import time
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol
from urllib.parse import quote, unquote, urlencode, urlsplit

from questionnaires.access.mail_faults import Fault

LOOPBACK = ("127.0.0.1", "localhost", "::1")
UUID = r"[0-9a-fA-F]{8}(?:-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}"


class Post(NamedTuple):
    path: str
    authorization: str
    content_type: str
    body: str


class Gateway(Protocol):
    name: str
    address: str

    def post(self, number: str, text: str) -> Post: ...

    def refusal(self, reply: dict[str, Any]) -> tuple[Fault | None, str]:
        """The fault, if the reply's body tells it, and the gateway's code for it."""


@dataclass
class Twilio:
    user: str
    token: str = field(repr=False)
    sender: str
    account: str

    name = "Twilio"
    address = "https://api.twilio.com"
    FAULTS = {
        Fault.BAD_NUMBER: (21211, 21265),
        Fault.NOT_MOBILE: (21614, 21635),
        Fault.OPTED_OUT: (21610,),
        Fault.LOGIN: (20003,),
        Fault.SENDER: (21212, 21606, 21659),
        Fault.BUSY: (20429, 21611),
        Fault.DAILY_LIMIT: (63038,),
        Fault.MESSAGE: (21266, 21408, 21612, 21617),
    }

    def post(self, number: str, text: str) -> Post:
        is_service = re.fullmatch(r"MG[0-9a-f]{32}", self.sender)
        sender = {"MessagingServiceSid" if is_service else "From": self.sender}
        return Post(
            f"/2010-04-01/Accounts/{quote(self.account, safe='')}/Messages.json",
            "Basic " + base64.b64encode(f"{self.user}:{self.token}".encode()).decode(),
            "application/x-www-form-urlencoded",
            urlencode({"To": number, **sender, "Body": text}),
        )

    def refusal(self, reply: dict[str, Any]) -> tuple[Fault | None, str]:
        if not re.fullmatch(r"[0-9]{5}", code := str(reply.get("code"))):
            return None, ""
        faults = (fault for fault, codes in self.FAULTS.items() if int(code) in codes)
        return next(faults, None), f"error {code}"


@dataclass
class Notify:
    service: str
    secret: str = field(repr=False)
    template: str
    sender: str

    name = "GOV.UK Notify"
    address = "https://api.notifications.service.gov.uk"
    FAULTS = {
        Fault.NOT_MOBILE: r"not a uk mobile",
        Fault.BAD_NUMBER: r"validationerror phone_number (?!is a required)|invalidphoneerror",
        Fault.CLOCK: r"system clock",
        Fault.DAILY_LIMIT: r"toomanyrequestserror",
        Fault.MESSAGE: r"international|too long|longer than",
        Fault.SENDER: r"template|personalisation|sms_sender_id",
    }

    def post(self, number: str, text: str) -> Post:
        body = {
            "phone_number": number,
            "template_id": self.template,
            "personalisation": {"message": text},
            **({"sms_sender_id": self.sender} if self.sender else {}),
        }
        return Post(
            "/v2/notifications/sms", f"Bearer {self._token()}", "application/json", json.dumps(body)
        )

    def _token(self) -> str:
        """A JSON Web Token (RFC 7519), which Notify accepts for 30 seconds."""
        parts = {"typ": "JWT", "alg": "HS256"}, {"iss": self.service, "iat": int(time.time())}
        signed = b".".join(_base64(json.dumps(part).encode()) for part in parts)
        return (
            signed + b"." + _base64(hmac.digest(self.secret.encode(), signed, "sha256"))
        ).decode()

    def refusal(self, reply: dict[str, Any]) -> tuple[Fault | None, str]:
        match reply:
            case {"errors": [{"error": str(kind), "message": str(message)}, *_]}:
                words = f"{kind} {message}".lower()
                faults = (fault for fault, sign in self.FAULTS.items() if re.search(sign, words))
                return next(faults, None), kind if re.fullmatch(r"[A-Za-z]+Error", kind) else ""
        return None, ""


def _base64(data: bytes) -> bytes:
    return base64.urlsafe_b64encode(data).rstrip(b"=")


def gateway_at(url: str) -> Gateway:
    """The ValueError never repeats the URL, which holds a secret.

    The secret ends at the last @, so it may hold any character. A + stays a plus.
    """
    parts = re.fullmatch(r"(\w+)://(.*)@/?\?([^@]*)", url.strip())
    secret, query = (parts[2], parts[3]) if parts else ("", "")
    pairs = (pair.partition("=") for pair in query.split("&") if pair)
    options = {name: unquote(value) for name, _, value in pairs}
    match url.strip().partition("://")[0].lower():
        case "twilio":
            return _twilio(secret, options)
        case "notify":
            return _notify(unquote(secret), options)
    raise ValueError(
        "SMS_URL must look like twilio://SID:TOKEN@?from=NAME or "
        "notify://API_KEY@?template=TEMPLATE_ID"
    )


def _twilio(secret: str, options: dict[str, str]) -> Twilio:
    user, _, token = map(unquote, secret.partition(":"))
    if not (user and token and options.get("from")) or options.keys() - {"from", "account"}:
        raise ValueError(
            "SMS_URL must look like twilio://SID:TOKEN@?from=NAME, with the account's SID and "
            "auth token, and the name, number or messaging service that texts come from."
        )
    if user.startswith("SK") and not options.get("account"):
        raise ValueError("SMS_URL holds a Twilio API key, so add &account= and the account's SID.")
    return Twilio(user, token, options["from"], options.get("account") or user)


def _notify(key: str, options: dict[str, str]) -> Notify:
    # A key is issued as its name, the service's ID and the secret, joined by hyphens.
    parts = re.fullmatch(rf".*({UUID})[-:]({UUID})", key)
    are_ids = all(re.fullmatch(UUID, value) for value in options.values())
    if not (parts and are_ids and options.keys() - {"sender"} == {"template"}):
        raise ValueError(
            "SMS_URL must look like notify://API_KEY@?template=TEMPLATE_ID, with the whole key as "
            "GOV.UK Notify issued it, and the ID of a text template that holds just ((message)). "
            "&sender=SENDER_ID may follow."
        )
    return Notify(parts[1], parts[2], options["template"], options.get("sender", ""))


def check_endpoint(endpoint: str) -> None:
    with suppress(ValueError):
        parts = urlsplit(endpoint)
        is_safe = parts.scheme == "https" or (parts.scheme == "http" and parts.hostname in LOOPBACK)
        is_plain = endpoint.isascii() and not set(endpoint) & set("@?# \t\r\n")
        if is_safe and is_plain and parts.hostname and parts.port != 0:
            return
    raise ValueError(
        "OXFORD_PROMS_SMS_ENDPOINT must be an address such as https://sms.example.org. "
        "Only one on this machine may begin with http://, since texts hold patients' links."
    )
