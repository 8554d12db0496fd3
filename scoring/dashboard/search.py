"""Keeping a search without leaving patients' names behind.

A term in an address would reach proxy logs and the browser's history, and one in the session would
outlive the patient's erasure. So the address holds random bytes and the session holds the term
masked with them. Neither says anything alone, and Back, sorting and paging still work.
"""

import secrets

from django.contrib.sessions.backends.base import SessionBase

SESSION_KEY = "searches"
SEARCHES_KEPT = 20


def remember(session: SessionBase, term: str) -> str:
    """Returns the ticket that `recall` takes."""
    name, mask = secrets.token_hex(4), secrets.token_bytes(len(term.encode()))
    searches = [*session.get(SESSION_KEY, []), [name, _masked(term.encode(), mask).hex()]]
    session[SESSION_KEY] = searches[-SEARCHES_KEPT:]
    return f"{name}-{mask.hex()}"


def recall(session: SessionBase, ticket: str) -> str | None:
    """None for a ticket from another session, or one that is too old."""
    name, _, mask = ticket.partition("-")
    try:
        masked = dict(session.get(SESSION_KEY, []))[name]
        term = _masked(bytes.fromhex(masked), bytes.fromhex(mask)).decode()
    except (KeyError, ValueError):
        return None
    return None if "\0" in term else term


def _masked(text: bytes, mask: bytes) -> bytes:
    return bytes(a ^ b for a, b in zip(text, mask, strict=True))
