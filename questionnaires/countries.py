"""Countries by their ISO codes. Babel is imported late, so that a patient's page never waits."""

from functools import cache

from django.utils.translation import get_language

from questionnaires.phrases import InputError, gettext_noop
from questionnaires.spelling import fold

BRITISH_POST = ("GB", "IE", "IM", "JE", "GG")
"""Where addresses and envelopes are as in Britain."""
# Babel lists these among the countries.
_REGIONS = {"EU", "EZ", "QO", "UN", "XA", "XB", "ZZ"}
_OTHER_NAMES = {
    "GB": "uk,gbr,great britain,england,scotland,wales,northern ireland,grossbritannien,engeland",
    "DE": "d,deu,brd",
    "AT": "a,aut,oesterreich",
    "CH": "che,suisse,svizzera",
    "NL": "nld,holland,the netherlands",
    "BE": "b,bel,belgique",
    "FR": "f,fra",
    "IT": "i,ita,italia",
    "LI": "fl",
    "IE": "irl,eire,republic of ireland",
    "US": "usa",
}


@cache
def _names(language: str) -> dict[str, str]:
    from babel import Locale, UnknownLocaleError

    try:
        own = Locale.parse(language, sep="-").territories
    except (UnknownLocaleError, ValueError):
        return _names("en")
    return {
        code: own.get(code, name)
        for code, name in Locale("en").territories.items()
        if code.isalpha() and code not in _REGIONS
    }


def country_name(code: str, language: str = "") -> str:
    return _names(language or get_language() or "en").get(code, code)


def country_choices() -> list[tuple[str, str]]:
    return sorted(_names(get_language() or "en").items(), key=lambda choice: fold(choice[1]))


@cache
def _codes_by_name() -> dict[str, str]:
    named = [pair for language in ("nl", "de", "en") for pair in _names(language).items()]
    named += [(code, name) for code, names in _OTHER_NAMES.items() for name in names.split(",")]
    return {fold(text): code for code, name in named for text in (code, name)}


def read_country(text: str) -> str:
    if code := _codes_by_name().get(fold(text.replace(".", "").strip())):
        return code
    raise InputError(
        gettext_noop("This country is not known. Give its two-letter code, such as GB or DE."),
        field="country",
    )


def country_of_zone(time_zone: str, language: str) -> str:
    """A new clinic's country. UTC is in none, so there the language decides."""
    from babel.core import get_global

    zone = get_global("zone_aliases").get(time_zone, time_zone)
    code = get_global("zone_territories").get(zone, "")
    return code if code in _names("en") else {"de": "DE", "nl": "NL"}.get(language, "GB")
