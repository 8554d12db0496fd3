"""Each release's site, built at its own schema and migrated to the newest."""

import csv
import json
from dataclasses import replace
from io import StringIO

import pytest

from oxford_proms.backup.archive import read_backup, write_backup
from questionnaires.clinic.duplicates import possible_duplicates
from questionnaires.clinic.identity import patient_with
from questionnaires.models import Clinic, Membership, Response
from questionnaires.models.review import Review
from scoring.dashboard.worklist import entries
from tests.factories import PASSWORD
from tests.kept import all_that_is_kept, rebuilt
from tests.oxford_proms.backup.frozen import RELEASES, exports, on_the_frozen_day


def without_additions(name, text, released):
    """A later version may add columns at the end, and say in FHIR how a form was answered."""
    if name.endswith(".csv"):
        width = len(next(csv.reader(StringIO(released))))
        return [row[:width] for row in csv.reader(StringIO(text))]
    bundle = json.loads(text)
    if '"method"' not in released:
        for entry in bundle["entry"]:
            entry["resource"].pop("method", None)
    return bundle


@pytest.mark.parametrize("release", sorted(RELEASES.iterdir()), ids=lambda folder: folder.name)
def test_the_site_of_a_release_migrates_and_gives_the_same_exports(release, run, client):
    with on_the_frozen_day():
        run("restore", release / "site.jsonl")
        run("migrate", "--check")
        for name, text in exports().items():
            released = (release / name).read_text(encoding="utf-8")
            now, then = (without_additions(name, each, released) for each in (text, released))
            assert now == then, name

        form = client.get((release / "link.txt").read_text().strip())
        assert 'name="q1" value="3" checked' in form.text
        signed_in = client.post("/sign-in/", {"username": "sam", "password": PASSWORD})
        assert signed_in.status_code == 302


@pytest.mark.parametrize(
    ("site", "right"),
    [
        ("releases/0.1.0/site.jsonl", ("admin", True)),
        ("untidy-clinic-0.1.0.jsonl", ("clinician", False)),
    ],
)
def test_after_an_upgrade_only_administrators_see_surgeons_by_name(run, site, right):
    run("restore", RELEASES.parent / site)
    assert Membership.objects.values_list("role", "sees_surgeons").get() == right


def test_an_upgrade_lists_the_patients_whom_the_first_release_missed(run):
    """That release made the site, and listed nobody in it as worse or overdue."""
    with on_the_frozen_day():
        run("restore", RELEASES.parent / "untidy-clinic-0.1.0.jsonl")
        clinic = Clinic.objects.get(needs_refiling=False)
        assert set(entries(clinic).values_list("episode__patient__identifier", "reason")) == {
            ("undated", "worse"),
            ("gaps", "worse"),
            ("gaps", "unscored"),
            ("answered-since", "worse"),
            ("physiotherapy", "worse"),
            ("corrected", "worse"),
            ("postponed", "overdue"),
        }
        assert (Response.objects.count(), Review.objects.count()) == (16, 4)
        assert all_that_is_kept() == rebuilt(clinic)


def test_an_upgrade_keeps_ids_that_differ_only_in_case_apart_and_lists_them(run, tmp_path):
    renamed, path = {"gaps": "AB1234", "undated": "ab1234"}, tmp_path / "site.gz"

    def with_alike_ids(table):
        if table.name != "questionnaires_patient":
            return table
        return replace(table, rows=[[renamed.get(v, v) for v in row] for row in table.rows])

    with read_backup(RELEASES.parent / "untidy-clinic-0.1.0.jsonl") as site:
        write_backup(replace(site, tables=map(with_alike_ids, site.tables)), path)
    run("restore", path)
    clinic = Clinic.objects.get()
    pair = [patient_with(clinic, identifier) for identifier in ("AB1234", "ab1234")]
    assert [patient.identifier for patient in pair] == ["AB1234", "ab1234"]
    assert possible_duplicates(clinic) == [tuple(sorted(patient.pk for patient in pair))]
    assert Response.objects.count() == 16
