from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, call_command
from django.db import connection, transaction

from oxford_proms import server
from oxford_proms.demo.seed import DEMO_CODE, seed_demo
from oxford_proms.demo.visitors import patient_links, sign_ins
from questionnaires.models import Clinic


class Command(BaseCommand):
    help = "Serve a made-up clinic on this computer. Running it again keeps the data."

    def add_arguments(self, parser: ArgumentParser) -> None:
        server.add_port_argument(parser)

    def handle(self, *args: Any, port: int, **options: Any) -> None:
        has_tables = Clinic._meta.db_table in connection.introspection.table_names()
        if has_tables and Clinic.objects.filter(is_demo=False).exists():
            raise CommandError(
                "This database holds a real clinic, so the demo leaves it alone. Set "
                "OXFORD_PROMS_DATA_DIR to another folder, and unset DATABASE_URL, to run the demo."
            )
        listener = server.listen("127.0.0.1", port)
        url = server.announce(listener)
        call_command("migrate", verbosity=0)
        with transaction.atomic():
            clinic = Clinic.objects.filter(code=DEMO_CODE).first() or seed_demo()
            accounts, links = sign_ins(clinic), patient_links(clinic)

        lines = [f"The Oxford PROMs demo is running at {url}/", "", "Sign in as:"]
        for role, username, password in accounts:
            lines.append(f"  {role:<14} username: {username:<11} password: {password}")
        lines += ["", "Fill in a form as a patient:"]
        lines += [f"  {who:<22} {link}" for who, link in links.items()]
        lines += ["", f"Its files are in {settings.DATA_DIR}. Press Ctrl+C to stop."]
        self.stdout.write("\n".join(lines))
        self.stdout.flush()
        server.run(listener, workers=2, quiet=True)
