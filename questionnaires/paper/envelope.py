"""The address in a letter's window, as the post of the patient's country wants it."""

from math import ceil

from questionnaires.countries import BRITISH_POST, country_name
from questionnaires.models import Patient

# In points: 80 mm by 27.3 or 21.3 mm. paper.css has the places and the sizes of type.
WIDTH, HEIGHTS = 226, {"din": 77, "british": 60}
SIZES = (11, 10, 9, 8, 7, 6)
LINE_HEIGHT = 1.12
_POST_LANGUAGES = {"DE": "de", "AT": "de", "CH": "de", "LI": "de", "NL": "nl"}


def address_lines(patient: Patient) -> list[str]:
    if not patient.has_postal_address:
        return [patient.name] if patient.name else []
    home, postcode, town = patient.clinic.country, patient.postcode, patient.town
    country, street = patient.country or home, patient.street.splitlines()
    if not town and len(street) == 1:  # A list gave the whole address in one cell.
        street = street[0].split(", ")
    if country != home:
        town = town.upper()
    if country in BRITISH_POST:
        place = [town.upper(), postcode]
    elif country in ("US", "CA", "AU", "NZ"):
        place = [f"{town} {postcode}"]
    else:
        place = [f"{postcode} {town}"]
    if country != home:
        place.append(country_name(country, _POST_LANGUAGES.get(home, "en")).upper())
    return [line.strip() for line in (patient.name, *street, *place) if line.strip()]


def type_size(lines: list[str], position: str) -> int:
    """The largest at which the lines stay in the window, once the long ones have wrapped."""
    for size in SIZES:
        if (
            sum(_rows(line, WIDTH / size) for line in lines) * size * LINE_HEIGHT
            <= HEIGHTS[position]
        ):
            return size
    return SIZES[-1]


def _rows(line: str, room: float) -> int:
    rows, used = 0, room
    for word in line.split():
        width = sum(map(_width, word)) + 0.3
        if used + width > room:
            rows, used = rows + ceil(width / room), width % room
        else:
            used += width
    return rows


def _width(letter: str) -> float:
    """In ems, and no less than in Arial."""
    return 1 if letter in "MWmw" or letter > "\u024f" else 0.78 if letter.isupper() else 0.56
