from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError

from questionnaires.access.smtp import PASSWORD_IN_CLEAR, sends_password_in_clear
from questionnaires.followup.sending import do_regular_work
from questionnaires.followup.transport import has_server
from questionnaires.management.up_to_date import require_up_to_date
from questionnaires.models import Clinic
from questionnaires.wording.warnings import warnings_for_clinic


class Command(BaseCommand):
    help = (
        "Send every invitation and reminder that is due. Run it from a timer: it is safe to run "
        "twice or on two machines at once, and the next run retries whatever failed."
    )
    requires_system_checks: list[str] = []

    def handle(self, *args: Any, **options: Any) -> None:
        require_up_to_date()
        if sends_password_in_clear():
            self.stderr.write(PASSWORD_IN_CLEAR)
        report = do_regular_work()
        self.stdout.write(str(report))
        for clinic in Clinic.objects.order_by("code") if report.sent else ():
            for warning in warnings_for_clinic(clinic):
                self.stderr.write(f"Clinic {clinic.code}: {warning}")
        if report.sent and has_server() and not settings.PUBLIC_URL:
            self.stderr.write(
                f"The links point to {settings.BASE_URL}, which only this machine can open. "
                "Set OXFORD_PROMS_URL to the site's public address."
            )
        if report.failed:
            ending = "Nothing is lost: the next run tries these again, or the next step takes over."
            raise CommandError("\n".join([*report.problems, ending]))
