"""Two hundred patients, day by day, against a real mail server and a stand-in text gateway.

Each story lists the days on which its patient must be contacted. They were worked out from the
manual's rules: on the Dutch schedule forms go out on days -21, 91, 183 (knees only) and 365, with
two reminders a week apart, by text where there is a mobile. A week later, or four days before the
window closes, staff ring; whom they cannot ring gets a letter. They work through both lists every
day, except during an outage.
"""

import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from itertools import groupby
from operator import attrgetter
from zoneinfo import ZoneInfo

import pytest
from django.db import connection

from questionnaires.access.audit import Origin
from questionnaires.clinic.patients import update_patient
from questionnaires.followup.ladder import to_ring
from questionnaires.followup.presets import add_preset_schedules
from questionnaires.models import Response
from questionnaires.paper.letters import due_for_letters, write_letter
from questionnaires.responses.calls import record_call
from tests.factories import make_clinic, make_patient, make_response, make_user
from tests.questionnaires.followup.gateway import twilio_error
from tests.questionnaires.followup.support import (
    answer,
    answer_next,
    change,
    path_in,
    run_send_due,
    treat,
)

START = date(2026, 11, 20)
DAYS = 425
ZONE = ZoneInfo("Europe/Amsterdam")
FIRST_TREATMENT = 21
OUTAGE = range(113, 118)
GATEWAY_OUTAGE = range(210, 214)
HELD_UP_BY = {
    "mail": [OUTAGE],
    "text": [GATEWAY_OUTAGE],
    "call": [OUTAGE, GATEWAY_OUTAGE],
    "letter": [OUTAGE, GATEWAY_OUTAGE],
}
# The clocks change on days 128 and 345.
CLOCK_CHANGES = {127, 128, 129, 344, 345, 346}

SUBJECTS = {
    "en": ("Your questionnaire", "Reminder: "),
    "de": ("Ihr Fragebogen", "Erinnerung: "),
    "nl": ("Uw vragenlijst", "Herinnering: "),
}


@dataclass(frozen=True)
class Story:
    """Days count from the treatment date that was first planned."""

    forms: list[list[int | str]]
    """For each form, the day of each contact. It is a mail unless it says otherwise."""
    events: dict[int, str] = field(default_factory=dict)
    answers: bool = True
    """Whether the patient answers each invitation on the day it comes."""
    joint: str = "hip"
    consent: str = "given"
    has_date: bool = True
    has: tuple[str, ...] = ("email",)
    calls: tuple[str, ...] = ()
    """How the first calls end. In any later one, the patient is interviewed."""
    refusal: tuple[int, int] | None = None
    """The day of the only text that is tried, and the gateway's error code for it."""


