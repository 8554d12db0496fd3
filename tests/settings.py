"""The product's settings, in a throwaway data folder."""

import atexit
import os
import shutil
import tempfile

_data_dir = tempfile.mkdtemp(prefix="oxford-proms-tests-")
atexit.register(shutil.rmtree, _data_dir, ignore_errors=True)
os.environ["OXFORD_PROMS_DATA_DIR"] = _data_dir
os.environ["OXFORD_PROMS_SETTINGS"] = ""  # Never the file of a real site on this machine.
os.environ.pop("SMS_URL", None)  # Nor a real gateway.
# Playwright keeps an event loop running in the thread that also uses the ORM.
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "true"

from oxford_proms.settings import *  # noqa: E402, F403
from oxford_proms.settings import DATABASES, SQLITE  # noqa: E402

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True
# The tests of sign-in put these back. Others sign in with a password, and may move the clock.
REQUIRE_TOTP = False
SESSION_COOKIE_AGE = 50 * 365 * 24 * 3600

if DATABASES["default"]["ENGINE"] == SQLITE:
    # A file, so that threads contend for it as they do in production.
    DATABASES["default"]["TEST"] = {"NAME": f"{_data_dir}/test.sqlite3"}
    DATABASES["default"]["CONN_MAX_AGE"] = 0
