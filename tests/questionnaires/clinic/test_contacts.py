"""A patient's numbers and address on the staff's pages, and in a merge."""

import json

import pytest
from django.urls import reverse

from questionnaires.administration.privacy.patient_data import export_patient
from questionnaires.administration.trail.details import describe
from questionnaires.clinic.merging.patients import merge_patients
from questionnaires.clinic.merging.preview import Preview
from questionnaires.clinic.patients import update_patient
from questionnaires.models import AuditEvent, Patient
from tests.factories import make_patient

TYPED = {
    **{"identifier": "A1", "language": "en", "consent": "given"},
    **{"mobile": "(07700) 900123", "landline": "020 7946 0123 ext 4", "country": "IE"},
    **{"street": "Flat 2\r\n1 High St", "postcode": "d02 x285", "town": "Dublin"},
    **{"preferred_channel": "call", "relative_name": "Jo", "relative_phone": "0049 171 1234567"},
}


@pytest.fixture
def staff(client, clinic_admin):
    client.force_login(clinic_admin)
    return client


def test_details_are_typed_shown_and_in_the_patients_own_copy(staff, clinic, clinic_admin):
    page = staff.post(reverse("patient_add", args=[clinic.code]), TYPED, follow=True).text
    for text in ("07700 900123", "020 7946 0123 x4", "+49 171 1234567", "Telephone call"):
        assert text in page
    assert "Flat 2, 1 High St, D02 X285, Dublin, Ireland" in page
    (own,) = export_patient(actor=clinic_admin, patient=Patient.objects.get())["records"]["patient"]
    assert (own["mobile"], own["town"]) == ("+447700900123", "Dublin")


@pytest.mark.parametrize(
    ("field", "text", "error"),
    [
        ("mobile", "020 7946 0123", "not a mobile number"),
        ("landline", "946 0123", "with the area code"),
        ("relative_phone", "07700900123, 07700900456", "Give one only"),
        ("street", "a\nb\nc\nd\ne", "up to 4 lines"),
    ],
)
def test_a_fault_is_shown_at_its_field(staff, clinic, field, text, error):
    reply = staff.post(reverse("patient_add", args=[clinic.code]), TYPED | {field: text})
    assert error in reply.context["form"].errors[field][0]
    assert not Patient.objects.exists()


def test_the_trail_names_a_change_without_its_values(staff, clinic):
    staff.post(reverse("patient_add", args=[clinic.code]), TYPED)
    url = reverse("patient_edit", args=[clinic.code, Patient.objects.get().pk])
    staff.post(url, TYPED | {"mobile": "07700 900456", "town": "Cork"})
    details = AuditEvent.objects.get(verb="changed").details
    assert describe(details) == ["Contact details: Mobile number, Postal address"]
    assert not any(text in json.dumps(details) for text in ("7700900", "Cork", "Dublin"))


def test_a_merge_fills_gaps_but_mixes_no_addresses(clinic, clinic_admin):
    keep = make_patient(clinic, street="1 High St", mobile="+447700900123")
    drop = make_patient(
        clinic, street="2 Low St", town="Leeds", mobile="+447700900456", landline="+442079460123"
    )
    assert Preview(keep, drop).warnings == ["Links that were texted to 07700 900456 stop working."]
    merge_patients(actor=clinic_admin, keep=keep, drop=drop)
    stored = Patient.objects.order_by("pk").values_list("street", "town", "mobile", "landline")
    assert list(stored) == [("1 High St", "", "+447700900123", "+442079460123"), ("",) * 4]
    trail = json.dumps(list(AuditEvent.objects.values_list("details")))
    assert not any(text in trail for text in ("+44", "Low St", "Leeds"))


def test_a_merge_warns_of_bringing_back_a_wrong_number(clinic, clinic_admin):
    keep, drop = (make_patient(clinic, mobile="+447700900123") for _ in range(2))
    update_patient(actor=clinic_admin, patient=keep, mobile="")
    (warning,) = Preview(keep, drop).warnings
    assert "07700 900123 was removed" in warning
