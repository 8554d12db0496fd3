"""Private links. The token is random and exists only in the link; we keep its digest."""

import hashlib
import secrets
from collections.abc import Sequence

from django.conf import settings
from django.urls import reverse

from questionnaires.access.tokens import ALPHABET
from questionnaires.models import Invitation, Link

TOKEN_LENGTH = 26


def digest(token: str) -> str:
    return hashlib.sha256(token.lower().encode()).hexdigest()


def new_token() -> str:
    return "".join(secrets.choice(ALPHABET) for _ in range(TOKEN_LENGTH))


def issue_paths(
    invitations: Sequence[Invitation], channel: Link.Channel = Link.Channel.STAFF
) -> list[str]:
    """A new way into each invitation; earlier ones keep working. None can be looked up later."""
    tokens = [new_token() for _ in invitations]
    Link.objects.bulk_create(
        Link(invitation=invitation, digest=digest(token), channel=channel)
        for invitation, token in zip(invitations, tokens, strict=True)
    )
    start = reverse("answer", args=[""])
    return [start + token for token in tokens]


def issue_path(invitation: Invitation, channel: Link.Channel = Link.Channel.STAFF) -> str:
    return issue_paths([invitation], channel)[0]


def issue_link(invitation: Invitation, channel: Link.Channel = Link.Channel.STAFF) -> str:
    return f"{settings.BASE_URL}{issue_path(invitation, channel)}"
