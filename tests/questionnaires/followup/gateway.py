"""A stand-in on loopback for Twilio and GOV.UK Notify, which checks requests as their docs say."""

import base64
import hashlib
import hmac
import json
import re
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import parse_qsl

SID, TOKEN = "AC" + "0123456789abcdef" * 2, "t0ken"
SERVICE, SECRET = "26785a09-ab16-4eb0-8407-a37497a57506", "3d844edf-8d35-48ac-975b-e847b4f122b0"
TEMPLATE = "f33517ff-2a88-4f6e-b855-c550268ce08a"
TWILIO_URL = f"twilio://{SID}:{TOKEN}@?from=Clinic"
NOTIFY_URL = f"notify://my-key_1-{SERVICE}-{SECRET}@?template={TEMPLATE}"

HANG_UP, SILENCE = "hang up", "silence"


class Text(NamedTuple):
    number: str
    body: str

    @property
    def path(self):
        (path,) = re.findall(r"/q/\w+", self.body)
        return path


def twilio_error(status, code, **headers):
    return status, {"code": code, "message": "About +447700900001", "status": status}, headers


def notify_error(status, kind, message):
    return status, {"errors": [{"error": kind, "message": message}], "status_code": status}, {}


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        gateway = self.server
        body = self.rfile.read(int(self.headers["Content-Length"])).decode()
        text, reply = (self.notify if self.path.startswith("/v2/") else self.twilio)(body)
        gateway.requests.append(text)
        reply = reply or gateway.reply or gateway.refusals.get(text.number)
        if reply in (None, HANG_UP, SILENCE):
            gateway.texts.append(text)
            gateway.on_text()
        if reply == SILENCE:
            gateway.is_ending.wait(5)
        if reply in (HANG_UP, SILENCE):
            return
        status, content, headers = reply or (201, {"status": "queued"}, {})
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name.replace("_", "-"), value)
        self.end_headers()
        self.wfile.write((content if isinstance(content, str) else json.dumps(content)).encode())

    def twilio(self, body):
        self.server.fields = fields = dict(parse_qsl(body))
        text = Text(fields["To"], fields["Body"])
        login = base64.b64decode(self.headers["Authorization"].removeprefix("Basic ")).decode()
        if login != self.server.login:
            return text, twilio_error(401, 20003)
        is_form = self.headers["Content-Type"] == "application/x-www-form-urlencoded"
        is_right = is_form and self.path == f"/2010-04-01/Accounts/{SID}/Messages.json"
        return text, None if is_right else twilio_error(404, 20404)

    def notify(self, body):
        self.server.fields = fields = json.loads(body)
        text = Text(fields["phone_number"], fields["personalisation"]["message"])
        signed, _, signature = self.headers["Authorization"].removeprefix("Bearer ").rpartition(".")
        header, claims = (json.loads(_decoded(part)) for part in signed.split("."))
        expected = hmac.new(SECRET.encode(), signed.encode(), hashlib.sha256).digest()
        if (header["alg"], claims["iss"], _decoded(signature)) != ("HS256", SERVICE, expected):
            return text, notify_error(403, "AuthError", "Invalid token: API key not found")
        assert abs(claims["iat"] - time.time()) < 30
        assert (self.path, fields["template_id"]) == ("/v2/notifications/sms", TEMPLATE)
        return text, None

    def log_message(self, *args):
        pass


def _decoded(part):
    return base64.urlsafe_b64decode(part + "=" * (-len(part) % 4))


class Gateway(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.login = f"{SID}:{TOKEN}"
        self.requests, self.texts = [], []
        self.reply = None
        """For every request: a status, a body and headers, or HANG_UP or SILENCE."""
        self.refusals = {}
        """The same, by number."""
        self.on_text = lambda: None
        self.is_ending = threading.Event()

    def take(self):
        taken, self.texts = self.texts, []
        return taken


@contextmanager
def text_gateway(settings):
    with Gateway() as gateway:
        settings.SMS_URL, settings.SMS_ENDPOINT = TWILIO_URL, gateway.url
        threading.Thread(target=gateway.serve_forever, args=[0.005], daemon=True).start()
        try:
            yield gateway
        finally:
            gateway.is_ending.set()
            gateway.shutdown()
