"""Every route of the real URL conf, by GET and POST, as every kind of visitor."""

import re
from dataclasses import dataclass
from functools import partial

import pytest
from django.db import connection, transaction
from django.http import HttpResponse
from django.test import Client
from django.urls import URLResolver, get_resolver, path, reverse
from django_otp import DEVICE_ID_SESSION_KEY
from django_otp.plugins.otp_totp.models import TOTPDevice

from questionnaires.access.audit import Origin
from questionnaires.followup.presets import add_preset_schedules
from questionnaires.wording.adaptation.recording import start_adaptation
from tests.factories import make_clinic, make_user
from tests.questionnaires.access.full_record import make_full_record
from tests.questionnaires.access.steps import signed_in
from tests.questionnaires.access.url_rules import MEMBERS, PUBLIC, RULES
from tests.support import queries_from_templates

SECRETS = re.compile("Quillfeather|ZX-904417", re.IGNORECASE)
GATES = ("/sign-in/?", "/sign-in/code/?", "/account/two-step/?")
PLACE = re.compile(r"<(?:\w+:)?(\w+)>")
ARGUMENTS = {
    "clinic": "north",
    "code": "north",
    "instrument": "oks",
    "language": "de",
    "message": "letter",
    "number": 1,
    "suffix": "po",
    "kind": "forward-1",
    "reason": "not_improved",
    "visit": "visit",
    "uidb64": "MQ",
    "app_label": "questionnaires",
}


def routes(patterns, prefix="", namespace=""):
    for entry in patterns:
        pattern = prefix + str(entry.pattern)
        if isinstance(entry, URLResolver):
            inner = f"{namespace}{entry.namespace}:" if entry.namespace else namespace
            yield from routes(entry.url_patterns, pattern, inner)
        else:
            yield (namespace + entry.name if entry.name else pattern), pattern


ROUTES = list(routes(get_resolver().url_patterns))


@dataclass
class Reply:
    status: int
    location: str
    text: str
    writes: list[str]

    @property
    def is_refusal(self):
        return self.status in (403, 404, 405) or self.location.startswith(GATES)


def note_writes(writes, execute, sql, params, many, context):
    result = execute(sql, params, many, context)
    changed_rows = sql.startswith(("UPDATE", "DELETE")) and context["cursor"].rowcount
    if (changed_rows or sql.startswith("INSERT")) and "django_session" not in sql:
        writes.append(sql)
    return result


class Site:
    def __init__(self):
        clinic, south = (
            make_clinic(code="north", is_demo=True),
            make_clinic(code="south", is_demo=True),
        )
        schedule, colleague = add_preset_schedules(clinic), make_user(clinic)
        users = {
            "clinician": make_user(clinic),
            "clinic admin": make_user(clinic, "admin"),
            "translator": make_user(is_translator=True),
            "site admin": make_user(is_superuser=True),
            "no role": make_user(is_staff=True),
            "admin of another clinic": make_user(south, "admin"),
            "password but no code": make_user(clinic, "admin", is_superuser=True),
            "closed account": make_user(clinic, "admin", is_superuser=True, is_active=False),
        }
        self.sessions = {"anonymous": None}
        for visitor, user in users.items():
            session, device = signed_in(user).session, TOTPDevice.objects.create(user=user)
            if visitor != "password but no code":
                session[DEVICE_ID_SESSION_KEY] = device.persistent_id
                session.save()
            self.sessions[visitor] = session.session_key
        self.objects = vars(make_full_record(clinic, users["clinic admin"]))
        self.token = self.objects.pop("link").removeprefix("/q/")
        self.objects |= {
            "clinic": clinic,
            "colleague": colleague,
            "membership": colleague.memberships.get(),
            "schedule": schedule,
            "surgeon": schedule.clinic.surgeons.create(name="Ms Okafor"),
            "time_point": schedule.time_points.first(),
            "adaptation": start_adaptation(actor=Origin.COMMAND, instrument="oks", language="de"),
        }
        # One client, because each builds the middleware anew.
        self.client = Client()

    def address(self, name, pattern, **changes):
        pk = RULES[name].pk and self.objects[RULES[name].pk].pk
        values = {**ARGUMENTS, "token": self.token, "pk": pk, "object_id": pk, **changes}
        if name == pattern:
            return "/" + PLACE.sub(lambda place: str(values[place[1]]), pattern)
        return reverse(name, kwargs={place: values[place] for place in PLACE.findall(pattern)})

    def visit(self, visitor, address, data=None):
        """The replies to a GET and a POST, neither of which has a lasting effect."""
        replies = []
        for send in (self.client.get, self.client.post):
            self.client.cookies.clear()
            if self.sessions[visitor]:
                self.client.cookies["sessionid"] = self.sessions[visitor]
            writes = []
            with transaction.atomic(), connection.execute_wrapper(partial(note_writes, writes)):
                response = send(address, data)
                text = response.getvalue().decode(errors="replace")
                transaction.set_rollback(True)
            replies.append(Reply(response.status_code, response.get("Location", ""), text, writes))
        return replies


