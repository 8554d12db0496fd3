"""Freeze the full site for the upgrade test, under the version in pyproject.toml.

python -m tests.oxford_proms.backup.freeze
"""

import gzip
import os
import tomllib

import django
from django.conf import settings
from django.core.management import call_command

from tests.support import ROOT


def main():
    # The test settings bring a throwaway data folder, so no real site is touched.
    os.environ.pop("DATABASE_URL", None)
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    from tests.oxford_proms.backup.frozen import RELEASES, exports, on_the_frozen_day
    from tests.oxford_proms.backup.full_site import build_site

    packed = settings.DATA_DIR / "backup"
    with on_the_frozen_day():
        call_command("migrate", verbosity=0)
        link = build_site()["link"]
        call_command("backup", packed)
        files = {
            "site.jsonl": gzip.decompress(packed.read_bytes()).decode(),
            "link.txt": f"{link}\n",
            **exports(),
        }
    folder = RELEASES / tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (folder / name).write_bytes(text.encode())
    print(f"Wrote {folder}")


if __name__ == "__main__":
    main()
