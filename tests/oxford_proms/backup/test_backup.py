import errno
import gzip
import hashlib
import stat
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.core.management import CommandError
from django.db import IntegrityError, OperationalError, connection

from oxford_proms.backup import contents
from questionnaires.models import AuditEvent, Episode, Response, Wording
from tests.factories import make_clinic, make_response, make_user
from tests.oxford_proms.backup.full_site import (
    assert_same_but_for_the_note_of_the_restore,
    build_site,
    every_row,
)
from tests.site import answer_fields, hidden_fields


@pytest.fixture
def file(tmp_path):
    return tmp_path / "site.jsonl.gz"


def rewrite(file, old, new):
    """Change a backup and mend its checksum, as if a release had written it so."""
    *lines, _checksum = gzip.decompress(file.read_bytes()).splitlines(keepends=True)
    body = b"".join(lines)
    assert old in body
    body = body.replace(old, new, 1)
    file.write_bytes(body + b'{"sha256":"%s"}\n' % hashlib.sha256(body).hexdigest().encode())


def test_the_full_site_leaves_no_table_empty(db):
    build_site()
    assert [table for table, rows in every_row().items() if not rows] == []


def test_a_restored_site_has_every_row_and_goes_on_working(run, file, client):
    sent = build_site()
    original = every_row()
    run("backup", file)
    assert stat.S_IMODE(file.stat().st_mode) == 0o600
    assert AuditEvent.objects.filter(verb="exported", subject="site").count() == 1
    run("flush", "--no-input")

    assert "secret key" not in run("restore", file)
    assert_same_but_for_the_note_of_the_restore(every_row(), original)

    form = client.get(sent["link"]).text
    assert 'name="q1" value="3" checked' in form
    client.post(sent["link"], hidden_fields(form) | answer_fields([2] * 12))
    assert Response.objects.latest("pk").answers == [2] * 12
    assert client.post("/code/", {"code": sent["code"]}).status_code == 303
    for forbidden in (
        lambda: AuditEvent.objects.update(verb="viewed"),
        lambda: Wording.objects.update(is_sample=False),
        lambda: Episode.objects.update(patient_id=0),
    ):
        with pytest.raises(IntegrityError):
            forbidden()


def test_under_another_secret_key_links_work_and_short_codes_do_not(run, file, client, settings):
    sent = build_site()
    run("backup", file)
    assert settings.SECRET_KEY.encode() not in gzip.decompress(file.read_bytes())
    run("flush", "--no-input")
    settings.SECRET_KEY = "another"
    assert "set OXFORD_PROMS_SECRET_KEY to the old key" in run("restore", file)
    assert "Send my answers" in client.get(sent["link"]).text
    assert client.post("/code/", {"code": sent["code"]}).status_code != 303


def test_a_backup_shows_one_moment_while_patients_answer_between_its_tables(run, file, monkeypatch):
    build_site()
    original, episode, forms = every_row(), Episode.objects.first(), Response.objects.count()
    convert = contents.convert

    def answer():
        make_response(episode)
        connection.close()

    def read_after_an_answer(*arguments):
        with ThreadPoolExecutor() as patient:
            patient.submit(answer).result()
        return convert(*arguments)

    with monkeypatch.context() as patch:
        patch.setattr(contents, "convert", read_after_an_answer)
        run("backup", file)
    assert Response.objects.count() > forms + 20
    run("flush", "--no-input")
    run("restore", file)
    assert_same_but_for_the_note_of_the_restore(every_row(), original)


def test_a_backup_of_an_earlier_schema_is_migrated_as_it_is_restored(run, file):
    build_site()
    original = every_row()
    run("migrate", "axes", "0008")
    try:
        run("backup", file)
    finally:
        run("migrate")
    assert b"session_hash" not in gzip.decompress(file.read_bytes())
    run("flush", "--no-input")
    run("restore", file)
    original["axes_accessattemptexpiration"] = []
    assert_same_but_for_the_note_of_the_restore(every_row(), original)


@pytest.mark.parametrize("fill", [make_clinic, make_user])
def test_a_site_that_is_not_empty_is_left_alone(run, file, fill):
    run("backup", file)
    run("flush", "--no-input")
    fill()
    before = every_row()
    with pytest.raises(CommandError, match="not empty"):
        run("restore", file)
    assert every_row() == before


def test_a_damaged_file_is_refused(run, file):
    run("backup", file)
    packed = file.read_bytes()
    unpacked, middle = gzip.decompress(packed), len(packed) // 2
    before = every_row()
    for damaged in (
        packed[:20],
        packed[:middle],
        packed[:-1],
        packed[:middle] + bytes([packed[middle] ^ 1]) + packed[middle + 1 :],
        unpacked[: unpacked.rindex(b'{"sha256"')],
        gzip.compress(unpacked.replace(b'["oss"', b'["ohs"')),
    ):
        file.write_bytes(damaged)
        with pytest.raises(CommandError, match="damaged or cut short"):
            run("restore", file)
    assert every_row() == before


def test_what_is_no_backup_is_neither_restored_nor_written_over(run, file):
    with pytest.raises(CommandError, match="No such file"):
        run("restore", file)
    file.write_text("patient_id,q1\n")
    for command in ("restore", "backup"):
        with pytest.raises(CommandError, match="not a backup"):
            run(command, file)
    assert file.read_text() == "patient_id,q1\n"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b'backup":1', b'backup":2', "made by a later release"),
        (b'"migrations":[', b'"migrations":["questionnaires.9999_new",', "9999_new, which this"),
        (b'"licence_reference"', b'"licence"', "does not fit its migrations"),
        (b',"de",true', b",null,true", "refused the table questionnaires_wording"),
    ],
)
def test_a_restore_that_cannot_finish_changes_nothing(run, file, old, new, message):
    make_response()
    run("backup", file)
    run("flush", "--no-input")
    rewrite(file, old, new)
    before = every_row()
    with pytest.raises(CommandError, match=message):
        run("restore", file)
    assert every_row() == before


def test_a_database_that_cannot_be_written_to_is_still_backed_up(run, file, capsys):
    def refuse_writes(execute, sql, *arguments):
        if sql.startswith("INSERT"):
            raise OperationalError("database or disk is full")
        return execute(sql, *arguments)

    with connection.execute_wrapper(refuse_writes):
        assert "Backed up" in run("backup", file)
    assert "could not be noted in the audit trail" in capsys.readouterr().err


def test_a_backup_that_fails_leaves_the_last_one_whole(run, file, monkeypatch):
    run("backup", file)
    earlier = file.read_bytes()

    def no_room(handle):
        raise OSError(errno.ENOSPC, "No space left on device")

    make_clinic()
    monkeypatch.setattr("os.fsync", no_room)
    with pytest.raises(CommandError, match="No space left"):
        run("backup", file)
    assert [path.read_bytes() for path in file.parent.iterdir()] == [earlier]
