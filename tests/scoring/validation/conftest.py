from datetime import UTC, datetime

import pytest
import time_machine


@pytest.fixture
def staff(client, clinician, settings):
    """Signed in five days after the date that `make_response` gives its forms."""
    settings.EMAIL_URL = "memorymail://"
    with time_machine.travel(datetime(2026, 1, 20, 12, tzinfo=UTC)):
        client.force_login(clinician)
        yield client
