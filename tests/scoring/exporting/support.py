"""A small clinic with the awkward cases, and its exports read back."""

import csv
import io
import json
from datetime import date

from django.db import transaction
from django.utils import timezone

from questionnaires.access.audit import Origin
from questionnaires.catalogue import OXFORD
from questionnaires.followup.refiling import refile
from questionnaires.models import Response, Schedule
from scoring.exporting.downloads import Format, Shape, export_responses
from scoring.exporting.selection import Selection
from tests.factories import make_episode, make_invitation, make_patient, make_response

OPERATION = date(2025, 3, 10)
# Pain items 1, 4, 5, 6, 8, 9 and 10 add up to 10, and function items to 7.
BEFORE = [0, 1, 2, 3, 4, 0, 1, 2, 1, 0, 1, 2]
# Ten answers worth 31, with two ticks on the third. The pain items that are answered are worth 19.
AFTER = [None, 3, [2, 3], 4, 3, 3, None, 3, 3, 3, 3, 4]
TOO_FEW = [None, None, None, 1, 1, 1, 1, 1, 1, 1, 1, 1]


def make_schedule(clinic):
    schedule = Schedule.objects.create(clinic=clinic, name="Three forms")
    for code, opens, closes in (("pre", -126, 0), ("6w", 28, 70), ("12m", 300, 420)):
        schedule.time_points.create(code=code, opens_day=opens, send_day=opens, closes_day=closes)
    return schedule


def make_course(clinic):
    """Erika's left knee: a form before and one after, beside a voided form and a retest."""
    patient = make_patient(
        clinic,
        identifier="00417",
        family_name="Müller",
        given_name="Erika Anna",
        date_of_birth=date(1951, 3, 11),
        sex="female",
        language="de",
        email="erika@example.org",
    )
    episode = make_episode(
        patient, treatment_date=OPERATION, surgeon="Dr Öztürk", schedule=make_schedule(clinic)
    )
    before = make_response(episode, BEFORE, date(2025, 3, 3), language="de")
    make_response(episode, AFTER, date(2026, 3, 12), language="de", source="paper")
    retest = make_invitation(episode, retest_of=before)
    make_response(episode, 47, date(2025, 3, 8), invitation=retest)
    voided = make_response(episode, 48, date(2025, 4, 20))
    Response.objects.filter(pk=voided.pk).update(voided_at=timezone.now())
    return episode


def make_registry_record(clinic):
    patient = make_patient(clinic, identifier="NHS-1", is_anonymous=True, sex="male")
    episode = make_episode(
        patient, side="", provider="RXX", record_year="2016/17", age_band="60 to 69"
    )
    for time_point, total in (("pre", 20), ("6m", 40)):
        form = make_response(episode, total, None, wording=None, source="import")
        Response.objects.filter(pk=form.pk).update(stated_time_point=time_point)
    with transaction.atomic():
        refile(episode.pk)
    return episode


def download(clinic, instrument="oks", file_format="csv", rows="responses", **options):
    return export_responses(
        actor=Origin.COMMAND,
        selection=Selection(clinic, OXFORD[instrument], **options),
        rows=Shape(rows),
        file_format=Format(file_format),
    )


def exported(clinic, **options):
    return b"".join(download(clinic, **options).chunks)


def read_csv(content, **options):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig")), **options))


def table(clinic, **options):
    return read_csv(exported(clinic, **options))


def bundle(clinic, **options):
    return json.loads(exported(clinic, file_format="fhir", **options))


def pick(row, *names):
    return [row[name] for name in names]
