"""A letter's logo, address and words."""

from datetime import timedelta
from io import BytesIO

import pytest
import time_machine
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import reverse
from django.utils import timezone, translation
from PIL import Image

from questionnaires.followup.own_texts import Kind, Text, save_own_text
from questionnaires.models import Clinic, Patient
from questionnaires.models.own_text import Letterhead
from questionnaires.paper.envelope import address_lines
from questionnaires.paper.letter_text import salutation
from questionnaires.paper.letters import due_for_letters, write_letter
from tests.factories import make_episode
from tests.questionnaires.answering.support import press

LETTERS = "/clinics/north/follow-up/letters/"


def picture(kind, size=(60, 20), mode="RGB"):
    Image.new(mode, size).save(file := BytesIO(), kind)
    return file.getvalue()


@pytest.fixture
def upload(client, clinic_admin):
    client.force_login(clinic_admin)

    def send(content=None, **data):
        files = {"logo": SimpleUploadedFile("logo.png", content)} if content else {}
        url = reverse("letterhead", args=["north"])
        return client.post(url, {"window": "british"} | files | data)

    return send


def test_a_logo_is_kept_as_a_picture_alone_until_it_is_removed(upload, client):
    upload(picture("JPEG", (2920, 100), "CMYK") + b"<script>")
    upload(return_line="PO Box 1")
    logo = client.get(f"{LETTERS}logo.png")
    assert (logo["Content-Type"], Image.open(BytesIO(logo.content)).size) == (
        "image/png",
        (1460, 50),
    )
    assert b"<script>" not in logo.content
    upload(remove_logo="on")
    assert client.get(f"{LETTERS}logo.png").status_code == 404


@pytest.mark.parametrize(
    ("content", "error"),
    [
        (lambda: b"<svg/>", "not a whole PNG or JPEG"),
        (lambda: picture("GIF"), "not a whole PNG or JPEG"),
        (lambda: picture("PNG")[:45], "not a whole PNG or JPEG"),
        (lambda: picture("PNG") + bytes(2**21), "too large"),
        (lambda: picture("PNG", (6000, 5000), "1"), "too large"),
    ],
)
def test_anything_else_is_refused(upload, content, error):
    assert error in upload(content()).context["form"].errors["logo"][0]
    assert not Letterhead.objects.exists()


@pytest.mark.parametrize(
    ("given", "family", "sex", "greetings"),
    [
        (
            "Jo",
            "de Wit",
            "female",
            "Dear Ms de Wit,|Sehr geehrte Frau de Wit,|Geachte mevrouw De Wit,",
        ),
        ("", "Berg", "male", "Dear Mr Berg,|Sehr geehrter Herr Berg,|Geachte heer Berg,"),
        ("Jo", "Berg", "other", "Dear Jo Berg,|Guten Tag, Jo Berg,|Geachte Jo Berg,"),
        ("", "Berg", "", "Dear patient,|Guten Tag,|Geachte heer of mevrouw,"),
        ("Jo", "", "female", "Dear patient,|Guten Tag,|Geachte heer of mevrouw,"),
    ],
)
def test_the_salutation_needs_neither_sex_nor_name(given, family, sex, greetings):
    for language, greeting in zip(("en", "de", "nl"), greetings.split("|"), strict=True):
        with translation.override(language):
            assert salutation(Patient(given_name=given, family_name=family, sex=sex)) == greeting


@pytest.mark.parametrize(
    ("home", "address", "lines"),
    [
        ("GB", ("Flat 2\n1 High St", "OX1 1AA", "Oxford", ""), "Flat 2|1 High St|OXFORD|OX1 1AA"),
        ("GB", ("1 High St, Oxford, OX1 1AA", "", "", ""), "1 High St|Oxford|OX1 1AA"),
        ("DE", ("Ring 4", "01067", "Dresden", ""), "Ring 4|01067 Dresden"),
        ("DE", ("Ring 4", "1010", "Wien", "AT"), "Ring 4|1010 WIEN|ÖSTERREICH"),
        ("GB", ("1 Elm St", "10001", "Troy NY", "US"), "1 Elm St|TROY NY 10001|UNITED STATES"),
    ],
)
def test_an_address_is_written_as_its_post_wants_it(home, address, lines):
    patient = Patient(clinic=Clinic(country=home), family_name="Berg")
    patient.address = Patient.Address(*address)
    assert address_lines(patient) == ["Berg", *lines.split("|")]


def test_staff_are_told_of_a_letter_without_an_address(staff, due_episode):
    without, posted = due_episode(family_name="Ash"), due_episode(family_name="Oak", street="1 Row")
    assert staff.get(LETTERS).text.count("No postal address") == 1
    page = staff.post(LETTERS, {"episode": [without.pk, posted.pk]})
    assert page.context["unaddressed"] == [without.patient]
    assert "address the envelope yourself" in page.text


@pytest.mark.parametrize("ticked", [1, 2])
def test_both_knees_get_one_letter_and_one_code(staff, due_episode, clinic, ticked):
    left = due_episode()
    right = make_episode(
        left.patient, side="right", schedule=left.schedule, treatment_date=left.treatment_date
    )
    page = staff.post(LETTERS, {"episode": [left.pk, right.pk][:ticked]})
    (letter,) = page.context["letters"]
    assert "about 10 minutes" in page.text and "Left knee, Right knee" in page.text
    assert [bool(each.printed_at) for each in due_for_letters(clinic)] == [True, True]
    patient, answers = Client(), {f"q{number}": 2 for number in range(1, 13)}
    for side in ("left", "right"):
        assert f"your {side} knee only" in patient.get(letter.link, follow=True).text
        press(patient, letter.link, list(answers.values()))
    assert (left.responses.count(), right.responses.count()) == (1, 1)


def test_an_own_letter_stays_text_and_a_later_one_is_a_reminder(
    staff, due_episode, clinic, clinician
):
    episode = due_episode(given_name="<i>", family_name="{code}")
    text = Text("<u>Hello</u>", "{salutation}\n\n<b>Do</b> answer:\n{code}\nThanks")
    save_own_text(actor=clinician, clinic=clinic, kind=Kind.LETTER, language="en", text=text)
    for _ in range(2):
        page = staff.post(LETTERS, {"episode": [episode.pk]}).text
        for escaped in ("&lt;u&gt;Hello", "Dear &lt;i&gt; {code},", "&lt;b&gt;Do", "<p>Thanks</p>"):
            assert escaped in page
    with time_machine.travel(timezone.now() + timedelta(days=8)):
        letter = write_letter(actor=clinician, episode=episode, instrument="oks")
    assert "We have not had your answers yet" in letter.text.body
