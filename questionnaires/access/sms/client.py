"""Handing one text to a gateway, by plain HTTP."""

import json
import ssl
import time
from contextlib import suppress
from email.utils import parsedate_to_datetime
from http.client import HTTPException, HTTPResponse
from typing import Any
from urllib import request
from urllib.error import URLError
from urllib.parse import urlsplit

from questionnaires.access.mail_faults import Fault
from questionnaires.access.sms.faults import TextError
from questionnaires.access.sms.gateways import LOOPBACK, Gateway

LONGEST_REPLY = 100_000
LONGEST_PAUSE_SECONDS = 24 * 3600

BY_STATUS = {401: Fault.LOGIN, 403: Fault.LOGIN, 404: Fault.CONNECTION, 429: Fault.BUSY}


class Client:
    def __init__(self, gateway: Gateway, endpoint: str, timeout: float) -> None:
        self.gateway, self.timeout = gateway, timeout
        self.address = (endpoint or gateway.address).rstrip("/")
        # With no handler for redirects, which would hand the key and the link to another host.
        self.opener = request.OpenerDirector()
        self.opener.add_handler(request.HTTPHandler())
        self.opener.add_handler(request.HTTPSHandler())
        if urlsplit(self.address).hostname not in LOOPBACK:
            self.opener.add_handler(request.ProxyHandler())

    def send(self, number: str, text: str) -> None:
        """Raises `TextError`."""
        post = self.gateway.post(number, text)
        headers = {
            "Authorization": post.authorization,
            "Content-Type": post.content_type,
            "Accept": "application/json",
            "User-Agent": "oxford-proms",
        }
        asked = request.Request(self.address + post.path, post.body.encode(), headers)
        try:
            response = self.opener.open(asked, timeout=self.timeout)
        except URLError as error:  # urllib wraps only what happens before the request is out.
            is_untrusted = isinstance(error.reason, ssl.SSLCertVerificationError)
            fault = Fault.CERTIFICATE if is_untrusted else Fault.CONNECTION
            raise TextError(fault, type(error.reason).__name__) from None
        except (OSError, HTTPException) as error:
            raise TextError(Fault.UNCONFIRMED, type(error).__name__) from None
        with response:
            reply = _body(response)
        # A proxy's own page comes with a 200 too.
        if not (response.status == 201 or (response.status // 100 == 2 and reply is not None)):
            raise self._refusal(response, reply or {})

    def _refusal(self, response: HTTPResponse, reply: dict[str, Any]) -> TextError:
        named, code = self.gateway.refusal(reply)
        match response.status // 100:
            case 4:
                fault = named or BY_STATUS.get(response.status, Fault.POLICY)
            case 5:
                fault = Fault.INTERRUPTED
            case _:
                fault = Fault.CONNECTION
        error = TextError(fault, ", ".join(filter(None, [f"HTTP {response.status}", code])))
        error.retry_after = min(_seconds(response.getheader("Retry-After")), LONGEST_PAUSE_SECONDS)
        return error


def _body(response: HTTPResponse) -> dict[str, Any] | None:
    with suppress(OSError, HTTPException, ValueError):
        if isinstance(reply := json.loads(response.read(LONGEST_REPLY)), dict):
            return reply
    return None


def _seconds(retry_after: str | None) -> float:
    """The header holds a number of seconds or a date (RFC 9110, 10.2.3)."""
    with suppress(ValueError):
        return max(int(retry_after or 0), 0)
    with suppress(ValueError, OverflowError):
        return max(parsedate_to_datetime(str(retry_after)).timestamp() - time.time(), 0)
    return 0
