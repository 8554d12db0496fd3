import json
import logging
import socket
import sys
from urllib.parse import urlsplit

import pytest
from django.db import IntegrityError

from oxford_proms.logs import JsonFormatter
from tests.postgres import free_port
from tests.site import Site, Visitor, answer_fields, is_thanks
from tests.support import run_command

PUBLIC = {"OXFORD_PROMS_URL": "https://proms.example.org"}
FROM_PROXY = {"Host": "proms.example.org", "X-Forwarded-Proto": "https"}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return Site(tmp_path_factory.mktemp("site"), **PUBLIC).create()


@pytest.fixture(scope="module")
def url(site):
    port = free_port()
    with site.serve(f"--port={port}", "--workers=2"):
        yield f"http://127.0.0.1:{port}"


@pytest.fixture
def visitor(url):
    with Visitor(url) as visitor:
        yield visitor


def test_a_public_site_passes_the_deployment_check(site):
    assert "no issues" in site.run("check", "--deploy", "--fail-level=WARNING")


def test_sqlite_runs_with_full_durability(site):
    code = "from django.db import connection as c\nfor name in ('journal_mode', 'synchronous'):"
    code += " print(*c.cursor().execute(f'PRAGMA {name}').fetchone())"
    assert site.shell(code).split() == ["wal", "2"]


def test_the_secret_key_and_the_database_are_for_the_owner_alone(site):
    for name in ("secret-key", "oxford-proms.sqlite3"):
        assert (site.data_dir / name).stat().st_mode & 0o077 == 0


@pytest.mark.parametrize("route", ["/health", "/ready", "/ready/"])
def test_probes_need_no_host_name_or_tls(visitor, route):
    assert json.loads(visitor.request(route, Host="balancer").text) == {"status": "ok"}


def test_plain_http_is_sent_to_https(visitor):
    response = visitor.request("/sign-in/", Host="proms.example.org")
    assert response.headers["Location"] == "https://proms.example.org/sign-in/"


def test_pages_and_static_files_are_served_behind_a_proxy(visitor):
    page = visitor.request("/sign-in/", **FROM_PROXY)
    assert "default-src 'none'" in page.headers["Content-Security-Policy"]
    assert "unsafe" not in page.headers["Content-Security-Policy"]
    assert "Secure" in page.headers["Set-Cookie"]
    assert "max-age=31536000" in page.headers["Strict-Transport-Security"]
    assert "--brand" in visitor.request("/static/css/base.css", **FROM_PROXY).text


def test_limits_follow_the_address_that_the_proxy_saw(visitor):
    def guess(forwarded_for):
        return visitor.request("/q/x", **FROM_PROXY, **{"X-Forwarded-For": forwarded_for}).status

    # The first address is the client's own claim. All are from the range kept for examples.
    assert 429 in [guess(f"198.51.100.{number}, 192.0.2.1") for number in range(130)]
    assert guess("192.0.2.2") == 404


def test_an_oversized_upload_is_refused_before_it_is_read(visitor):
    headers = {"Content-Type": "multipart/form-data; boundary=x", "Content-Length": "900000000"}
    visitor.connection.request("POST", "/sign-in/", headers=FROM_PROXY | headers)
    assert visitor.connection.getresponse().status == 413


def test_the_log_is_json_with_no_token_or_patient(site, url, visitor):
    (path,) = site.invite(["MRN-90210"])
    visitor.request(path, answer_fields([2] * 12), **FROM_PROXY)
    assert is_thanks(visitor.request(path, **FROM_PROXY))
    visitor.request(path[:-1], **FROM_PROXY)
    visitor.request("/nowhere/?search=MRN-90210", **FROM_PROXY)
    visitor.request(path, Host="wrong.example.org")
    with socket.create_connection(("127.0.0.1", urlsplit(url).port)) as garbled:
        garbled.sendall(f"GET {path}\r\n\r\n".encode())
        assert b"400" in garbled.recv(100)
    log = site.log.read_text()
    entries = [json.loads(line) for line in log.splitlines()]
    assert any(entry.get("route") == "answer" and entry["status"] == 303 for entry in entries)
    assert path[3:-1] not in log
    assert "90210" not in log


def test_an_exceptions_text_stays_out_of_the_log():
    try:
        raise IntegrityError("Key (family_name)=(Okafor) already exists")
    except IntegrityError:
        record = logging.makeLogRecord({"msg": "Failed", "name": "x", "exc_info": sys.exc_info()})
    line = JsonFormatter().format(record)
    assert json.loads(line)["error"] == "IntegrityError"
    assert "Okafor" not in line


@pytest.mark.parametrize(
    ("variables", "arguments", "fix"),
    [
        ({"OXFORD_PROMS_DEBUG": "true"}, [], "Unset OXFORD_PROMS_DEBUG"),
        ({"OXFORD_PROMS_SECRET_KEY": "secret"}, [], "at least 50 random characters"),
        ({"OXFORD_PROMS_URL": "http://proms.example.org"}, [], "https:// address"),
        ({"OXFORD_PROMS_URL": "proms.example.org"}, [], "such as https://"),
        ({"OXFORD_PROMS_PROXY_COUNT": "one"}, [], "must be a whole number"),
        ({"EMAIL_URL": "consolemail://"}, [], "Set EMAIL_URL to a mail server"),
        ({"DATABASE_URL": "mysql://127.0.0.1/proms"}, [], "must look like postgres://"),
        ({}, ["--host=0.0.0.0"], "Put a TLS proxy in front"),
        ({}, [], "oxford-proms setup"),
    ],
)
def test_serve_refuses_with_a_message_that_names_the_fix(tmp_path, variables, arguments, fix):
    result = run_command("serve", "--port=0", *arguments, data_dir=tmp_path, **variables)
    assert result.returncode != 0
    assert fix in result.stderr
    assert "Traceback" not in result.stderr


def test_a_port_in_use_is_explained(site, url):
    result = run_command("serve", f"--port={urlsplit(url).port}", data_dir=site.data_dir)
    assert "Choose another with --port" in result.stderr
