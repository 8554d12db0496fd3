import os
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from questionnaires import settings_file
from questionnaires.settings_file import (
    SettingsFileError,
    format_settings,
    load_settings_file,
    parse_settings,
)
from scoring.files.site_data import _site_exists
from tests.support import run_command

NOBODY = 65534


# The expected values follow the description of EnvironmentFile= in systemd.exec(5).
@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("A=postgres://h/n?a=1&b=2", "postgres://h/n?a=1&b=2"),
        ("A=old-key $older`key`\n", "old-key $older`key`"),
        ('A=it\'s "so" # and more', 'it\'s "so" # and more'),
        ("  A = padded \t\n", "padded"),
        ("A=kept\\ \n", "kept "),
        ("A=one\\\ntwo\\\\three", "onetwo\\three"),
        ("A='a\\b \"c\"\nd'", 'a\\b "c"\nd'),
        ('A="a\\"b\\$c\\nd\\\ne" ', 'a"b$c\\nde'),
        ("# A=1\n; A=2\n\nremark\nA=3\nA=4", "4"),
        ("A=", ""),
        ("export A=1", "1"),
    ],
)
def test_values_are_read_as_systemd_reads_them(text, value):
    assert parse_settings(text) == {"A": value}


@given(st.text(st.characters(exclude_characters="\0", codec="utf-8")))
def test_any_value_is_read_back_as_written(value):
    variables = {"A": value, "B": "next"}
    assert parse_settings(format_settings(variables)) == variables


def test_a_shell_would_read_what_we_write_alike():
    value = "a&b $HOME `true` \"c\" 'd' \\"
    script = format_settings({"A": value}) + 'printf %s "$A"'
    assert subprocess.check_output(["sh", "-c", script], text=True) == value


@pytest.mark.parametrize("line", ["DATABASE_URL postgres://u:hunter2@h/n", 'EMAIL_URL="hunter2'])
def test_a_garbled_line_is_named_and_not_quoted(line):
    with pytest.raises(SettingsFileError, match="line 2") as refusal:
        parse_settings(f"A=1\n{line}\n")
    assert "hunter2" not in str(refusal.value)


@pytest.fixture
def system_file(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "environ", {"XDG_CONFIG_HOME": str(tmp_path)})
    monkeypatch.setattr(settings_file, "SYSTEM_FILE", tmp_path / "system.env")
    settings_file.SYSTEM_FILE.write_text(
        f"OXFORD_PROMS_DATA_DIR={tmp_path}\r\nEMAIL_URL=system\r\n"
    )
    return settings_file.SYSTEM_FILE


@pytest.mark.parametrize(
    ("environment", "mail"),
    [
        ({}, "system"),
        ({"EMAIL_URL": "mine"}, "mine"),
        ({"OXFORD_PROMS_DATA_DIR": "{}"}, "system"),
        ({"OXFORD_PROMS_DATA_DIR": "{}/trial-restore"}, None),
        ({"OXFORD_PROMS_DATA_DIR": "{}/other", "OXFORD_PROMS_SETTINGS": "{}/system.env"}, "system"),
        ({"OXFORD_PROMS_SETTINGS": ""}, None),
        ({"OXFORD_PROMS_DEMO": "true", "OXFORD_PROMS_SETTINGS": "{}/system.env"}, None),
    ],
)
def test_when_the_file_counts(system_file, environment, mail):
    os.environ |= {name: value.format(system_file.parent) for name, value in environment.items()}
    load_settings_file()
    assert os.environ.get("EMAIL_URL") == mail


def test_a_users_own_file_comes_first(system_file):
    settings_file.user_file().parent.mkdir()
    settings_file.user_file().write_text("EMAIL_URL=user")
    load_settings_file()
    assert os.environ["EMAIL_URL"] == "user"


def test_an_unreadable_file_is_refused_unless_systemd_has_read_it(system_file):
    system_file.unlink()
    system_file.symlink_to("on-a-disk-that-is-gone")
    os.environ["OXFORD_PROMS_DATA_DIR"] = str(system_file.parent)
    with pytest.raises(SettingsFileError, match="cannot be read"):
        load_settings_file()
    os.environ["INVOCATION_ID"] = "1"
    load_settings_file()


def test_a_command_stops_rather_than_make_an_sqlite_site(tmp_path):
    result = run_command("migrate", data_dir=tmp_path / "data", OXFORD_PROMS_SETTINGS=str(tmp_path))
    assert result.returncode == 1
    assert f"The settings file {tmp_path} cannot be read" in result.stderr
    assert not (tmp_path / "data").exists()


def test_a_command_reads_the_file_itself(tmp_path):
    file = tmp_path / "site.env"
    file.write_text(
        "DATABASE_URL=postgres://u:p$x@127.0.0.1/n?sslmode=require&application_name=proms\n"
        "OXFORD_PROMS_OLD_SECRET_KEYS=$first se&cond\n"
    )
    code = (
        "d = settings.DATABASES['default']; print(d['PASSWORD'], d['OPTIONS']['application_name'],"
    )
    code = f"from django.conf import settings; {code} settings.SECRET_KEY_FALLBACKS)"
    result = run_command("shell", "-v0", "-c", code, data_dir=tmp_path, OXFORD_PROMS_SETTINGS=file)
    assert result.stdout == "p$x proms ['$first', 'se&cond']\n"


@pytest.mark.slow
@pytest.mark.skipif(os.geteuid() != 0, reason="Needs root")
def test_root_leaves_no_file_of_its_own_in_the_data_folder(tmp_path):
    os.chown(tmp_path, NOBODY, NOBODY)
    result = run_command("migrate", data_dir=tmp_path)
    assert f"Database: SQLite, {tmp_path}/oxford-proms.sqlite3\n" in result.stdout
    assert run_command("backup", tmp_path / "site.jsonl.gz", data_dir=tmp_path).returncode == 0
    assert {file.stat().st_uid for file in tmp_path.iterdir()} == {NOBODY}


def test_score_finds_the_site_through_the_file(system_file):
    assert not _site_exists()
    system_file.with_name("oxford-proms.sqlite3").touch()
    assert _site_exists()
