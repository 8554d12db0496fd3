"""A real mail server on loopback, and a clock that tests move by the day."""

import re
import socket
from datetime import UTC, date, datetime, time, timedelta
from email import message_from_bytes, policy
from io import StringIO

from aiosmtpd.controller import Controller
from django.core.management import CommandError, call_command

from questionnaires.access.audit import Origin
from questionnaires.clinic.episodes import create_episode, update_episode
from tests.factories import make_patient

TREATED = date(2027, 3, 1)


def day(number):
    return TREATED + timedelta(number)


def noon(on):
    return datetime.combine(on, time(12), UTC)


class MailServer:
    def __init__(self):
        self.messages = []
        self.refusals = {}
        """An SMTP reply for each address that is not accepted."""
        self.on_message = lambda: None
        self.controller = None
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        self.url = f"smtp://127.0.0.1:{self.port}"

    def start(self):
        self.controller = Controller(self, "127.0.0.1", self.port, server_hostname="localhost")
        self.controller.start()

    def stop(self):
        if self.controller:
            self.controller.stop()
        self.controller = None

    def take(self):
        taken, self.messages = self.messages, []
        return taken

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address in self.refusals:
            return self.refusals[address]
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        message = message_from_bytes(envelope.content, policy=policy.default)
        (message.recipient,) = envelope.rcpt_tos
        self.messages.append(message)
        self.on_message()
        return "250 OK"


def path_in(message):
    (path,) = re.findall(r"/q/\w+", message.get_content())
    return path


def run_send_due():
    """All that the command printed, and whether it succeeded."""
    output = StringIO()
    try:
        call_command("send_due", stdout=output, stderr=output)
    except CommandError as error:
        return output.getvalue() + str(error), False
    return output.getvalue(), True


def treat(clinic, on=TREATED, patient=None, joint="knee", side="left", **fields):
    """An episode on the clinic's default schedule, of a patient who may be mailed."""
    patient = patient or make_patient(clinic, **{"email": "ann@example.org", **fields})
    is_again = patient.episodes.filter(joint=joint, side=side).exists()
    procedure = "revision" if is_again else "primary"
    return create_episode(
        actor=Origin.COMMAND,
        patient=patient,
        joint=joint,
        side=side,
        treatment_date=on,
        procedure=procedure,
    )


def change(episode, **fields):
    update_episode(actor=Origin.COMMAND, episode=episode, **fields)


def answer_next(client, path, **answers):
    """Sends the part that a link to several now shows."""
    (part,) = set(re.findall(r'name="part" value="(\d+)"', client.get(path).text)) or [""]
    fields = answers or {f"q{number}": 3 for number in range(1, 13)}
    return client.post(path, {**fields, "part": part}, follow=True)


def answer(client, path, points=3):
    fields = {f"q{number}": points for number in range(1, 13)}
    return client.post(path, fields, follow=True)
