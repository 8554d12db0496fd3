"""A back-translator works through a private link. With an account they could find the original."""

from datetime import timedelta
from urllib.parse import urlencode

from django.conf import settings
from django.core import signing
from django.urls import reverse

from questionnaires.models import User
from questionnaires.wording.adaptation.progress import Part, Progress, adaptations
from questionnaires.wording.adaptation.stages import Kind

SALT = "wording.back-translation"
LIFETIME = timedelta(days=30)


def make_link(part: Part, sender: User) -> str:
    key = signing.dumps([part.progress.adaptation.pk, part.kind, sender.pk], salt=SALT)
    # In the query, which error logs leave out.
    return f"{settings.BASE_URL}{reverse('back_translation')}?{urlencode({'key': key})}"


def open_link(key: str) -> tuple[Part, User] | None:
    """The link works on its sender's authority, and ends with it."""
    try:
        pk, kind, sender_id = signing.loads(key, salt=SALT, max_age=LIFETIME)
    except signing.BadSignature:
        return None
    adaptation = adaptations().filter(pk=pk).first()
    sender = User.objects.filter(pk=sender_id, is_active=True).first()
    if not (adaptation and sender and sender.can_edit_wording):
        return None
    return Progress(adaptation).parts[Kind(kind)], sender
