import pytest

from tests.factories import make_user


@pytest.fixture
def admin(db, client):
    user = make_user(is_superuser=True)
    client.force_login(user)
    return user


@pytest.fixture
def translator(db, client):
    user = make_user(is_translator=True)
    client.force_login(user)
    return user
