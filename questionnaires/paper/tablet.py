"""A clinic's tablet, handed from one patient to the next.

Each patient's turn is a visit. Its address names it, and a signed cookie says which visit this
device is on. The link's token follows from the visit and the secret key and never leaves the
server, so an address from the history opens nothing, here or on another device.
"""

import secrets
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.contrib.auth import logout
from django.contrib.auth.signals import user_logged_in
from django.db import transaction
from django.db.models import Q
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import reverse
from django.utils import timezone

from questionnaires.access.audit import Subject, Verb, record
from questionnaires.followup.invitations import invitation_for_all_due
from questionnaires.followup.links import digest
from questionnaires.models import Episode, Invitation, Link, User
from questionnaires.paper.codes import keyed

COOKIE = "tablet_visit"
HOLDER_COOKIE = "tablet_holder"
LONGEST_VISIT = timedelta(hours=1)


@transaction.atomic
def invite_to_tablet(*, actor: User, episode: Episode, instrument: str) -> Invitation:
    invitation = invitation_for_all_due(actor=actor, episode=episode, instrument=instrument)
    record(
        actor,
        Verb.SENT,
        Subject.INVITATION,
        patient=episode.patient,
        invitation=invitation.pk,
        channel=Link.Channel.TABLET,
    )
    return invitation


def start_visit(request: HttpRequest, invitation: Invitation) -> HttpResponse:
    """Sign out whoever is signed in on this device, and open the form on it."""
    logout(request)
    end_visit(request)
    # The same form may be open on a tablet that was put down, and nobody closed the oldest ones.
    spent = Q(invitation=invitation) | Q(created_at__lt=timezone.now() - LONGEST_VISIT)
    Link.objects.filter(spent, channel=Link.Channel.TABLET).delete()

    visit = secrets.token_hex(16)
    token = visit_token(visit)
    Link.objects.create(invitation=invitation, digest=digest(token), channel=Link.Channel.TABLET)
    return _to_form(visit, COOKIE)


def confirm_holder(visit: str) -> HttpResponse:
    return _to_form(visit, HOLDER_COOKIE)


def is_holder_confirmed(request: HttpRequest, visit: str) -> bool:
    return request.get_signed_cookie(HOLDER_COOKIE, None) == visit


def _to_form(visit: str, cookie: str) -> HttpResponse:
    response = HttpResponseRedirect(reverse("tablet_form", args=[visit]), status=303)
    response.set_signed_cookie(
        cookie, visit, secure=settings.SESSION_COOKIE_SECURE, httponly=True, samesite="Strict"
    )
    return response


def is_tablet(request: HttpRequest) -> bool:
    """This browser has been handed to a patient since it was started."""
    return COOKIE in request.COOKIES


def current_visit(request: HttpRequest) -> str | None:
    return request.get_signed_cookie(COOKIE, None, max_age=LONGEST_VISIT)


def visit_token(visit: str) -> str:
    return keyed("tablet link", visit)


def end_visit(request: HttpRequest) -> None:
    """Answers given so far stay with the invitation, for the same patient's next way in."""
    if visit := current_visit(request):
        Link.objects.filter(digest=digest(visit_token(visit))).delete()


@receiver(user_logged_in)
def end_visit_at_sign_in(request: HttpRequest | None, **kwargs: Any) -> None:
    if request:
        end_visit(request)