LETTERS = [["-21 letter"], ["91 letter"], ["365 letter"]]
STORIES = {
    "knee": Story([[-21], [91], [183], [365]], joint="knee"),
    "shoulder": Story([[-21], [91], [365]], joint="shoulder"),
    "silent": Story(
        [[-21, -14, -7, "0 letter"], [91, 98, 105, "112 letter"], [365, 372, 379, "386 letter"]],
        answers=False,
    ),
    "slow": Story(
        [[-21, -14], [91, 98], [365, 372]],
        {-10: "use first link", 103: "use first link", 374: "use first link"},
        answers=False,
    ),
    "paper": Story(
        [[-21], [91]], {-19: "return paper", 97: "return paper", 350: "return paper"}, answers=False
    ),
    "postponed": Story([[-21], [121]], {-10: "move 30", 200: "withdraw"}),
    # The first answer is now too old to be the baseline, so it is asked again.
    "long postponed": Story([[-21], [199], [311]], {-10: "move 220"}),
    # The second reminder would fall after the treatment.
    "brought forward": Story(
        [[-21, -14], [81, 88, 95, "102 letter"]], {-18: "move -10", 140: "withdraw"}, answers=False
    ),
    "dated late": Story([[-5], [91], [365]], {-5: "move 0"}, has_date=False),
    "cancelled": Story([[-21]], {-16: "cancel"}, answers=False),
    "declined": Story([[-21]], {-20: "decline"}, answers=False),
    "withdrew": Story([[-21, -14]], {-13: "withdraw"}, answers=False),
    "died": Story([[-21], [91]], {150: "die"}),
    "no consent": Story(LETTERS, consent="not_asked"),
    "late consent": Story([["-21 letter"], [91], [365]], {30: "consent"}, consent="not_asked"),
    "both sides": Story([[-21], [91], [365]], {-21: "add right side"}),
    # The revision on day 250 asks for itself, and the first episode's twelve months never come.
    "revised": Story([[-21], [91], [229], [341]], {200: "revise 250"}),
    "new address": Story(
        [[-21], [-18, -11, -4]], {-18: "change address", 20: "withdraw"}, answers=False
    ),
    "only a mobile": Story(
        [["-21 text"], ["91 text"], ["183 text"], ["365 text"]], joint="knee", has=("mobile",)
    ),
    "answers only when rung": Story(
        [
            [-21, "-14 text", "-7 text", "-4 call"],
            [91, "98 text", "105 text", "112 call"],
            [183, "190 text", "197 text", "204 call"],
            [365, "372 text", "379 text", "386 call"],
        ],
        answers=False,
        joint="knee",
        has=("email", "mobile"),
    ),
    "both sides, when rung": Story(
        [[-21, "-14 text", "-7 text", "-4 call"]],
        {-21: "add right side", 20: "withdraw"},
        answers=False,
        has=("email", "mobile"),
    ),
    "only an address": Story(LETTERS, has=("street",)),
    "wrong number": Story(
        [["-21 text", "-14 text", "-7 text", "-4 call", "-4 letter"], *LETTERS[1:]],
        answers=False,
        has=("mobile", "street"),
        calls=("wrong_number",),
    ),
    "no such number": Story(LETTERS, has=("mobile", "street"), refusal=(-21, 21211)),
    "opted out": Story(
        [[-21, -14, -7, "-4 call"], [91, 98, 105, "112 call"]],
        {140: "withdraw"},
        answers=False,
        has=("email", "mobile"),
        refusal=(-14, 21610),
    ),
    "hard to reach": Story(
        [["-21 call", "-20 call", "-19 call", "-19 letter", "-18 call", "-11 call"]],
        has=("landline", "street"),
        calls=("no_answer", "no_answer", "no_answer", "call_back", "declined"),
    ),
}


