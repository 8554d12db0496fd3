"""The one piece of markup in wording: `*word*` is emphasised. All else is plain text."""

import re

from django.utils.html import escape
from django.utils.safestring import SafeString, mark_safe

EMPHASIS = re.compile(r"\*([^*\s](?:[^*]*[^*\s])?)\*")


def to_html(text: str) -> SafeString:
    return mark_safe(EMPHASIS.sub(r"<em>\1</em>", escape(text)))


def to_plain(text: str) -> str:
    return EMPHASIS.sub(r"\1", text)
