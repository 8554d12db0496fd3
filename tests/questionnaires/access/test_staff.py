from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.db import IntegrityError, connection
from django.test.utils import CaptureQueriesContext

from questionnaires.access.signin import two_step
from questionnaires.administration.staff.accounts import set_role
from questionnaires.models import AuditEvent, Clinic, Membership, User
from questionnaires.phrases import InputError
from tests.factories import PASSWORD, make_clinic, make_user
from tests.postgres import free_port
from tests.questionnaires.access.steps import (
    NEW_PASSWORD,
    choose_password,
    enrol,
    is_in,
    link_in,
    sign_in,
    signed_in,
)
from tests.support import as_shown

STAFF = "/clinics/north/settings/staff/"
ADA = {"first_name": "Ada", "last_name": "O'Neill", "email": "Ada.O'Neill@example.org"}
DETAILS = {
    "name": "Nordklinik",
    "language": "de",
    "time_zone": "Europe/Berlin",
    "link_days": 60,
    "reminder_days": 7,
    "reminder_limit": 2,
    "send_from": "08:00",
    "send_until": "20:00",
}


def invite(admin, clinic="north", **person):
    path = f"/clinics/{clinic}/settings/staff/invite/"
    return signed_in(admin).post(path, {**ADA, "role": "clinician", **person}, follow=True)


def open_account(admin, user):
    """Returns a function that saves the page as it is now, with some changes."""
    client, path = signed_in(admin), f"/site/accounts/{user.pk}/"
    shown = as_shown(client.get(path))
    return lambda **changes: client.post(path, shown | changes)


def save_account(admin, user, **changes):
    return open_account(admin, user)(**changes)


def roles(user):
    return dict(user.memberships.values_list("clinic__code", "role"))


def test_an_invited_colleague_chooses_a_password_and_is_in(
    client, clinic_admin, with_mail, mailoutbox
):
    assert "/password/" not in invite(clinic_admin).text
    [message] = mailoutbox
    assert message.to == ["ada.o'neill@example.org"]
    assert message.body.startswith("Hello Ada O'Neill,")
    assert choose_password(link_in(message.body))
    sign_in(client, ADA["email"], NEW_PASSWORD)
    assert is_in(client)
    assert roles(User.find_by_login(ADA["email"])) == {"north": "clinician"}


def test_without_mail_the_link_is_shown_also_after_a_double_click(clinic_admin):
    invite(clinic_admin)
    assert choose_password(link_in(invite(clinic_admin).text))
    assert "already belongs to this clinic" in invite(clinic_admin).text


def test_when_the_mail_server_is_down_the_link_is_shown(clinic_admin, with_mail, settings):
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", free_port()
    page = invite(clinic_admin).text
    assert "could not be sent" in page
    assert choose_password(link_in(page))


def test_someone_with_an_account_joins_a_second_clinic_unchanged(
    clinic_admin, with_mail, mailoutbox
):
    user = make_user(make_clinic(code="south"), "admin", first_name="Sam")
    page = invite(clinic_admin, email=user.email)
    user.refresh_from_db()
    assert roles(user) == {"south": "admin", "north": "clinician"}
    assert (user.first_name, user.check_password(PASSWORD)) == ("Sam", True)
    assert "/password/" not in page.text + mailoutbox[0].body


@pytest.fixture(params=["another clinic", "translator", "site administrator"])
def outsider(request, db):
    return {
        "another clinic": lambda: make_user(make_clinic()),
        "translator": lambda: make_user(is_translator=True),
        "site administrator": lambda: make_user(is_superuser=True),
    }[request.param]()


def test_a_clinic_admin_cannot_reset_an_account_with_rights_elsewhere(clinic_admin, outsider):
    enrol(signed_in(outsider))
    invite(clinic_admin, email=outsider.email)
    page = signed_in(clinic_admin).post(f"{STAFF}{outsider.pk}/reset/", follow=True).text
    outsider.refresh_from_db()
    assert "only a site administrator" in page
    assert outsider.check_password(PASSWORD)
    assert two_step.is_set_up(outsider)


def test_a_clinic_admin_is_not_shown_the_link_of_someone_invited_elsewhere(clinic_admin, outsider):
    outsider.set_unusable_password()
    outsider.save()
    assert "/password/" not in invite(clinic_admin, email=outsider.email).text


def test_an_account_that_a_clinic_admin_could_have_opened_gains_no_rights_elsewhere(
    clinic_admin, site_admin
):
    choose_password(link_in(invite(clinic_admin).text))
    ada, south_admin = (
        User.find_by_login(ADA["email"]),
        make_user(make_clinic(code="south"), "admin"),
    )
    assert "must reset this sign-in" in invite(south_admin, "south").text
    assert "must reset this sign-in" in save_account(site_admin, ada, is_superuser=True).text
    assert roles(ada) == {"north": "clinician"}

    choose_password(link_in(signed_in(site_admin).post(f"/site/accounts/{ada.pk}/reset/").text))
    invite(south_admin, "south")
    assert roles(ada) == {"north": "clinician", "south": "clinician"}


def test_a_reset_ends_the_password_app_and_sessions(client, clinic_admin, clinician):
    session = signed_in(clinician)
    enrol(session)
    link = link_in(signed_in(clinic_admin).post(f"{STAFF}{clinician.pk}/reset/").text)
    assert not is_in(session)
    assert sign_in(client, clinician.username).status_code == 200
    choose_password(link)
    sign_in(client, clinician.username, NEW_PASSWORD)
    assert is_in(client)


def test_a_removed_member_loses_the_clinic_at_once(clinic, clinic_admin):
    other = make_user(clinic, "admin")
    session = signed_in(other)
    signed_in(clinic_admin).post(f"{STAFF}{other.pk}/", {"role": "admin", "remove": ""})
    assert session.get(STAFF).status_code == 404
    assert clinic.audit_events.get().details == {"account": other.username, "role": ""}


