from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import transaction

from questionnaires.access.audit import Origin
from questionnaires.catalogue import SHIPPED
from questionnaires.clinic.invite_by_id import invite_patients
from questionnaires.followup.addresses import replies_in_doubt, sharing_address
from questionnaires.followup.channels import MAIL, TEXT
from questionnaires.followup.links import issue_paths
from questionnaires.followup.transport import can_send_mail, can_send_texts
from questionnaires.management.lookup import find_clinic, known_language
from questionnaires.management.up_to_date import require_up_to_date
from questionnaires.models import Episode, Patient
from questionnaires.models.instrument import find_spec
from questionnaires.phrases import InputError
from questionnaires.wording.warnings import wording_warnings


class Command(BaseCommand):
    help = (
        "Print a private link for each patient, one per line in the order given. Unknown patients "
        "are created. If anything is wrong, nothing is created."
    )
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--clinic", required=True, metavar="CODE", help="The clinic's code.")
        parser.add_argument(
            "--patient",
            required=True,
            action="append",
            metavar="ID",
            help="The clinic's ID for the patient. May be repeated.",
        )
        parser.add_argument(
            "--instrument",
            required=True,
            help=f"One of {', '.join(SHIPPED)}, or the code of one of the site's own.",
        )
        parser.add_argument(
            "--also",
            action="append",
            default=[],
            metavar="INSTRUMENT",
            help="A further questionnaire for the same link. May be repeated.",
        )
        parser.add_argument(
            "--joint",
            type=str.lower,
            choices=Episode.Joint.values,
            help="Needed only if neither the questionnaires nor the patients' episodes tell.",
        )
        parser.add_argument("--side", required=True, type=str.lower, choices=Episode.Side.values)
        parser.add_argument(
            "--language",
            type=known_language,
            help="A code such as en, de or nl. "
            "Default: the patient's language, or for a new patient the clinic's.",
        )
        parser.add_argument(
            "--email",
            action="append",
            default=[],
            metavar="ADDRESS",
            help="Store this as the patient's address and queue the invitation for send_due. "
            "Give one for each --patient, in the same order.",
        )
        parser.add_argument(
            "--mobile",
            action="append",
            default=[],
            metavar="NUMBER",
            help="As --email, but for a text. With both, the clinic's order of messages decides.",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        require_up_to_date()
        addresses = _addresses(options["patient"], options["email"], "--email")
        mobiles = _addresses(options["patient"], options["mobile"], "--mobile")
        clinic = find_clinic(options["clinic"])
        try:
            with transaction.atomic():
                invitations = invite_patients(
                    actor=Origin.COMMAND,
                    clinic=clinic,
                    identifiers=options["patient"],
                    instrument=options["instrument"],
                    also=options["also"],
                    joint=options["joint"] or "",
                    side=options["side"],
                    language=options["language"] or "",
                    addresses=addresses,
                    mobiles=mobiles,
                )
                paths = issue_paths(invitations)
        except InputError as error:
            raise CommandError(f"{error} Nothing was created.") from None
        self.stdout.write("\n".join(settings.BASE_URL + path for path in paths))
        codes = [find_spec(code).code for code in (options["instrument"], *options["also"])]
        uses = {(code, each.language) for each in invitations for code in codes}
        for warning in wording_warnings(clinic, uses):
            self.stderr.write(warning)
        if addresses or mobiles:
            for patient in dict.fromkeys(each.episode.patient for each in invitations):
                self._warn_about(patient)
        # Given both, either will do.
        if not ((addresses and can_send_mail(clinic)) or (mobiles and can_send_texts(clinic))):
            if addresses:
                self.stderr.write("The mail is queued, but send_due needs EMAIL_URL to send it.")
            if mobiles:
                self.stderr.write("The text is queued, but send_due needs SMS_URL to send it.")

    def _warn_about(self, patient: Patient) -> None:
        for channel, what in ((MAIL, "an e-mail address"), (TEXT, "a mobile number")):
            if others := [other.identifier for other in sharing_address(patient, channel)]:
                self.stderr.write(
                    f"{patient.identifier} and {', '.join(others)} share {what}. Check it, "
                    "and that each has a given name, which their messages and forms will show."
                )
        for mark in patient.bad_numbers.filter(number=patient.mobile) if patient.mobile else ():
            self.stderr.write(
                f"{patient.identifier}: the mobile number is marked “{mark}”, so it gets no text. "
                "If it is right, choose “Use it again” on the patient's page."
            )
        if replies_in_doubt(patient):
            self.stderr.write(
                f"{patient.identifier}: a form or a decline may be someone else's. Say whose on "
                "the worklist, under “Came through an old address”."
            )


def _addresses(identifiers: list[str], addresses: list[str], flag: str) -> dict[str, str]:
    if not addresses:
        return {}
    if len(addresses) != len(identifiers):
        raise CommandError(
            f"There are {len(identifiers)} --patient and {len(addresses)} {flag}. Give one "
            f"{flag} for each --patient, so that nobody gets another patient's link."
        )
    return dict(zip(identifiers, addresses, strict=True))
