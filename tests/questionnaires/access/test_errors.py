import pytest
from django.test import Client

from tests.questionnaires.access.steps import signed_in

GERMAN = {"Accept-Language": "de"}


def test_an_unknown_page_is_explained_with_no_database_or_cookie(client):
    page = client.get("/nowhere/", headers=GERMAN)
    assert (page.status_code, len(page.cookies)) == (404, 0)
    assert "Wir finden diese Seite nicht" in page.text


def test_a_forbidden_page_is_explained(clinician):
    assert "nicht zu Ihrer Rolle" in signed_in(clinician).get("/site/", headers=GERMAN).text


def test_a_stale_form_is_explained():
    page = Client(enforce_csrf_checks=True).post("/sign-in/", headers=GERMAN)
    assert page.status_code == 403
    assert "Es wurde nichts gespeichert" in page.text


def test_a_request_for_another_host_is_explained(client):
    page = client.get("/", headers={**GERMAN, "Host": "elsewhere.example.org"})
    assert page.status_code == 400
    assert "Wir konnten diese Anfrage nicht lesen" in page.text


def test_a_crash_is_explained_and_shows_nothing_of_itself(monkeypatch):
    monkeypatch.setattr("questionnaires.access.mail.can_send", lambda: 1 / 0)
    page = Client(raise_request_exception=False).get("/password/", headers=GERMAN)
    assert page.status_code == 500
    assert "Bei uns ist ein Fehler aufgetreten" in page.text
    assert "division" not in page.text


@pytest.mark.parametrize(
    "search",
    [
        "user/?password__startswith=m",
        "membership/?user__password__startswith=m",
        "membership/?clinic__patients__family_name=a",
        "clinic/?patients__family_name=a",
    ],
)
def test_djangos_admin_cannot_be_asked_about_passwords_or_patients(site_admin, search):
    assert signed_in(site_admin).get(f"/admin/questionnaires/{search}").status_code == 400