@pytest.mark.parametrize("change", [{"role": "clinician"}, {"role": "admin", "remove": ""}])
def test_the_last_administrator_of_a_clinic_stays(clinic, clinic_admin, change):
    make_user(clinic, "admin", is_active=False)
    page = signed_in(clinic_admin).post(f"{STAFF}{clinic_admin.pk}/", change).text
    assert "is the only administrator of North Clinic" in page
    assert roles(clinic_admin) == {"north": "admin"}


def test_two_administrators_cannot_remove_each_other_at_once(transactional_db, clinic):
    admins, together = [make_user(clinic, "admin") for _ in range(2)], Barrier(2)

    def remove(actor, user):
        together.wait()
        try:
            set_role(actor=actor, user=user, clinic=clinic, role="")
        except InputError:
            return "refused"
        finally:
            connection.close()
        return "removed"

    with ThreadPoolExecutor() as pool:
        assert sorted(pool.map(remove, admins, reversed(admins))) == ["refused", "removed"]


def test_the_last_administrators_cannot_be_closed_or_demoted(site_admin, clinic_admin):
    assert "only site admin" in save_account(site_admin, site_admin, is_superuser=False).text
    assert "only site admin" in save_account(site_admin, site_admin, is_active=False).text
    assert "only administrator" in save_account(site_admin, clinic_admin, is_active=False).text
    assert not AuditEvent.objects.exists()


def test_a_closed_account_is_signed_out_and_cannot_be_invited(site_admin, clinic_admin):
    user = make_user()
    session = signed_in(user)
    save_account(site_admin, user, is_active=False)
    assert not is_in(session)
    assert "This account is closed" in invite(clinic_admin, email=user.email).text


def test_a_new_address_becomes_the_user_name_unless_it_is_taken(site_admin):
    user = make_user(username="old@example.org", email="old@example.org")
    assert "already an account" in save_account(site_admin, user, email=site_admin.email).text
    save_account(site_admin, user, email="new@example.org")
    assert (User.find_by_login("old@example.org"), User.find_by_login("new@example.org")) == (
        None,
        user,
    )


def test_a_site_admin_adds_a_clinic_and_its_administrator(site_admin):
    client = signed_in(site_admin)
    client.post("/site/clinics/new/", {**DETAILS, "code": "Nord"})
    clinic = Clinic.objects.get(code="nord")
    assert clinic.schedules.count() == 2
    assert (
        "There is a problem" in client.post("/site/clinics/new/", {**DETAILS, "code": "NORD"}).text
    )
    assert "Needs an administrator" in client.get("/site/").text
    new = {**ADA, "is_translator": True, f"role_{clinic.pk}": "admin"}
    assert choose_password(link_in(client.post("/site/accounts/new/", new).text))
    ada = User.find_by_login(ADA["email"])
    assert (roles(ada), ada.is_translator, ada.is_superuser) == ({"nord": "admin"}, True, False)


def test_an_account_page_left_open_saves_only_what_was_changed_on_it(site_admin, clinic):
    user = make_user(clinic, is_translator=True)
    save_old_page = open_account(site_admin, user)
    south = make_clinic(code="south")
    moved = {f"role_{clinic.pk}": "", f"role_{south.pk}": "clinician"}
    save_account(site_admin, user, is_translator=False, is_active=False, **moved)
    save_old_page(last_name="Renamed")
    user.refresh_from_db()
    assert (user.last_name, user.is_translator, user.is_active) == ("Renamed", False, False)
    assert roles(user) == {"south": "clinician"}


def test_a_site_admin_who_joins_a_clinic_shows_in_its_trail(site_admin, clinic):
    save_account(site_admin, site_admin, **{f"role_{clinic.pk}": "clinician"})
    assert clinic.audit_events.get().details == {
        "account": site_admin.username,
        "role": "clinician",
    }


@pytest.mark.parametrize("in_django_admin", [False, True])
def test_a_clinics_details_are_checked_saved_and_audited(clinic, in_django_admin):
    client = signed_in(make_user(clinic, "admin", is_superuser=True))
    page = "/clinics/north/settings/clinic/"
    if in_django_admin:
        page = f"/admin/questionnaires/clinic/{clinic.pk}/change/"
    zeros = {"link_days": 0}, {"response_target": 0}
    for wrong in ({"time_zone": "Mars/Olympus"}, *zeros, {"name": "a\0"}):
        assert client.post(page, DETAILS | wrong).status_code == 200
    client.post(page, DETAILS | {"name": "Nord-\nklinik", "code": "other"})
    clinic.refresh_from_db()
    changes = {"name": "Nord- klinik", "language": "de", "time_zone": "Europe/Berlin"}
    assert {name: getattr(clinic, name) for name in changes} == changes
    assert (clinic.code, clinic.audit_events.get().details) == ("north", changes)


@pytest.mark.parametrize("page", [STAFF, "/site/"])
def test_a_list_of_staff_takes_as_many_queries_for_many_as_for_one(clinic, page):
    client, counts = signed_in(make_user(clinic, "admin", is_superuser=True)), []
    for _ in range(2):
        with CaptureQueriesContext(connection) as queries:
            assert client.get(page).status_code == 200
        counts.append(len(queries))
        for _ in range(3):
            make_user(clinic)
    assert counts[0] == counts[1]


@pytest.mark.parametrize("is_member", [False, True])
def test_the_database_allows_one_known_role_in_a_clinic(clinic, is_member):
    user, role = (make_user(clinic), "admin") if is_member else (make_user(), "owner")
    with pytest.raises(IntegrityError):
        Membership.objects.create(user=user, clinic=clinic, role=role)