class Person:
    def __init__(self, clinic, number):
        self.story = list(STORIES.values())[number % len(STORIES)]
        self.treated = FIRST_TREATMENT + number // len(STORIES) * 2
        self.language = list(SUBJECTS)[(number + number // len(STORIES)) % 3]
        self.address, self.new_address = f"p{number}@example.org", f"p{number}@new.example.org"
        self.number, self.calls = f"+447700900{number:03}", iter(self.story.calls)
        details = {"email": self.address, "street": "1 High Street"}
        details = {name: details.get(name, self.number) for name in self.story.has}
        self.patient = make_patient(
            clinic, language=self.language, consent=self.story.consent, **{"email": ""} | details
        )
        on = self.date(0) if self.story.has_date else None
        self.episode = treat(clinic, on, self.patient, self.story.joint)
        self.first_link = None

    def date(self, day):
        return START + timedelta(self.treated + day)

    def expected(self):
        moves_on = next((d for d, e in self.story.events.items() if e == "change address"), DAYS)
        for contacts in self.story.forms:
            delay = 0
            for position, contact in enumerate(contacts):
                planned, kind, *_ = f"{contact} mail".split()
                day = int(planned)
                # What an outage holds up goes when it ends, and later steps keep their gap.
                for outage in HELD_UP_BY[kind]:
                    if self.treated + day + delay in outage:
                        delay = outage.stop - self.treated - day
                if kind == "mail":
                    address = self.new_address if day >= moves_on else self.address
                    yield self.treated + day + delay, address, SUBJECTS[self.language][position > 0]
                else:
                    yield self.treated + day + delay, self.number, kind

    def is_rung(self, nurse, episodes):
        today = self.patient.clinic.today()
        if outcome := next(self.calls, None):
            record_call(
                actor=nurse,
                patient=self.patient,
                outcome=outcome,
                number=self.number,
                call_back_on=today + timedelta(7),
            )
        else:
            for episode in episodes:
                make_response(episode, on=today, source="telephone")

    def opens(self, path, client):
        self.first_link = path
        if self.story.answers:
            for _side in range(2 if "add right side" in self.story.events.values() else 1):
                answer_next(client, path)

    def act(self, event, client):
        def update(**fields):
            update_patient(actor=Origin.COMMAND, patient=self.patient, **fields)

        clinic = self.patient.clinic
        match event.split():
            case ["move", day]:
                change(self.episode, treatment_date=self.date(int(day)))
            case ["revise", day]:
                treat(clinic, self.date(int(day)), self.patient, self.story.joint)
            case ["add", "right", "side"]:
                treat(clinic, self.date(0), self.patient, self.story.joint, "right")
            case ["cancel"]:
                change(self.episode, is_cancelled=True)
            case ["use", "first", "link"]:
                assert answer(client, self.first_link).status_code == 200
            case ["return", "paper"]:
                make_response(self.episode, on=clinic.today(), source="paper")
            case ["decline"]:
                client.post(self.first_link, {"action": "decline"})
            case ["withdraw"]:
                update(consent="withdrawn")
            case ["consent"]:
                update(consent="given")
            case ["die"]:
                update(has_died=True)
            case ["change", "address"]:
                update(email=self.new_address)
            case _:
                raise AssertionError(event)


def work_through_the_lists(nurse, clinic, people):
    """Yields each contact that staff make today."""
    clinic.refresh_from_db()
    for patient, episodes in groupby(list(to_ring(clinic)), attrgetter("patient_id")):
        people[patient].is_rung(nurse, episodes)
        yield people[patient].number, "call"
    for episode in due_for_letters(clinic, everyone=False).filter(printed_at=None):
        write_letter(actor=nurse, episode=episode, instrument=episode.main_instrument.code)
        yield people[episode.patient_id].number, "letter"


def two_runs_at_once():
    together = threading.Barrier(2)

    def run(_):
        together.wait()
        try:
            return run_send_due()[1]
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(run, range(2)))


@pytest.mark.slow
def test_each_of_200_patients_gets_exactly_the_right_contacts(
    transactional_db, smtp, gateway, clock, client
):
    clock.move_to(datetime.combine(START, time(0), ZONE))
    clinic = make_clinic(language="nl", time_zone=ZONE.key)
    add_preset_schedules(clinic)
    people = [Person(clinic, number) for number in range(200)]
    by_address = {address: p for p in people for address in (p.address, p.new_address, p.number)}
    by_patient, nurse = {p.patient.pk: p for p in people}, make_user(clinic)
    refused = [p for p in people if p.story.refusal]
    gateway.refusals = {p.number: twilio_error(400, p.story.refusal[1]) for p in refused}
    expected = Counter(mail for person in people for mail in person.expected())
    busy_days = {day for day, _address, _subject in expected}
    assert max(busy_days) < DAYS and busy_days & CLOCK_CHANGES
    assert busy_days >= {OUTAGE.stop, GATEWAY_OUTAGE.stop}

    received, failed_days = Counter(), []
    for today in range(DAYS):
        # Just after midnight, when it is still yesterday in UTC.
        clock.move_to(datetime.combine(START + timedelta(today), time(0, 30), ZONE))
        for person in people:
            if event := person.story.events.get(today - person.treated):
                person.act(event, client)
        if today == OUTAGE.start:
            smtp.stop()
        if today == OUTAGE.stop:
            smtp.start()
        gateway.reply = (503, "", {}) if today in GATEWAY_OUTAGE else None
        is_contested = today in busy_days and today % 3 == 0
        is_contested |= today in (OUTAGE.stop, GATEWAY_OUTAGE.stop)
        if not all(two_runs_at_once() if is_contested else [run_send_due()[1]]):
            failed_days.append(today)
        if today in CLOCK_CHANGES:
            clock.move_to(datetime.combine(START + timedelta(today), time(23, 30), ZONE))
            run_send_due()
        for message in smtp.take():
            person = by_address[message.recipient]
            first, reminder = SUBJECTS[person.language]
            kind = reminder if message["Subject"].startswith(reminder) else first
            assert message["Subject"].startswith(kind)
            received[today, message.recipient, kind] += 1
            if kind == first:
                person.opens(path_in(message), client)
        for text in gateway.take():
            received[today, text.number, "text"] += 1
            by_address[text.number].opens(text.path, client)
        if today not in OUTAGE and today not in GATEWAY_OUTAGE:
            for contact in work_through_the_lists(nurse, clinic, by_patient):
                received[today, *contact] += 1

    assert (received - expected, expected - received) == (Counter(), Counter())
    refusal_days = {person.treated + person.story.refusal[0] for person in refused}
    assert failed_days == sorted({*OUTAGE, *GATEWAY_OUTAGE, *refusal_days})
    tried = Counter(text.number for text in gateway.requests)
    assert {tried[person.number] for person in refused} == {1}
    assert not Response.objects.filter(outside_window=True).exclude(time_point="pre").exists()
