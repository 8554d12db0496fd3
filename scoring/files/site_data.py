"""What this site has added, for commands that also run without one: wording and definitions."""

import os
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar

from questionnaires.catalogue import OXFORD, SHIPPED, InstrumentSpec
from questionnaires.catalogue.value_sets import VALUE_SETS, ValueSet

if TYPE_CHECKING:
    from questionnaires.wording.published import FormText

T = TypeVar("T")


def published_forms() -> list["FormText"]:
    return _from_site(_published_forms) or []


def known_specs() -> dict[str, InstrumentSpec]:
    def read() -> dict[str, InstrumentSpec]:
        from questionnaires.models.instrument import usable_specs

        return usable_specs()

    return _from_site(read) or SHIPPED


def known_sets() -> dict[str, ValueSet]:
    def read() -> dict[str, ValueSet]:
        from questionnaires.models.value_set import known_value_sets

        return known_value_sets()

    return _from_site(read) or VALUE_SETS


def _from_site(read: Callable[[], T]) -> T | None:
    """Sets Django up if it is not yet and a site exists. It never creates one."""
    import django
    from django.apps import apps
    from django.core.exceptions import ImproperlyConfigured
    from django.db import Error

    from questionnaires.settings_file import SettingsFileError

    if apps.ready:
        return read()
    try:
        if not _site_exists():
            return None
        os.environ.setdefault("DJANGO_SETTINGS_MODULE", "oxford_proms.settings")
        django.setup()
        return read()
    except (Error, ImproperlyConfigured, SettingsFileError):
        print(
            "The site's database cannot be read: only the sample wording is known.", file=sys.stderr
        )
        return None


def _site_exists() -> bool:
    # Loading the settings to ask them would create the data folder.
    from questionnaires.settings_file import DATABASE_FILE, data_folder, load_settings_file

    load_settings_file()
    database = data_folder(os.environ) / DATABASE_FILE
    return bool(os.environ.get("DATABASE_URL")) or os.access(database, os.R_OK)


def _published_forms() -> list["FormText"]:
    from questionnaires.models import Wording
    from questionnaires.wording.published import form_text

    published = Wording.objects.filter(published_at__isnull=False, edition__instrument__in=OXFORD)
    return [form_text(wording) for wording in published.select_related("edition")]
