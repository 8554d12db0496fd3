"""Who has an account, and what each may do."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import transaction

from questionnaires.access.audit import Actor, Subject, Verb, record
from questionnaires.access.signin.lockout import unlock
from questionnaires.access.signin.passwords import password_link
from questionnaires.access.signin.two_step import remove_devices
from questionnaires.models import Clinic, Membership, User
from questionnaires.phrases import InputError, gettext_noop

SITE_RIGHTS = ("is_translator", "is_superuser")


@contextmanager
def changing_rights() -> Iterator[None]:
    """One change at a time, or two administrators could each remove the other."""
    with transaction.atomic():
        list(Clinic.objects.select_for_update(no_key=True).order_by("pk").values("pk"))
        yield


@changing_rights()
def create_account(
    *, actor: Actor, email: str, first_name: str, last_name: str, clinic: Clinic | None = None
) -> User:
    """With no password and no role."""
    _check_address_is_free(email)
    user = User.objects.create_user(
        email.lower(), email.lower(), first_name=first_name, last_name=last_name
    )
    record(actor, Verb.CREATED, Subject.STAFF, clinic=clinic, account=user.username)
    return user


@changing_rights()
def add_member(
    *,
    actor: Actor,
    clinic: Clinic,
    role: str,
    email: str,
    first_name: str,
    last_name: str,
    sees_surgeons: bool = False,
) -> User:
    """An account that already has this address keeps its name, password and second step."""
    user = User.find_by_login(email) or create_account(
        actor=actor, email=email, first_name=first_name, last_name=last_name, clinic=clinic
    )
    if not user.is_active:
        raise InputError(
            gettext_noop("This account is closed. A site administrator can open it again."),
            field="email",
        )
    if user.has_usable_password() and user.memberships.filter(clinic=clinic).exists():
        raise InputError(
            gettext_noop("%(name)s already belongs to this clinic."), field="email", name=user
        )
    set_role(actor=actor, user=user, clinic=clinic, role=role)
    show_surgeons(actor=actor, user=user, clinic=clinic, by_name=sees_surgeons)
    return user


@changing_rights()
def show_surgeons(*, actor: Actor, user: User, clinic: Clinic, by_name: bool) -> None:
    """Give or take a member's right to see who is who in the funnel."""
    if user.memberships.filter(clinic=clinic, sees_surgeons=not by_name).update(
        sees_surgeons=by_name
    ):
        record(
            actor,
            Verb.CHANGED,
            Subject.STAFF,
            clinic=clinic,
            account=user.username,
            sees_surgeons=by_name,
        )


@changing_rights()
def set_role(*, actor: Actor, user: User, clinic: Clinic, role: str) -> None:
    """A blank role takes the user out of the clinic."""
    memberships = Membership.objects.filter(user=user, clinic=clinic)
    before = memberships.values_list("role", flat=True).first() or ""
    if role == before:
        return
    if before == Membership.Role.ADMIN:
        _check_another_admin(clinic, user)
    if role:
        _check_may_gain_rights(user, clinic)
        Membership.objects.update_or_create(user=user, clinic=clinic, defaults={"role": role})
    else:
        memberships.delete()
    record(actor, Verb.CHANGED, Subject.STAFF, clinic=clinic, account=user.username, role=role)


@changing_rights()
def change_account(*, actor: Actor, user: User, **values: str | bool) -> None:
    """For site administrators: name, `email`, `is_active` and the `SITE_RIGHTS`."""
    user.refresh_from_db()
    changes = {name: value for name, value in values.items() if getattr(user, name) != value}
    if not changes:
        return
    if any(changes.get(right) for right in SITE_RIGHTS):
        _check_may_gain_rights(user, None)
    closes = changes.get("is_active") is False
    if user.is_superuser and (closes or changes.get("is_superuser") is False):
        _check_another_site_admin(user)
    if closes:
        for membership in user.memberships.filter(role=Membership.Role.ADMIN):
            _check_another_admin(membership.clinic, user)
    record(actor, Verb.CHANGED, Subject.STAFF, account=user.username, **changes)  # type: ignore[arg-type]
    if "email" in changes:
        _check_address_is_free(str(changes["email"]), user)
        if user.username == user.email:
            changes["username"] = changes["email"]
    User.objects.filter(pk=user.pk).update(**changes)
    user.refresh_from_db()


@changing_rights()
def reset_sign_in(*, actor: Actor, user: User, clinic: Clinic | None = None) -> None:
    """End the password, second step, sessions, links and lock-out. A new link is then needed."""
    _check_may_reset(actor, user, clinic)
    user.set_unusable_password()
    user.handed_over_by = None
    user.save(update_fields=["password", "handed_over_by"])
    remove_devices(user)
    unlock(user)
    record(actor, Verb.CHANGED, Subject.STAFF, clinic=clinic, account=user.username, change="reset")


@changing_rights()
def hand_over_link(*, actor: Actor, user: User, clinic: Clinic | None = None) -> str:
    """A password link for the actor to pass on, where mail cannot."""
    _check_may_reset(actor, user, clinic)
    if not _runs_the_site(actor):
        User.objects.filter(pk=user.pk).update(handed_over_by=clinic)
    record(actor, Verb.CHANGED, Subject.STAFF, clinic=clinic, account=user.username, change="link")
    return password_link(user)


def may_reset(actor: Actor, user: User, clinic: Clinic | None) -> bool:
    """Whoever resets an account can take it over, so it must hold no right that they lack."""
    if _runs_the_site(actor):
        return True
    only_here = User.objects.filter(
        pk=user.pk, memberships__clinic=clinic, **dict.fromkeys(SITE_RIGHTS, False)
    )
    return only_here.exists() and not user.memberships.exclude(clinic=clinic).exists()


def _runs_the_site(actor: Actor) -> bool:
    return not isinstance(actor, User) or actor.is_superuser


def _check_may_reset(actor: Actor, user: User, clinic: Clinic | None) -> None:
    if not may_reset(actor, user, clinic):
        raise InputError(
            gettext_noop(
                "%(name)s also has a role outside this clinic, "
                "so only a site administrator can give them a new sign-in."
            ),
            name=user,
        )


def _check_may_gain_rights(user: User, clinic: Clinic | None) -> None:
    """Or an administrator could open a colleague's account first, and wait for it to get rights."""
    user.refresh_from_db(fields=["handed_over_by"])
    if user.handed_over_by not in (None, clinic):
        raise InputError(
            gettext_noop(
                "The link for %(name)s passed through the hands of one clinic’s administrator. "
                "A site administrator must reset this sign-in before it gets a role elsewhere."
            ),
            name=user,
        )


def _check_another_admin(clinic: Clinic, user: User) -> None:
    admins = clinic.memberships.filter(role=Membership.Role.ADMIN, user__is_active=True)
    if not admins.exclude(user=user).exists():
        raise InputError(
            gettext_noop(
                "%(name)s is the only administrator of %(clinic)s. Appoint another first."
            ),
            name=user,
            clinic=clinic,
        )


def _check_another_site_admin(user: User) -> None:
    if not User.objects.filter(is_superuser=True, is_active=True).exclude(pk=user.pk).exists():
        raise InputError(
            gettext_noop("%(name)s is the only site administrator. Appoint another first."),
            name=user,
        )


def _check_address_is_free(email: str, owner: User | None = None) -> None:
    if User.find_by_login(email) not in (None, owner):
        raise InputError(
            gettext_noop("There is already an account for %(email)s. Change that one instead."),
            field="email",
            email=email,
        )
