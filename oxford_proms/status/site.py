"""All the findings, and those that are not about mail."""

import shutil
from collections.abc import Iterator
from datetime import timedelta

from django.conf import settings
from django.db import DatabaseError, InterfaceError, connection
from django.template.defaultfilters import filesizeformat
from django.utils import timezone
from django.utils.translation import gettext as _

from oxford_proms.checks import is_public
from oxford_proms.overview import version
from oxford_proms.status.finding import Finding, Level, when
from oxford_proms.status.mail import mail_findings
from questionnaires.followup.transport import has_server
from questionnaires.management.up_to_date import NOT_UP_TO_DATE, is_up_to_date
from questionnaires.models import Clinic
from questionnaires.models.clinic import Confirmed
from questionnaires.models.last_event import LastEvent, last_events

BACKUP_LASTS = timedelta(days=2)
LEAST_FREE_BYTES = 500 * 1024**2


def findings(clinic: Clinic | None = None) -> list[Finding]:
    """With a clinic, they say nothing of the others."""
    try:
        found = list(_from_database(clinic))
    except (DatabaseError, InterfaceError):
        advice = _("Check that it is running, and DATABASE_URL or OXFORD_PROMS_DATA_DIR.")
        found = [Finding(_("Database"), Level.ATTENTION, _("It cannot be reached."), advice)]
    return [*found, _disk(), _address(), Finding(_("Version"), Level.WELL, version())]


def _from_database(clinic: Clinic | None) -> Iterator[Finding]:
    if not is_up_to_date():
        yield Finding(_("Database"), Level.ATTENTION, _(NOT_UP_TO_DATE))
        return
    events = last_events()
    yield from mail_findings(clinic, events)
    yield _backup(events.get(LastEvent.Kind.BACKUP))
    text = _("%(database)s answers and is up to date.") % {"database": connection.display_name}
    yield Finding(_("Database"), Level.WELL, text)


def _backup(backup: LastEvent | None) -> Finding:
    text = _("Last backup: %(when)s.") % when(backup.at) if backup else _("No backup yet.")
    if backup and backup.at > timezone.now() - BACKUP_LASTS:
        return Finding(_("Backup"), Level.WELL, text)
    advice = _("Run `oxford-proms backup FILE` every night, and keep a copy on another machine.")
    # Backups made with another tool cannot be seen from here.
    ticks = Clinic.objects.values_list("confirmed", flat=True)
    is_excused = settings.DEMO or (ticks and all(Confirmed.OWN_BACKUP in each for each in ticks))
    return Finding(_("Backup"), Level.NOTE if is_excused else Level.ATTENTION, text, advice)


def _disk() -> Finding:
    # With PostgreSQL and a key from the settings, the data folder may never have been made.
    folder = next(each for each in (settings.DATA_DIR, *settings.DATA_DIR.parents) if each.exists())
    free = shutil.disk_usage(folder).free
    text = _("%(size)s free for the data folder.") % {"size": filesizeformat(free)}
    if free >= LEAST_FREE_BYTES:
        return Finding(_("Disk space"), Level.WELL, text)
    advice = _("Make room, for instance by moving old backups. A full disk can store no answers.")
    return Finding(_("Disk space"), Level.ATTENTION, text, advice)


def _address() -> Finding:
    if is_public():
        return Finding(_("Public address"), Level.WELL, settings.BASE_URL)
    is_forgotten = has_server() and not settings.PUBLIC_URL
    return Finding(
        _("Public address"),
        Level.ATTENTION if is_forgotten else Level.NOTE,
        _("Links point to %(address)s, which only this machine can open.")
        % {"address": settings.BASE_URL},
        _("For patients at home, set OXFORD_PROMS_URL to the site’s public address."),
    )
