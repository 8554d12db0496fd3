"""Each release's site, built at its own schema and migrated to the newest. See docs/backups.md."""

import pytest

from tests.factories import PASSWORD
from tests.oxford_proms.backup.frozen import RELEASES, exports, on_the_frozen_day


@pytest.mark.parametrize("release", sorted(RELEASES.iterdir()), ids=lambda folder: folder.name)
def test_the_site_of_a_release_migrates_and_gives_the_same_exports(release, run, client):
    with on_the_frozen_day():
        run("restore", release / "site.jsonl")
        run("migrate", "--check")
        for name, text in exports().items():
            assert text == (release / name).read_text(encoding="utf-8"), name

        form = client.get((release / "link.txt").read_text().strip())
        assert 'name="q1" value="3" checked' in form.text
        signed_in = client.post("/sign-in/", {"username": "sam", "password": PASSWORD})
        assert signed_in.status_code == 302
