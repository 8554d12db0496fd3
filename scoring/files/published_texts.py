"""The wording that this site has published, for files whose headings or cells hold its text."""

import os
import sys
from typing import TYPE_CHECKING

from questionnaires.catalogue import OXFORD

if TYPE_CHECKING:
    from questionnaires.wording.published import FormText


def published_forms() -> list["FormText"]:
    """Sets Django up if it is not yet and a site exists. It never creates one."""
    import django
    from django.apps import apps
    from django.core.exceptions import ImproperlyConfigured
    from django.db import Error

    from questionnaires.settings_file import SettingsFileError

    if apps.ready:
        return _from_database()
    try:
        if not _site_exists():
            return []
        os.environ.setdefault("DJANGO_SETTINGS_MODULE", "oxford_proms.settings")
        django.setup()
        return _from_database()
    except (Error, ImproperlyConfigured, SettingsFileError):
        print(
            "The site's database cannot be read: only the sample wording is known.", file=sys.stderr
        )
        return []


def _site_exists() -> bool:
    # Loading the settings to ask them would create the data folder.
    from questionnaires.settings_file import DATABASE_FILE, data_folder, load_settings_file

    load_settings_file()
    database = data_folder(os.environ) / DATABASE_FILE
    return bool(os.environ.get("DATABASE_URL")) or os.access(database, os.R_OK)


def _from_database() -> list["FormText"]:
    from questionnaires.models import Wording
    from questionnaires.wording.published import form_text

    published = Wording.objects.filter(published_at__isnull=False, edition__instrument__in=OXFORD)
    return [form_text(wording) for wording in published.select_related("edition")]
