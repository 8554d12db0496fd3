from datetime import timedelta

import pytest

from questionnaires.followup.presets import add_preset_schedules
from tests.factories import make_episode, make_patient


@pytest.fixture
def staff(client, clinician):
    client.force_login(clinician)
    return client


@pytest.fixture
def due_episode(clinic):
    """Makes episodes that are due for NHS England's six-month form, which runs from day 183."""
    schedule = add_preset_schedules(clinic)

    def make(**patient):
        treated = clinic.today() - timedelta(days=190)
        patient = make_patient(clinic, **patient)
        return make_episode(patient, schedule=schedule, treatment_date=treated)

    return make


@pytest.fixture
def episode(due_episode):
    return due_episode(given_name="Ada", family_name="Müller")