@pytest.fixture
def site(db, totp_required):
    return Site()


def test_every_route_has_a_rule_and_every_rule_a_route():
    assert sorted({name for name, _pattern in ROUTES}) == sorted(RULES)


def test_a_new_route_is_noticed_even_without_a_name():
    added = [*get_resolver().url_patterns, path("new/", HttpResponse)]
    assert {name for name, _pattern in routes(added)} - set(RULES) == {"new/"}


@pytest.mark.parametrize("visitor", sorted(PUBLIC))
@pytest.mark.slow
def test_each_visitor_gets_in_where_the_rules_say_and_nowhere_else(site, visitor):
    faults = []
    for name, pattern in ROUTES:
        rule, replies = RULES[name], site.visit(visitor, site.address(name, pattern))
        seen = f"{name} {[reply.status for reply in replies]}"
        if visitor in rule.who:
            if not any(
                r.status in rule.answers or (r.status < 400 and not r.is_refusal) for r in replies
            ):
                faults.append(f"kept out of {seen}")
        elif not all(reply.is_refusal and not reply.writes for reply in replies):
            faults.append(f"let into {seen}")
        if visitor not in MEMBERS and any(SECRETS.search(reply.text) for reply in replies):
            faults.append(f"shown a patient by {seen}")
    assert faults == []


def test_a_member_is_shown_what_the_others_must_not_see(site):
    page, _post = site.visit("clinician", site.objects["patient"].get_absolute_url())
    assert SECRETS.search(page.text)


def test_another_clinics_own_pages_do_not_reach_this_clinics_rows(site):
    our_ids = {name: row.pk for name, row in site.objects.items()}
    our_ids |= {f"{name}s": pk for name, pk in our_ids.items()}
    faults = []
    for name, pattern in ROUTES:
        if "clinic" not in PLACE.findall(pattern):
            continue
        address = site.address(name, pattern, clinic="south")
        for reply in site.visit("admin of another clinic", address, our_ids):
            # A waiting upload that is not found leads back to the page for choosing one.
            starts = ("/clinics/south/files/import/", "/clinics/south/files/score/")
            is_refusal = reply.is_refusal or reply.location in starts
            if SECRETS.search(reply.text) or (RULES[name].pk and (reply.writes or not is_refusal)):
                faults.append(f"{name} {reply.status} {reply.writes}")
    assert faults == []


def test_an_id_too_large_for_the_database_is_no_crash(site):
    for name, pattern in ROUTES:
        if RULES[name].pk and RULES[name].who:
            address = site.address(name, pattern, pk=10**30, object_id=10**30)
            statuses = {reply.status for reply in site.visit(min(RULES[name].who), address)}
            assert statuses <= {302, 403, 404, 405}, name


def test_no_template_of_a_clinics_pages_runs_a_query_for_each_row(site):
    site.client.cookies["sessionid"] = site.sessions["clinic admin"]
    faults = {}
    for name, pattern in ROUTES:
        if "clinic" in PLACE.findall(pattern):
            with queries_from_templates() as queries:
                site.client.get(site.address(name, pattern))
            if any(queries.count(sql) > 2 for sql in queries):
                faults[name] = queries
    assert faults == {}
