from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError

from questionnaires.followup.sending import drop_expired_drafts, send_due
from questionnaires.models import Clinic
from questionnaires.models.upload import drop_stale_uploads


class Command(BaseCommand):
    help = (
        "Mail every invitation and reminder that is due. Run it from a timer: it is safe to run "
        "twice or on two machines at once, and the next run retries whatever failed."
    )
    requires_system_checks: list[str] = []

    def handle(self, *args: Any, **options: Any) -> None:
        drop_expired_drafts()
        drop_stale_uploads()
        # Demo clinics first: their mailbox works even where a missing mail server ends the run.
        report = send_due(clinics=Clinic.objects.order_by("-is_demo", "pk"))
        self.stdout.write(f"Sent {report.sent}, failed {report.failed}, held back {report.held}.")
        if report.sent and settings.EMAIL_URL and not settings.PUBLIC_URL:
            self.stderr.write(
                f"The links point to {settings.BASE_URL}, which only this machine can open. "
                "Set OXFORD_PROMS_URL to the site's public address."
            )
        if report.failed:
            lines = [*report.problems, "Nothing is lost: the next run tries these again."]
            raise CommandError("\n".join(lines))
