import pytest


@pytest.fixture
def client(client, clinician):
    client.force_login(clinician)
    return client
