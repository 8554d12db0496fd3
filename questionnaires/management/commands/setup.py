import sys
from argparse import SUPPRESS
from getpass import getpass
from typing import Any

from django import forms
from django.conf import settings
from django.contrib.auth.password_validation import validate_password
from django.core.management import call_command
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.utils.text import slugify

from questionnaires.access.audit import Origin
from questionnaires.access.signin import two_step
from questionnaires.access.signin.forms import password_advice
from questionnaires.access.signin.passwords import change_password, link_days, password_link
from questionnaires.administration.staff import accounts
from questionnaires.administration.staff.clinics import create_clinic
from questionnaires.administration.staff.forms import NewClinicForm, PersonForm
from questionnaires.management.database import database_in_words
from questionnaires.management.setup_questions import QUESTIONS
from questionnaires.models import Clinic, Membership, User
from questionnaires.phrases import InputError

USUAL_ZONES = {"en": "Europe/London", "de": "Europe/Berlin", "nl": "Europe/Amsterdam"}


class Command(BaseCommand):
    help = "Create the database, a real clinic and its first administrator."

    def add_arguments(self, parser: CommandParser) -> None:
        for name, (flag, question) in QUESTIONS.items():
            parser.add_argument(flag, dest=name, help=question)
        parser.add_argument(
            "--no-input", action="store_true", help="Ask nothing, and print a link for the password"
        )
        parser.add_argument("--start-with", action="append", help=SUPPRESS)  # From `configure`.

    def handle(self, **options: Any) -> None:
        self.options = options
        self.stdout.write(database_in_words())
        call_command("migrate", verbosity=0, interactive=False)
        _refuse_used_site()
        can_hide_typing = sys.stdin.isatty() and not options["no_input"]
        try:
            details = self._fill_in(NewClinicForm)
            person = self._fill_in(PersonForm)
            password = self._ask_password(User(**person)) if can_hide_typing else ""
        except (KeyboardInterrupt, EOFError):
            raise CommandError("Stopped. Nothing was set up.") from None
        try:
            with accounts.changing_rights():
                clinic = create_clinic(actor=Origin.COMMAND, **details)
                admin = accounts.add_member(
                    actor=Origin.COMMAND,
                    clinic=clinic,
                    role=Membership.Role.ADMIN,
                    sees_surgeons=True,
                    **person,
                )
                accounts.change_account(actor=Origin.COMMAND, user=admin, is_superuser=True)
                if password:
                    change_password(actor=admin, password=password)
        except InputError as error:
            raise CommandError(error) from None
        self._say_what_is_next(clinic, admin)

    def _fill_in(self, form_class: type[forms.BaseForm]) -> dict[str, Any]:
        answers: dict[str, str] = {}
        for name in form_class().fields:
            flag, question = QUESTIONS[name]
            given, default = self.options[name], _default(name, answers)
            may_ask = given is None and not self.options["no_input"]
            while True:
                answers[name] = (_ask(question, default, flag) if may_ask else given) or default
                form = form_class(answers)
                if name not in form.errors:
                    break
                problem = " ".join(map(str, form.errors[name]))
                if default:
                    problem += f" For example: {default}"
                if not may_ask:
                    raise CommandError(f"{flag}: {problem}")
                self.stderr.write(problem)
        return form.cleaned_data

    def _ask_password(self, user: User) -> str:
        self.stdout.write(password_advice())
        while password := getpass("Password (or nothing, to get a link for choosing it): "):
            try:
                validate_password(password, user)
            except forms.ValidationError as error:
                self.stderr.write(" ".join(error.messages))
                continue
            if getpass("The same again: ") == password:
                break
            self.stderr.write("The two passwords differ.")
        return password

    def _say_what_is_next(self, clinic: Clinic, admin: User) -> None:
        say = self.stdout.write
        say(f"\n{clinic} is set up, with the code {clinic.code}.")
        say(f"{admin.username} administers both the clinic and the site.")
        if commands := self.options["start_with"]:
            say("\nStart the site with:\n" + "".join(f"  {line}\n" for line in commands))
        else:
            say("\nStart the server with: oxford-proms serve")
        if admin.has_usable_password():
            say(f"Then sign in at {settings.BASE_URL}/")
        else:
            say(f"Then choose a password at this link. It works once, for {link_days()} days:")
            say(password_link(admin))
        if two_step.is_required():
            say("Have a phone with an authenticator app ready for the first sign-in.")
        if not settings.PUBLIC_URL:
            say("\nOXFORD_PROMS_URL is not set, so links work on this machine only.")
        if not settings.EMAIL_URL:
            say("EMAIL_URL is not set, so no mail is sent. Letters and tablets work without it.")


def _refuse_used_site() -> None:
    if settings.DEMO:
        raise CommandError("OXFORD_PROMS_DEMO is set. Unset it to set up a real clinic.")
    if Clinic.objects.filter(is_demo=True).exists():
        raise CommandError(
            "This database holds the demo, whose passwords are no secret. Set "
            "OXFORD_PROMS_DATA_DIR to a new folder, or DATABASE_URL to an empty database."
        )
    if Clinic.objects.exists():
        raise CommandError(
            "This site is already set up. Add clinics and staff on its Site page. "
            "If you cannot sign in, run: oxford-proms reset_sign_in ADDRESS"
        )


def _default(name: str, answers: dict[str, str]) -> str:
    return {
        "code": slugify(answers.get("name", ""))[:40].strip("-"),
        "language": "en",
        "time_zone": USUAL_ZONES.get(answers.get("language", ""), "UTC"),
    }.get(name, "")


def _ask(question: str, default: str, flag: str) -> str:
    try:
        return input(f"{question} [{default}]: " if default else f"{question}: ").strip()
    except EOFError:
        if default:
            return default
        raise CommandError(f"Nothing was set up, because {flag} is missing.") from None
