"""Which step of the ladder brought an answered form in."""

from typing import Any

from django.db.models import Case, Exists, OuterRef, Q, QuerySet, Subquery, TextChoices, Value, When
from django.db.models.lookups import Exact, GreaterThan
from django.utils.translation import gettext_lazy as _

from questionnaires.followup.backlog import count
from questionnaires.models import Link, Response
from questionnaires.models.mail import Mail


class BroughtBy(TextChoices):
    MAIL = "mail", _("First e-mail")
    TEXT = "text", _("First text")
    MAIL_REMINDER = "mail_reminder", _("Reminder by e-mail")
    TEXT_REMINDER = "text_reminder", _("Reminder by text")
    CALL = "call", _("Telephone call")
    LETTER = "letter", _("Letter")
    CLINIC = "clinic", _("Tablet, paper or a link from staff")
    IMPORT = "import", _("Imported")


def with_brought_by(responses: QuerySet[Response]) -> QuerySet[Any]:
    """Each has `brought_by`. Of the messages the last one counts, whichever link was then used."""
    sent = Mail.objects.filter(
        # A reminder makes a new invitation if the first has expired.
        Q(invitation=OuterRef("invitation"))
        | Q(invitation__is_scheduled=True, invitation__time_point=OuterRef("time_point")),
        invitation__episode=OuterRef("episode"),
        status=Mail.Status.SENT,
        tried_at__lte=OuterRef("received_at"),
    )
    by_text = Q(
        Exact(Subquery(sent.order_by("-tried_at").values("channel")[:1]), Link.Channel.TEXT)
    )
    was_reminded = Q(GreaterThan(count(sent), 1))
    # Forms from before links' channels were kept have none.
    by_message = Q(link_channel__in=[Link.Channel.MAIL, Link.Channel.TEXT, ""])
    steps = {
        BroughtBy.IMPORT: Q(source=Response.Source.IMPORT),
        BroughtBy.CALL: Q(source=Response.Source.TELEPHONE),
        BroughtBy.LETTER: Q(link_channel=Link.Channel.LETTER),
        BroughtBy.CLINIC: ~(Q(source=Response.Source.WEB) & by_message & Exists(sent)),
        BroughtBy.TEXT_REMINDER: by_text & was_reminded,
        BroughtBy.MAIL_REMINDER: was_reminded,
        BroughtBy.TEXT: by_text,
    }
    cases = (When(condition, then=Value(step.value)) for step, condition in steps.items())
    return responses.annotate(brought_by=Case(*cases, default=Value(BroughtBy.MAIL.value)))
