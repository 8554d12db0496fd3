"""Finding patients without leaving their names behind.

A term in an address would reach proxy logs and the browser's history, and one in the session would
outlive the patient's erasure. So the address holds random bytes and the session holds the term
masked with them. Neither says anything alone, and Back, sorting and paging still work.
"""

import secrets
from contextlib import suppress
from datetime import date

from django.contrib.sessions.backends.base import SessionBase
from django.db.models import Q
from django.utils import timezone
from django.utils.dates import MONTHS, MONTHS_3

from questionnaires.models.patient import fold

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


def matching(term: str) -> Q:
    """Every word is part of the name or the identifier, or is the date of birth."""

    def word_matches(word: str) -> Q:
        spellings = sorted({word.replace("’", "'"), word.replace("'", "’")})
        found = Q(*(("search_text__contains", s) for s in spellings), _connector=Q.OR)
        if born := _as_date(word):
            found |= Q(date_of_birth=born)
        return found

    if born := _as_written_date(term):
        return Q(date_of_birth=born)
    return Q(*(word_matches(word) for word in fold(term).replace(",", " ").split()))


def _as_date(word: str) -> date | None:
    """Day first with any separator, or year first as in ISO 8601. A short year is in the past."""
    parts = word.replace("/", "-").replace(".", "-").split("-")
    with suppress(ValueError, OverflowError):
        day, month, year = map(int, reversed(parts) if len(parts[0]) == 4 else parts)
        if year < 100:
            year += 2000 if 2000 + year <= timezone.now().year else 1900
        return date(year, month, day)
    return None


def _as_written_date(term: str) -> date | None:
    """A date with its month's name, as the patient page shows it in the user's language."""
    words = fold(term).replace(".", " ").split()
    if len(words) == 3:
        for month, name in MONTHS.items():
            if words[1] in (fold(str(name)), fold(str(MONTHS_3[month]))):
                return _as_date(f"{words[0]}-{month}-{words[2]}")
    return None
