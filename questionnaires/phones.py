"""Telephone numbers, read as people type them and kept in E.164: +447700900123.

An extension follows as in a tel: link: +442079460123;ext=12. No error repeats the number.
`phonenumbers` is imported late, so that a patient's page never waits for it.
"""

import re
import unicodedata
from decimal import Decimal

from questionnaires.phrases import InputError, gettext_noop

LONGEST_TEXT = 100
# Without its zero, anything shorter may be a local number that lacks its area code.
FEWEST_BARE_DIGITS = 9
_LABEL = re.compile(
    r"\b(tel|telephone|telefon|telefoon|phone|mob|mobile?|mobiel|cell|handy|natel|gsm|home|"
    r"landline|festnetz|privat|thuis|vast|[mth](?=:))(?![a-z])[.:]*"
)
_EXTENSION = re.compile(
    r"[ ,;(]*(?:ext(?:ension|n)?|x|dw|durchwahl|app|toestel|tst)[ .:=]*(\d{1,6})\)?$"
)
_BETWEEN = re.compile(r"\s*(?:[,;/|&]|\b(?:or|and|oder|und|of|en)\b)\s*|\s+(?=[(+0])")
# Ofcom keeps these for fiction, so they are what demos and gateways' examples use.
_FICTIONAL = re.compile(r"\+44(7700900|1632960)\d{3}")


def read_number(text: str, country: str) -> str:
    first, *others = read_numbers(text, country)
    if others:
        raise InputError(gettext_noop("These are two telephone numbers. Give one only."))
    return first


def read_mobile(text: str, country: str) -> str:
    number = read_number(text, country)
    if not is_mobile(number):
        raise InputError(
            gettext_noop("This is not a mobile number, so it gets no texts. Give it as a landline.")
        )
    return number


def read_numbers(text: str, country: str) -> list[str]:
    """The one or two numbers in a text. `country` is where a number without a + is dialled."""
    text = _plain(text) if len(text) <= LONGEST_TEXT else ""
    if number := _read(text, country):
        return [number]
    cuts = [(text[: cut.start()], text[cut.end() :]) for cut in _BETWEEN.finditer(text)]
    pairs = {(_read(first, country), _read(second, country)) for first, second in cuts}
    if len(whole := [pair for pair in pairs if all(pair)]) == 1:
        return list(dict.fromkeys(whole[0]))
    raise InputError(
        gettext_noop(
            "This cannot be read as a telephone number. Give all its digits with the area code, "
            "and begin a foreign number with + and its country code."
        )
    )


def is_mobile(number: str) -> bool:
    import phonenumbers
    from phonenumbers import PhoneNumberType as Kind

    if _FICTIONAL.fullmatch(number):
        return number.startswith("+447")
    kind = phonenumbers.number_type(phonenumbers.parse(number))
    return kind in (Kind.MOBILE, Kind.FIXED_LINE_OR_MOBILE) and ";" not in number


def shown_number(number: str, country: str) -> str:
    """As it is dialled in `country`."""
    if not number:
        return ""
    import phonenumbers
    from phonenumbers import PhoneNumberFormat as Format

    dialled, _, extension = number.partition(";ext=")
    try:
        parsed = phonenumbers.parse(dialled)
    except phonenumbers.NumberParseException:
        return number
    is_home = parsed.country_code == phonenumbers.country_code_for_region(country)
    shown = phonenumbers.format_number(parsed, Format.NATIONAL if is_home else Format.INTERNATIONAL)
    return f"{shown} x{extension}" if extension else shown


def _plain(text: str) -> str:
    """Without labels, a word processor's dashes and marks, or what a spreadsheet adds."""
    kinds = ((each, unicodedata.category(each)) for each in unicodedata.normalize("NFKC", text))
    text = "".join("-" if kind == "Pd" else each for each, kind in kinds if kind != "Cf")
    text = _LABEL.sub("", " ".join(text.lower().split())).replace("()", "").strip(" '\"=,;")
    if power := re.fullmatch(r"\d[.,](\d+)e\+?(\d\d?)", text):
        # With fewer digits than that, the spreadsheet has rounded the rest away.
        is_whole = len(power[1].rstrip("0")) <= int(power[2]) <= len(power[1])
        return str(int(Decimal(text.replace(",", ".")))) if is_whole else ""
    return re.sub(r"^(\d{8,})[.,]0+$", r"\1", text)


def _read(text: str, country: str) -> str:
    """One number, or nothing if the text is none or could be either of two."""
    suffix = ""
    if extension := _EXTENSION.search(text):
        text, suffix = text[: extension.start()], f";ext={extension[1]}"
    if not re.fullmatch(r"[ (]*\+?[0-9 ()./-]+", text):
        return ""
    digits = re.sub(r"[^0-9+]", "", re.sub(r"(?<=\d)[ )-]*\(0\)", "", text))
    readings = _readings(re.sub(r"^\+00", "+", digits), country)
    return readings.pop() + suffix if len(readings) == 1 else ""


def _readings(digits: str, country: str) -> set[str]:
    import phonenumbers

    if digits.startswith(("+", "0")):
        return _valid(digits, country) or _valid(re.sub("^00", "+", digits), country)
    # A spreadsheet may have dropped a zero or a plus.
    home = f"+{phonenumbers.country_code_for_region(country)}"
    has_zero = phonenumbers.ndd_prefix_for_region(country, True) == "0"
    if has_zero and len(digits) < FEWEST_BARE_DIGITS:
        return set()
    found = _valid(home + digits, country)
    # With one digit too many, a home number would pass for one in +1 or +7.
    if digits[:1] not in "17" or home == f"+{digits[:1]}":
        found |= _valid(f"+{digits}", country)
    return {each for each in found if each.startswith(home) and is_mobile(each)} or found


def _valid(digits: str, country: str) -> set[str]:
    import phonenumbers

    try:
        parsed = phonenumbers.parse(digits, country)
    except phonenumbers.NumberParseException:
        return set()
    number = phonenumbers.format_number(parsed, phonenumbers.PhoneNumberFormat.E164)
    return (
        {number} if phonenumbers.is_valid_number(parsed) or _FICTIONAL.fullmatch(number) else set()
    )
