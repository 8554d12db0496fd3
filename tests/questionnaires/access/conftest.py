import pytest

from tests.factories import make_user


@pytest.fixture
def site_admin(db):
    return make_user(is_superuser=True)


@pytest.fixture
def with_mail(settings):
    """Messages land in `mailoutbox`."""
    settings.EMAIL_URL = "memorymail://"
    settings.BASE_URL = "https://proms.example.org"


@pytest.fixture
def totp_required(settings):
    settings.REQUIRE_TOTP = True
