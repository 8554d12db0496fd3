import pytest

from questionnaires.countries import country_of_zone, read_country
from questionnaires.phones import read_mobile, read_number, read_numbers, shown_number
from questionnaires.phrases import InputError

TYPED = {
    ("GB", "+447700900123"): [
        *("07700 900123", "(07700) 900-123", "+44 (0)7700 900123", "0044 7700 900123"),
        *("+44 07700 900123", "7700900123", "447700900123", "7700900123.0", "'07700900123"),
        *("4.47700900123E+11", "Mob: 07700 900123", "07700\u00a0900\u2013123", "(+44) 7700900123"),
        *("\u202a+44 7700 900123\u202c", "07700900123 (mobile)", '="07700900123"'),
    ],
    ("GB", "+442079460123;ext=12"): ["020 7946 0123 ext. 12", "02079460123x12"],
    ("GB", "+4915112345678"): ["+49 151 12345678", "0049 151 12345678", "4915112345678"],
    ("DE", "+4915123456789"): ["0151/234 567 89", "15123456789", "4915123456789"],
    ("DE", "+491711234567"): ["0171 / 1234567", "491711234567", "1711234567,0"],
    ("DE", "+498912345678"): ["(089) 123456-78", "+49 (0) 89 12345678", "8912345678"],
    ("NL", "+31612345678"): ["06-12345678", "612345678", "31612345678", "0031 (0)6 1234 5678"],
    ("CH", "+41791234567"): ["079 123 45 67", "079.123.45.67", "791234567"],
    ("IT", "+390212345678"): ["02 1234 5678"],
    ("US", "+12025550123"): ["(202) 555-0123", "1 202 555 0123"],
    ("US", "+447700900123"): ["011 44 7700 900123", "0044 7700 900123"],
}


@pytest.mark.parametrize(
    ("country", "number", "text"), [(*key, text) for key, texts in TYPED.items() for text in texts]
)
def test_a_number_is_read_as_people_type_it(country, number, text):
    assert read_number(text, country) == number
    assert read_number(shown_number(number, country), country) == number
    assert read_number(number, "FR") == number


@pytest.mark.parametrize(
    ("country", "text"),
    [
        *(("GB", text) for text in ("", "none", "07911 12345", "079111234567", "79111234567")),
        *(
            ("GB", text)
            for text in ("4.47701E+11", "4.47911000000E+15", "946 0123", "0800 FLOWERS")
        ),
        ("GB", "07700 900123 (daughter)"),
        ("GB", "0" * 5000),
        ("DE", "5551234"),  # It lacks its area code, and is not 05551 234.
        ("DE", "41791234567"),  # A Swiss mobile, or 04179 1234567.
    ],
)
def test_a_number_is_never_guessed(country, text):
    with pytest.raises(InputError, match="cannot be read as a telephone number"):
        read_number(text, country)


@pytest.mark.parametrize("between", [" / ", "/", ", ", ";", " or ", "\n", " "])
def test_two_numbers_in_one_text_are_told_apart(between):
    text = f"030 1234567{between}0171/1234567"
    assert read_numbers(text, "DE") == ["+49301234567", "+491711234567"]
    with pytest.raises(InputError, match="two telephone numbers"):
        read_number(text, "DE")


def test_a_landline_is_no_mobile():
    with pytest.raises(InputError, match="not a mobile number"):
        read_mobile("020 7946 0123", "GB")


def test_a_number_is_shown_as_it_is_dialled():
    assert shown_number("+447700900123", "GB") == "07700 900123"
    assert shown_number("+447700900123", "DE") == "+44 7700 900123"
    assert shown_number("+441", "GB") == "+441"


def test_countries_are_found_by_name_and_by_time_zone():
    names = ["Deutschland", "UK", "Österreich", "nederland", "ch", "België"]
    assert [read_country(name) for name in names] == ["DE", "GB", "AT", "NL", "CH", "BE"]
    zones = [
        "Europe/Zurich",
        "Europe/Amsterdam",
        "Asia/Kolkata",
        "Europe/Oslo",
        "Europe/Kyiv",
        "UTC",
    ]
    assert [country_of_zone(zone, "de") for zone in zones] == ["CH", "NL", "IN", "NO", "UA", "DE"]
