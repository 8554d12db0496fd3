"""Where things stand on a letter that Chromium has printed, and the pages that shape it."""

from datetime import timedelta

import pypdfium2
import pytest
from playwright.sync_api import expect

from questionnaires.followup.presets import add_preset_schedules
from questionnaires.models.own_text import Letterhead, OwnText
from questionnaires.paper.letter_text import LINES
from tests.browser.steps import assert_accessible, sign_in
from tests.factories import make_episode, make_patient
from tests.questionnaires.paper.test_letterhead import picture

pytestmark = pytest.mark.slow

MM = 72 / 25.4
# Left, top, right and bottom in millimetres: the address's place, and all that may be seen of a
# letter that slips about in its envelope.
ADDRESS = {"DE": (24.5, 62.4, 105, 90), "GB": (24.5, 44.7, 105, 66.3)}
SEEN = (5, 33, 125, 98)
RETURN_LINE = "Universitätsklinikum, Postfach 100, 12345 Musterstadt"
PATIENTS = [
    {"language": "en", "family_name": "Ash", "street": "1 High St", "town": "Oxford"},
    {"language": "nl", "family_name": "Bos", "street": "Weg 1", "town": "Gent", "country": "BE"},
    {
        "language": "de",
        "given_name": "Maria Magdalena Wilhelmine Maximiliane",
        "family_name": "Freifrau von Hohenmölsen-Wolkenstein und zu Mümmelmannsberg",
        "street": "Seniorenwohnanlage Am Alten Wasserwerk, Haus Sonnenblume\nWohnung 12\nRing 4",
        "town": "Hellschen-Heringsand-Unterschaar",
        "country": "AT",
    },
]


def text_in(sheet, left, top, right, bottom):
    box = (left * MM, sheet.get_height() - bottom * MM, right * MM, sheet.get_height() - top * MM)
    text = sheet.get_textpage()
    boxes = ((text.get_text_range(at, 1), text.get_charbox(at)) for at in range(text.count_chars()))
    return squeezed(
        "".join(
            letter
            for letter, (x0, y0, x1, y1) in boxes
            if box[0] <= x0 and box[1] <= y0 and x1 <= box[2] and y1 <= box[3]
        )
    )


def squeezed(text):
    return "".join(each for each in text if each.isalnum())


@pytest.mark.parametrize("country", ADDRESS)
@pytest.mark.parametrize("is_longest_text", [False, True])
def test_the_window_shows_the_address_and_nothing_else(
    page, clinic, clinician, country, is_longest_text
):
    clinic.name = "Klinik für Orthopädie, Unfallchirurgie und Sportmedizin am Universitätsklinikum"
    clinic.country, clinic.phone, clinic.email = country, "030 1234 5678", "care@example.org"
    clinic.save()
    Letterhead.objects.create(
        clinic=clinic, logo=picture("PNG", (900, 500)), return_line=RETURN_LINE
    )
    schedule, treated = add_preset_schedules(clinic), clinic.today() - timedelta(days=190)
    for details in PATIENTS:
        patient = make_patient(clinic, postcode="1234", sex="female", **details)
        for side in ("left", "right"):
            make_episode(patient, side=side, schedule=schedule, treatment_date=treated)
        if is_longest_text:
            body = "Line\n" * (LINES - 2) + "{code}\nEnd"
            clinic.own_texts.create(
                kind="letter", language=patient.language, subject="Hi", body=body
            )
    sign_in(page, clinician)
    page.goto("/clinics/north/follow-up/letters/")
    page.get_by_role("button", name="Make letters for those ticked").click()
    page.wait_for_load_state()
    addresses = list(map(squeezed, page.locator(".letter-to").all_inner_texts()))
    sheets = pypdfium2.PdfDocument(page.pdf(prefer_css_page_size=True))
    assert len(sheets) == len(PATIENTS)
    for sheet, address, details in zip(sheets, addresses, PATIENTS, strict=True):
        assert squeezed(details["family_name"] + details["street"]) in address
        assert text_in(sheet, *ADDRESS[country]) == address
        assert text_in(sheet, *SEEN) == address + squeezed(RETURN_LINE)


@pytest.mark.parametrize("width", [360, 1280])
def test_an_admin_words_a_message_and_adds_a_logo(new_page, clinic_admin, width):
    page = new_page(width=width)
    sign_in(page, clinic_admin)
    page.goto("/clinics/north/settings/messages/")
    assert_accessible(page)
    page.get_by_role("link", name=": Text message, English").click()
    page.get_by_role("textbox", name="Text").fill("Please answer by {date}: {link}")
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_role("region", name="Preview")).to_contain_text("charged as one segment")
    assert_accessible(page)
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("The text is saved.")).to_be_visible()
    assert OwnText.objects.get().body == "Please answer by {date}: {link}"

    page.goto("/clinics/north/settings/messages/letterhead/")
    logo = {"name": "logo.jpg", "mimeType": "image/jpeg", "buffer": picture("JPEG", (400, 100))}
    page.get_by_label("Logo").set_input_files(logo)
    page.get_by_role("button", name="Save").click()
    expect(page.locator(".letter-logo")).to_have_js_property("naturalWidth", 400)
    assert_accessible(page)
