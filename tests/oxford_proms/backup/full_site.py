"""A small site with a row in every table. Everyone in it is made up."""

import json
from datetime import UTC, date, datetime, timedelta

from axes import models as axes
from django.contrib.admin.models import CHANGE, LogEntry
from django.contrib.auth.models import Group, Permission
from django.contrib.sessions.backends.db import SessionStore
from django.db import connection
from django.db.models import JSONField, Value
from django.utils import timezone

from questionnaires.access.rate_limit import RateLimit
from questionnaires.clinic.duplicates import tell_apart
from questionnaires.clinic.merging.patients import merge_patients
from questionnaires.followup.drafts import Tick, made_at
from questionnaires.followup.links import issue_path
from questionnaires.models import Response
from questionnaires.models.adaptation import Adaptation
from questionnaires.models.language import Language
from questionnaires.models.last_event import LastEvent, note_event
from questionnaires.models.own_text import Letterhead
from questionnaires.models.value_set import AddedValueSet
from questionnaires.models.wording import SourceCheck
from questionnaires.paper.letters import write_letter
from questionnaires.responses.corrections import void_response
from questionnaires.responses.recording import decline, save_draft
from questionnaires.wording.published import live_wordings
from tests.factories import (
    make_clinic,
    make_episode,
    make_invitation,
    make_patient,
    make_response,
    make_user,
)
from tests.questionnaires.wording.support import edit, publish
from tests.scoring.exporting.support import TOO_FEW, make_course, make_registry_record

AWKWARD_TEXT = 'Tab\there, "quotes", \\N, 100 %s,\r\n\na blank line, \u2028 and 🦵'


def build_site():
    """Returns what only the patient has: the path of a link and the short code of a letter."""
    clinic = make_clinic(code="north", name="North Clinic", time_zone="Europe/Berlin")
    user = make_user(clinic, role="admin", username="sam", is_translator=True)
    _add_wording(user)
    knee = _add_forms(clinic, user)
    _add_sign_in_records(user)
    merge_patients(actor=user, keep=knee.patient, drop=make_patient(clinic, identifier="A-3"))
    tell_apart(actor=user, patient=knee.patient, other=clinic.patients.get(identifier="A-2"))
    knee.patient.listings.create(key="00417", said={"email": "erika@example.org"})
    knee.listings.create(patient=knee.patient, said={"joint": "knee", "side": "left"})
    clinic.own_texts.create(kind="text", language="de", body="Grüezi {link}")
    Letterhead.objects.create(clinic=clinic, logo=bytes(range(256)), return_line="Postfach 1")
    clinic.notices.create(kind="privacy", language="de", text=AWKWARD_TEXT)
    AddedValueSet.objects.create(code="xx-2030", decrements=[[50, 100.5]] * 5, constant=10)
    note_event(LastEvent.Kind.RUN)
    clinic.surgeons.get_or_create(name=knee.surgeon)
    clinic.uploads.create(user=user, kind="responses", name="old.xls", content=bytes(range(256)))
    # JSON's own null, which is not an empty column.
    clinic.uploads.create(user=user, kind="patients", content=b"", options=Value(None, JSONField()))

    invitation = make_invitation(knee)
    draft = {"q1": Tick(3, made_at(invitation))}
    save_draft(invitation=invitation, draft=draft, wording=live_wordings("oks")["en"])
    invitation.mails.create(status="sent", tried_at=datetime(2026, 3, 29, 1, 0, 0, 1, UTC))
    knee.patient.demo_mails.create(address="erika@example.org", subject="", body=AWKWARD_TEXT)
    knee.progress_links.create(digest="progress", expires_at=timezone.now())
    knee.patient.calls.create(by=user, outcome="call_back", call_back_on=date(2026, 4, 1))
    knee.patient.bad_numbers.create(number="+447700900777", reason="opted_out")
    letter = write_letter(actor=user, episode=knee, instrument="oks-apq")
    return {"link": issue_path(invitation), "code": letter.code}


