from typing import Any

from django.core.management.base import CommandError
from django_otp.plugins.otp_static.management.commands import addstatictoken


class Command(addstatictoken.Command):
    """Replaces django-otp's, whose codes cannot work here: recovery codes are kept as digests."""

    help = "Not used here: see reset_sign_in."

    def handle(self, *args: Any, **options: Any) -> None:
        raise CommandError("No code was made. Run: oxford-proms reset_sign_in ADDRESS")
