"""Real commands on sites of their own, whichever database the suite runs on."""

import json
import sqlite3
from contextlib import closing

import pytest

from tests.oxford_proms.backup.full_site import assert_same_but_for_the_note_of_the_restore
from tests.postgres import ThrowawayPostgres, programs_folder
from tests.site import Site, Visitor, answer_fields, hidden_fields, is_thanks
from tests.support import run_command

IMPORTS = "import json; from tests.oxford_proms.backup.full_site import build_site, every_row"


def refusal(site, *arguments):
    result = run_command(*arguments, data_dir=site.data_dir, **site.variables)
    assert (result.returncode, "Traceback" in result.stderr) == (1, False), result.stderr
    return result.stderr


def ask(site, expression):
    return json.loads(site.shell(f"{IMPORTS}; print(json.dumps({expression}))"))


@pytest.mark.skipif(programs_folder() is None, reason="Needs PostgreSQL's server programs")
def test_a_site_moves_to_postgresql_and_its_backup_restores_into_sqlite(tmp_path):
    old = Site(tmp_path / "data")
    old.run("migrate")
    sent, original = ask(old, "[build_site(), every_row()]")
    file = old.data_dir / "oxford-proms.sqlite3"

    with ThrowawayPostgres() as database:
        new = Site(old.data_dir, DATABASE_URL=database.url)
        with closing(sqlite3.connect(file)) as running_server:
            running_server.execute("SELECT * FROM django_session").fetchall()
            assert "Stop the server" in refusal(new, "move_to_postgresql")

        new.run("move_to_postgresql")
        moved = ask(new, "every_row()")
        assert_same_but_for_the_note_of_the_restore(moved, original)
        assert [path.name for path in old.data_dir.glob("*sqlite3*")] == [f"{file.name}.moved"]
        new.run("backup", tmp_path / "backup")

        with new.serve("--workers=1") as server, Visitor(server.url) as patient:
            fields = hidden_fields(patient.request(sent["link"]).text) | answer_fields([2] * 12)
            assert is_thanks(patient.submit(sent["link"], fields))

    fresh = Site(tmp_path / "fresh")
    fresh.run("restore", tmp_path / "backup")
    assert_same_but_for_the_note_of_the_restore(ask(fresh, "every_row()"), moved)


def test_the_wrong_database_is_named_as_the_cause(tmp_path):
    site = Site(tmp_path)
    assert "Set DATABASE_URL" in refusal(site, "move_to_postgresql")
    assert "holds no site" in refusal(site, "backup", tmp_path / "backup")
