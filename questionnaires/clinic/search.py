"""Finding patients by name, identifier and date of birth."""

from contextlib import suppress
from datetime import date

from django.db.models import Q
from django.utils import timezone
from django.utils.dates import MONTHS, MONTHS_3

from questionnaires.models.patient import fold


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
