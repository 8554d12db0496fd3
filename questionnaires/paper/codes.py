"""Short codes: a way into an invitation that a person can type."""

import secrets
import unicodedata
from datetime import timedelta

from django.conf import settings
from django.db.models import Q
from django.utils import timezone
from django.utils.crypto import salted_hmac

from questionnaires.models import Invitation, Link
from questionnaires.models.letter import ShortCode

# Of characters that look alike, only one is printed, and the others are read as that one.
ALPHABET = "0123456789ACEFHJKMNPRTVWXY"
LOOK_ALIKES = str.maketrans("ODQILZSGBU", "000112568V")
GROUP = 4
# 56 bits for a letter, which lies about for weeks; 37 for a code that lasts minutes.
LENGTHS = {Link.Channel.LETTER: 12, Link.Channel.TABLET: 8}
TABLET_CODE_MINUTES = 15


def normalise(typed: str) -> str:
    """Forgive case, spaces, dashes, accents and look-alikes."""
    letters = unicodedata.normalize("NFKD", typed).upper()
    return "".join(each for each in letters if each.isascii() and each.isalnum()).translate(
        LOOK_ALIKES
    )


def keyed(purpose: str, value: str, key: str | None = None) -> str:
    """128 bits that nobody can work out from `value` without the site's secret key."""
    return salted_hmac(purpose, value, key, algorithm="sha256").hexdigest()[:32]


def letter_token(code: str, key: str | None = None) -> str:
    """The token in a letter's QR code follows from its short code, so both open one link."""
    return keyed("letter link", normalise(code), key)


def issue_code(invitation: Invitation, channel: Link.Channel) -> str:
    """A new code, in groups. It cannot be looked up later."""
    code = "".join(secrets.choice(ALPHABET) for _ in range(LENGTHS[channel]))
    ShortCode.objects.filter(_lapsed()).delete()
    ShortCode.objects.create(invitation=invitation, channel=channel, digest=keyed("code", code))
    return " ".join(code[start : start + GROUP] for start in range(0, len(code), GROUP))


def find_code(typed: str, channels: list[Link.Channel]) -> tuple[ShortCode, str] | None:
    """The code, and the secret key that was current when it was issued."""
    all_keys = [settings.SECRET_KEY, *settings.SECRET_KEY_FALLBACKS]
    keys = {keyed("code", normalise(typed), key): key for key in all_keys}
    found = ShortCode.objects.filter(~_lapsed(), digest__in=keys, channel__in=channels).first()
    return (found, keys[found.digest]) if found else None


def _lapsed() -> Q:
    limit = timezone.now() - timedelta(minutes=TABLET_CODE_MINUTES)
    return Q(channel=Link.Channel.TABLET, created_at__lte=limit)
