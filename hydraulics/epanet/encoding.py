"""The code page of a model's ids, which EPANET never records."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress

_WESTERN = ("cp1252", "cp850", "mac_roman", "iso8859_15", "cp437", "cp1250", "cp1254", "latin-1")
_CHINESE = "gb18030"
_COMMON = frozenset("àáâãäåæçèéêíîïñóôõöøúûüßœ°ºªµ")
_TWO_BYTE_TEXT = re.compile(rb"(?:[\x00-\x7f]|[\x81-\xfe][\x80-\xfe])*+")
_FOUR_HIGH_BYTES = re.compile(rb"[\x80-\xff]{4}")
_BETWEEN_LETTERS = re.compile(rb"[A-Za-z][\x80-\xff]{2}[A-Za-z]")


def guess_encoding(words: Sequence[bytes], known_ids: Collection[str] = ()) -> str:
    """UTF-8 if it can be; else the code page that spells most `known_ids`, then the likeliest."""
    joined, known = b" ".join(words), set(known_ids)
    readings = {}
    for encoding in ("utf-8", *_WESTERN, _CHINESE):
        with suppress(UnicodeDecodeError):
            readings[encoding] = [word.decode(encoding).replace("\xa0", " ") for word in words]
    if "utf-8" in readings:
        return "utf-8"
    oddness = {name: _oddness(" ".join(text)) for name, text in readings.items()}
    if _CHINESE in readings:
        paired = _TWO_BYTE_TEXT.fullmatch(joined)
        dense = _FOUR_HIGH_BYTES.search(joined)
        western = _BETWEEN_LETTERS.search(joined) or not oddness["latin-1"]
        oddness[_CHINESE] = -1 if paired and (dense or not western) else len(joined)
    return min(readings, key=lambda name: (-len(known.intersection(readings[name])), oddness[name]))


def _oddness(text: str) -> int:
    """How many characters are rare in Western names, or are accented in the wrong case."""
    rare = sum(not letter.isascii() and letter.lower() not in _COMMON for letter in text)
    miscased = sum(
        (before.islower() and letter.isupper()) or ((before + after).isupper() and letter.islower())
        for before, letter, after in zip(text, text[1:], text[2:] + " ", strict=False)
        if not letter.isascii() and before.isalpha() and (after.isalpha() or letter.isupper())
    )
    return 2 * rare + miscased
