"""Numbers and addresses in the weekly list."""

import json

import pytest

from questionnaires.clinic.patients import update_patient
from questionnaires.models import AuditEvent, Patient
from tests.scoring.importing.test_pages import upload

MOBILE, OTHER_MOBILE, LANDLINE = "+447700900123", "+447700900456", "+442079460123"


def held(*fields):
    return list(Patient.objects.order_by("identifier").values_list(*fields))


@pytest.mark.parametrize(
    ("country", "headings", "cells", "stored"),
    [
        (
            "GB",
            "Mobile No,Home Tel,Address 1,Address 2,Post Code,Town,Country",
            "7700900123.0,020 7946 0123,Flat 2,1 High St,ox1 1aa,Oxford,England",
            (MOBILE, LANDLINE, "Flat 2\n1 High St", "OX1 1AA", "Oxford", ""),
        ),
        (
            "DE",
            "Handy,Telefon,Straße,Hausnr.,PLZ,Ort,Land",
            "1711234567,0351/1234567,Ringstraße,4,1067,Dresden,",
            ("+491711234567", "+493511234567", "Ringstraße 4", "01067", "Dresden", ""),
        ),
        (
            "NL",
            "Mobiel,Telefoonnummer,Straat,Huisnummer,Postcode,Woonplaats,Land",
            "06-12345678,,Kerkstraat,12,2000,Antwerpen,België",
            ("+31612345678", "", "Kerkstraat 12", "2000", "Antwerpen", "BE"),
        ),
        ("GB", "phone,town", "020 7946 0123 / 07700 900123,Oxford", (MOBILE, LANDLINE, *[""] * 4)),
        ("GB", "phone,phone", "07700900123,07700900456", (MOBILE, OTHER_MOBILE, *[""] * 4)),
        ("GB", "mobile", "020 7946 0123", ("", LANDLINE, *[""] * 4)),
    ],
)
def test_usual_headings_are_read(clinic, import_patients, country, headings, cells, stored):
    clinic.country = country
    clinic.save()
    import_patients([["id", *headings.split(",")], ["A", *cells.split(",")]])
    assert held("mobile", "landline", "street", "postcode", "town", "country") == [stored]


def test_a_relative_and_a_preference_are_read(import_patients):
    header = ["id", "preferred_channel", "relative_name", "Kin"]
    rows = [header, ["A", "SMS", "Jo Ash", "07700 900456"]]
    import_patients(rows, "--column", "Kin=relative_phone")
    stored = held("preferred_channel", "relative_name", "relative_phone")
    assert stored == [("text", "Jo Ash", OTHER_MOBILE)]


def test_what_cannot_be_read_costs_no_patient_and_every_row_is_named(import_patients):
    rows = [[f"P{n}", "0770090012", "1 High St", "Atlantis", "pigeon"] for n in range(7)]
    result = import_patients([["id", "mobile", "address", "country", "preferred_channel"], *rows])
    assert held("mobile", "street", "preferred_channel") == [("", "", "")] * 7
    assert result.count("Note on rows 2, 3, 4, 5, 6, 7, 8:") == 3
    assert "Give all its digits with the area code" in result


def test_a_death_noted_in_place_of_a_number_is_pointed_out(import_patients):
    import_patients([["id", "address"], ["A", "DECEASED"]])
    assert "Row 2 says “DECEASED” among the contact details" in import_patients.report


def test_a_number_follows_the_three_way_rule(import_patients, clinic_admin):
    def week(number, *options):
        import_patients([["id", "mobile"], ["A", number]], *options)
        return Patient.objects.get().mobile

    assert week(MOBILE) == MOBILE
    assert week(OTHER_MOBILE) == MOBILE
    assert week(OTHER_MOBILE, "--update") == OTHER_MOBILE
    update_patient(actor=clinic_admin, patient=Patient.objects.get(), mobile="07700 900789")
    assert week(OTHER_MOBILE, "--update") == "+447700900789"
    assert week("07700900789", "--update") == "+447700900789"
    # An old file brings back no number that staff have replaced.
    assert week(OTHER_MOBILE, "--update") == "+447700900789"
    assert "7700900" not in json.dumps(list(AuditEvent.objects.values_list("details")))


def test_two_addresses_are_never_mixed(import_patients, clinic_admin):
    def week(address, *options):
        import_patients([["id", "street", "town", "country"], ["A", *address]], *options)
        return held("street", "town", "country")[0]

    assert week(["1 Rue Haute", "", "France"]) == ("1 Rue Haute", "", "FR")
    assert week(["2 High St", "Oxford", ""]) == ("1 Rue Haute", "", "FR")
    assert week(["2 High St", "Oxford", ""], "--update") == ("2 High St", "Oxford", "")
    update_patient(actor=clinic_admin, patient=Patient.objects.get(), street="3 High St")
    assert week(["4 Low St", "Leeds", ""], "--update") == ("3 High St", "Oxford", "")


def test_the_page_shows_a_changed_address(import_patients, client, clinic_admin):
    client.force_login(clinic_admin)
    import_patients([["id", "address"], ["A", "1 High St"]])
    rows = [["id", "address", "Address 2", "mobile"], ["A", "2 Low St", "Leeds", "12345"]]
    page = client.get(upload(client, rows, "patients")).text
    assert "2 Low St, Leeds" in page
    assert "cannot be read as a telephone number" in page
