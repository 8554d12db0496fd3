"""Working out how a text file's bytes stand for letters."""

import codecs
import re
import unicodedata
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import IO

from questionnaires.phrases import InputError, gettext_noop
from questionnaires.tables.damage import not_a_table
from questionnaires.tables.limits import MEGABYTE
from questionnaires.tables.problems import AmbiguityError

# UTF-32 first: its mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}

CODE_PAGES = {
    "cp1252": "Windows, Western European",
    "cp850": "MS-DOS, Western European",
    "mac-roman": "Macintosh",
    "cp1250": "Windows, Central European",
    "cp1251": "Windows, Cyrillic",
}
"""What Excel saves as CSV, most likely first."""

_WORD = re.compile(rb"[A-Za-z]{0,2}[\x80-\xff]{1,20}[A-Za-z]{0,2}")
_BINARY = re.compile(rb"^%PDF|^\{\\rtf|[\x01-\x08]|^\x00")
_UTF8_LETTER = re.compile(rb"\xc3[\x9f-\xbc]")
_ENOUGH_WORDS = 2000
_INSIDE_WORDS = "’‘´–—…·\xa0\xad"
_BESIDE_WORDS = _INSIDE_WORDS + "„“”‚«»€£§°±×÷µ²³¼½¾©®™•ºª¿¡"


def detect_encoding(file: IO[bytes]) -> str:
    file.seek(0)
    start = file.read(4096)
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    if _BINARY.search(start):
        raise not_a_table()
    try:
        for _text in codecs.iterdecode(blocks(file), "utf-8"):
            pass
    except UnicodeDecodeError:
        return _code_page(file)
    return "utf-8"


def check_encoding(name: str) -> str:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise InputError(
            gettext_noop("There is no encoding called “%(name)s”. Try utf-8 or cp1252."), name=name
        ) from None
    return name


def unknown_encoding() -> AmbiguityError:
    return AmbiguityError(
        gettext_noop(
            "The file’s letters cannot be read with certainty. "
            "Save it again as “CSV UTF-8”, or name its encoding."
        ),
        option="encoding",
        usage="--encoding, as in --encoding cp1252",
    )


def blocks(file: IO[bytes]) -> Iterator[bytes]:
    file.seek(0)
    return iter(partial(file.read, MEGABYTE), b"")


def _code_page(file: IO[bytes]) -> str:
    """Nothing marks a code page, so take the first in which the accented words look like words.

    General detectors need more text than a column of names gives them.
    """
    found: set[bytes] = set()
    for block in blocks(file):
        if not block.isascii():
            found.update(_WORD.findall(block))
        if len(found) > _ENOUGH_WORDS:
            break
    odd = {
        page: sum(_is_odd(word.decode(page, "replace")) for word in found) for page in CODE_PAGES
    }
    best = min(odd, key=odd.__getitem__)
    if any(map(_UTF8_LETTER.search, found)):
        raise InputError(
            gettext_noop(
                "The file is in UTF-8, but line %(line)s has a letter in another encoding. "
                "Type that letter again and save the file as “CSV UTF-8”."
            ),
            line=_first_line_not_in_utf8(file),
        )
    if odd[best] > len(found) / 2:
        raise unknown_encoding()
    return best


def _first_line_not_in_utf8(file: IO[bytes]) -> int:
    decoder, line = codecs.getincrementaldecoder("utf-8")(), 1
    for block in blocks(file):
        try:
            line += decoder.decode(block).count("\n")
        except UnicodeDecodeError as error:
            return line + error.object[: error.start].count(b"\n")
    return line


def _is_odd(word: str) -> bool:
    for place, letter in enumerate(word):
        inside = word[:place][-1:].isalpha() and word[place + 1 :][:1].isalpha()
        allowed = _INSIDE_WORDS if inside else _BESIDE_WORDS
        if not letter.isalpha() and letter not in allowed:
            return True
    if any(
        a.islower() and b.isupper() and not (a + b).isascii() and a != "ß"
        for a, b in pairwise(word)
    ):
        return True
    latin = [letter for letter in word if unicodedata.name(letter, "").startswith("LATIN")]
    cyrillic = re.search("[а-яА-Я]", word)
    return bool(latin and cyrillic) or sum(not letter.isascii() for letter in latin) > 3
