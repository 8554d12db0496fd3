import pytest
from django.utils import translation
from hypothesis import settings as hypothesis_settings

from tests.factories import make_clinic, make_user

hypothesis_settings.register_profile("quick", derandomize=True, deadline=None, database=None)
hypothesis_settings.load_profile("quick")


@pytest.fixture(autouse=True)
def english():
    # A request leaves its language active in the thread.
    with translation.override("en"):
        yield


@pytest.fixture
def clinic(db):
    return make_clinic(code="north", name="North Clinic")


@pytest.fixture
def clinician(clinic):
    return make_user(clinic)


@pytest.fixture
def clinic_admin(clinic):
    return make_user(clinic, role="admin")