def _add_wording(user):
    publish("de", "oks-apq", q1="Sport fällt mir *schwer*.", is_sample=False)
    Language.objects.create(code="fr", name="Français")
    edit("nl", "oks-apq", q2="Een concept")
    english = live_wordings("oss")["en"]
    SourceCheck.objects.get_or_create(wording=live_wordings("oss")["de"], texts={"q1": "Pain"})
    adaptation = Adaptation.objects.create(source=english, language="nl")
    adaptation.steps.create(kind="forward-1", texts={"q1": AWKWARD_TEXT}, recorded_by=user)


def _add_forms(clinic, user):
    knee = make_course(clinic)
    make_registry_record(clinic)
    make_response(knee, [4, 3, 2, 1, 0, 1, 2, None], date(2026, 3, 12), "oks-apq", "de")
    void_response(actor=user, response=make_response(knee, 1), reason="Another patient’s form")
    knee.reviews.create(reason="worse", response=knee.latest, note=AWKWARD_TEXT, reviewed_by=user)

    patient = make_patient(clinic, identifier="A-2", language="nl")
    shoulder = make_episode(patient, joint="shoulder", side="right", procedure="non_surgical")
    make_response(shoulder, 31, language="nl", source=Response.Source.TABLET)
    decline(invitation=make_invitation(shoulder))
    hip = make_episode(patient, joint="hip", treatment_date=date(2026, 2, 1), is_cancelled=True)
    make_response(hip, TOO_FEW)

    elsewhere = make_patient(make_clinic(code="south", name="South Clinic"), identifier="00417")
    make_response(make_episode(elsewhere), 9)
    return knee


def _add_sign_in_records(user):
    permission = Permission.objects.get(codename="view_clinic")
    group = Group.objects.create(name="Readers")
    group.permissions.add(permission)
    user.groups.add(group)
    user.user_permissions.add(permission)
    LogEntry.objects.log_actions(user.pk, [group], CHANGE)
    user.totpdevice_set.create(name="Phone")
    user.staticdevice_set.create(name="Recovery codes").token_set.create(token="made-up")
    SessionStore().create()
    RateLimit("example", attempts=5, period=timedelta(minutes=1)).allow("someone")
    axes.AccessLog.objects.create(username="sam", ip_address="127.0.0.1")
    axes.AccessFailureLog.objects.create(username="nobody", ip_address="::1")
    attempt = axes.AccessAttempt.objects.create(username="nobody", failures_since_start=1)
    axes.AccessAttemptExpiration.objects.create(access_attempt=attempt, expires_at=timezone.now())


def every_row():
    """Read with plain SQL, apart from the code under test, and alike on both databases."""
    tables = {}
    with connection.cursor() as cursor:
        for table in connection.introspection.table_names(cursor):
            if table.startswith("sqlite_"):
                continue
            # When each migration ran is the one thing that a restored site has of its own.
            cursor.execute(
                f"SELECT {'app, name' if table == 'django_migrations' else '*'} FROM {table}"
            )
            columns = [column[0] for column in cursor.description]
            rows = [dict(zip(columns, map(_plain, row), strict=True)) for row in cursor.fetchall()]
            tables[table] = sorted(json.dumps(row, sort_keys=True, default=repr) for row in rows)
    return tables


def _plain(value):
    if isinstance(value, datetime):
        return value.replace(tzinfo=None)
    if isinstance(value, str) and value.startswith(("{", "[")):
        return json.loads(value)
    return value


def assert_same_but_for_the_note_of_the_restore(restored, original):
    trail = "questionnaires_auditevent"
    [added] = set(restored[trail]) - set(original[trail])
    assert (json.loads(added)["verb"], json.loads(added)["subject"]) == ("restored", "site")
    expected = {**original, trail: sorted([*original[trail], added])}
    differing = [
        table for table in restored | expected if restored.get(table) != expected.get(table)
    ]
    assert not differing, differing
