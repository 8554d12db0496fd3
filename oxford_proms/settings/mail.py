"""The mail server. With no EMAIL_URL there is none, and code that sends must check for that."""

from typing import Any

from django.core.exceptions import ImproperlyConfigured

from oxford_proms.settings.environment import env


def mail_settings(url: str) -> dict[str, Any]:
    try:
        config = env.email_url_config(url)
        is_usable = bool(config["EMAIL_HOST"] or "smtp" not in config["EMAIL_BACKEND"])
    except (ImproperlyConfigured, ValueError):
        is_usable = False
    if not is_usable:
        # The value is not repeated, since it may hold a password.
        raise ImproperlyConfigured(
            "EMAIL_URL must look like smtp+tls://user:password@mail.example.org:587. "
            "Percent-encode any @, /, # or : in the user name and password."
        )
    return config


EMAIL_URL = env.str("EMAIL_URL", "")
if EMAIL_URL:
    globals().update(mail_settings(EMAIL_URL))
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = env.str("OXFORD_PROMS_FROM_EMAIL", "oxford-proms@localhost")
