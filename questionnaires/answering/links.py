"""Private links. The token is random and exists only in the link; we keep its digest."""

import hashlib
import secrets

from django.conf import settings
from django.urls import reverse

from questionnaires.models import Invitation, Link

# No look-alikes, and no punctuation for a mail program to cut off. 26 of these hold 128 bits.
ALPHABET = "23456789abcdefghjkmnpqrstuvwxyz"
TOKEN_LENGTH = 26


def digest(token: str) -> str:
    return hashlib.sha256(token.lower().encode()).hexdigest()


def issue_path(invitation: Invitation, channel: Link.Channel = Link.Channel.STAFF) -> str:
    """A new way into the invitation; earlier ones keep working. It cannot be looked up later."""
    token = "".join(secrets.choice(ALPHABET) for _ in range(TOKEN_LENGTH))
    Link.objects.create(invitation=invitation, digest=digest(token), channel=channel)
    return reverse("answer", args=[token])


def issue_link(invitation: Invitation, channel: Link.Channel = Link.Channel.STAFF) -> str:
    return f"{settings.BASE_URL}{issue_path(invitation, channel)}"
