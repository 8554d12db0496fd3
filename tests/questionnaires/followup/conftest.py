import pytest
import time_machine

from questionnaires.followup.presets import add_preset_schedules
from tests.questionnaires.followup.gateway import text_gateway
from tests.questionnaires.followup.scripted_server import scripted_server, use_mail_server
from tests.questionnaires.followup.support import MailServer, day, noon, run_send_due


@pytest.fixture
def clinic(clinic):
    """On the NHS schedule: sent on days -21 and 183, in windows of -126 to 0 and 180 to 365."""
    add_preset_schedules(clinic)
    return clinic


@pytest.fixture
def clock():
    with time_machine.travel(noon(day(-200))) as traveller:
        yield traveller


@pytest.fixture
def go_to(clock):
    return lambda number: clock.move_to(noon(day(number)))


@pytest.fixture
def smtp(settings):
    server = MailServer()
    use_mail_server(settings, server.url)
    server.start()
    yield server
    server.stop()


@pytest.fixture
def send_on(smtp, go_to):
    """Runs send_due on each of the days, and returns the day of each message that arrived."""

    def send(*numbers):
        days = []
        for number in numbers:
            go_to(number)
            before = len(smtp.messages)
            output, succeeded = run_send_due()
            assert succeeded, output
            days += [number] * (len(smtp.messages) - before)
        return days

    return send


@pytest.fixture
def server(settings):
    with scripted_server(settings) as server:
        yield server


@pytest.fixture
def gateway(settings):
    with text_gateway(settings) as gateway:
        yield gateway


@pytest.fixture
def contacts_on(smtp, gateway, go_to):
    """Runs send_due on each of the days, and returns the day and channel of what arrived."""

    def send(*numbers):
        contacts = []
        for number in numbers:
            go_to(number)
            mails, texts = len(smtp.messages), len(gateway.texts)
            run_send_due()
            contacts += [(number, "mail")] * (len(smtp.messages) - mails)
            contacts += [(number, "text")] * (len(gateway.texts) - texts)
        return contacts

    return send
