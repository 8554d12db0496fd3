import io

import pytest
from django.core.management import call_command


@pytest.fixture
def run(transactional_db):
    """Runs a command on the test database and returns what it printed."""

    def run(*arguments):
        printed = io.StringIO()
        call_command(*map(str, arguments), stdout=printed)
        return printed.getvalue()

    return run
