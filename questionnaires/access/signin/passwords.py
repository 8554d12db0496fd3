"""Links with which staff choose a password. One works once, and ends at the next sign-in."""

from datetime import timedelta

from django.conf import settings
from django.contrib.auth.tokens import default_token_generator
from django.db import transaction
from django.urls import reverse
from django.utils.http import urlsafe_base64_encode

from questionnaires.access.audit import Subject, Verb, record
from questionnaires.access.signin.lockout import unlock
from questionnaires.models import User


def password_link(user: User) -> str:
    # Never from the request's Host header, which a stranger can choose.
    arguments = [urlsafe_base64_encode(b"%d" % user.pk), default_token_generator.make_token(user)]
    return settings.BASE_URL + reverse("password_choose", args=arguments)


def link_days() -> int:
    return timedelta(seconds=settings.PASSWORD_RESET_TIMEOUT).days


@transaction.atomic
def change_password(*, actor: User, password: str) -> None:
    """This ends the user's other sessions, and any lock-out."""
    actor.set_password(password)
    actor.save(update_fields=["password"])
    unlock(actor)
    record(actor, Verb.CHANGED, Subject.ACCOUNT, change="password")
