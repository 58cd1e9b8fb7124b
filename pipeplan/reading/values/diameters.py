"""Diameters written with more than a number: "53/63", "PVC 110", "110x6.6", '1 1/2"'."""

import re
import unicodedata
from typing import NamedTuple

from pipeplan.reading.values.materials import family_of
from pipeplan.reading.values.quantities import length_unit, read_units
from pipeplan.reading.values.words import plain
from pipeplan.reading.vocabulary import listed_under

_NUMBER = r"\d+(?:[.,]\d+)?"
_UNIT = r"""(mm|cm|in|inch(?:es)?|po|pouces?|"|'')?"""
_CLASS = re.compile(r"\b(?:pn|sdr|dr|class(?:e)?|sch|k|c) ?\d+(?:[.,]\d+)?\b|\b\d+ ?bars?\b")
_GRADE = re.compile(r"(?<=pe) ?(?:80|100)\b(?=.*\d)")
_LABELS = re.compile(
    r"(?<![a-z])(?:dn|de|od|id|d|diam(?:etre|eter)?|dia|phi|ext|int|en)(?![a-z])\.?|[ø⌀φ()]"
)
_FRACTION = re.compile(rf"(?:(\d+)[ -])?([1357])/([248]) ?{_UNIT}")
_PAIR = re.compile(rf"({_NUMBER}) ?([/x×*]) ?({_NUMBER}) ?{_UNIT}")
_BOTH = re.compile(
    r'(\d+) ?(?:mm)? ?\([\d. /]+(?:"|in|po)\)|[\d. /]+(?:"|in|po) ?\((\d+) ?(?:mm)?\)'
)
_ONE = re.compile(rf"({_NUMBER}) ?{_UNIT}")
_SIZE = re.compile(
    r"(?P<label>(?:\bdn|ø|⌀|\bdiam\w*\.?) ?)?"
    rf"(?P<size>(?:(?:\d+[ -])?[1357]/[248](?!\d)|{_NUMBER})(?: ?{_UNIT}(?![a-z]))?)"
)
_JUST_UNDER = 0.999


def worded_diameter(cell: str) -> tuple[float, str | None] | None:
    """The figure, and its unit if the cell tells. Of an inner and an outer one, the outer."""
    spaced = "".join(f" {c}" if unicodedata.category(c) == "No" else c for c in cell[:60])
    text = plain(spaced).replace("⁄", "/").replace("”", '"')
    if re.fullmatch(r"pe ?(80|100)", text):  # a grade of polyethylene
        return None
    if both := _BOTH.fullmatch(text):
        return _value(both[1] or both[2]), "mm"
    text = re.sub(r"^f(?= ?\d)", "fonte ", text.replace("-in", " in"))
    text = _LABELS.sub(" ", _CLASS.sub(" ", _GRADE.sub(" ", text)))
    named = re.fullmatch(r"([a-z][a-z. -]*)?(\d.*?)( (?!mm|cm|in|po)[a-z][a-z -]+)?", text.strip())
    if not named or any(name and not family_of(name, {}) for name in (named[1], named[3])):
        return None
    text = " ".join(named[2].split())
    if found := _FRACTION.fullmatch(text):
        return int(found[1] or 0) + int(found[2]) / int(found[3]), "in"
    if found := _PAIR.fullmatch(text):
        first, second = _value(found[1]), _value(found[3])
        if found[2] != "/" and first <= 4 * second:  # not a diameter and a wall: twin mains, say
            return None
        return max(first, second), _unit(found[4]) or ("mm" if max(first, second) > 100 else None)
    if (found := _ONE.fullmatch(text)) and not re.fullmatch(r"\d+[.,]\d{3}", found[1]):
        return _value(found[1]), _unit(found[2])
    return None


class SizeBand(NamedTuple):
    """Diameters above `low` and up to `high`. None leaves that end open, or the unit unsaid."""

    low: float | None = None
    high: float | None = None
    unit: str | None = None
    unread: tuple[str, ...] = ()


def size_band(cell: str) -> SizeBand | None:
    """From a price list's cell, such as "DN 100 PN 16", "100 to 150" or "over 12 in"."""

    def said(role: str) -> str:
        phrases = sorted(listed_under("bands")[role], key=len, reverse=True)
        return rf"(?<![a-z])(?:{'|'.join(map(re.escape, phrases))})(?![a-z])\.?"

    text = "".join(f" {c}" if unicodedata.category(c) == "No" else c for c in cell[:200])
    text = plain(text).replace("’", "'").replace("⁄", "/").replace("”", '"').replace("″", '"')
    text = re.sub(r"(?<![\d.,])([1-3])[ ,.']([0-9]00)(?!\d)", r"\1\2", text)  # 1 200, but not 1.25
    text = " ".join(_CLASS.sub(" ", _GRADE.sub(" ", text)).split())
    if not text or re.fullmatch(said("any"), text):
        return SizeBand()
    if one := worded_diameter(text):
        return SizeBand(None, *one, read_units(re.sub(r"[\d/x]", " ", text), "length").unread)
    sizes = list(_SIZE.finditer(text))
    if len(labelled := [size for size in sizes if size["label"]]) == 1 and len(sizes) > 1:
        gap = text[sizes[0].end() : sizes[1].start()].strip()
        sizes = sizes if re.fullmatch(rf"[-–<≤= ]+|{said('to')}[<≤= ]*", gap) else labelled
    read = [worded_diameter(size["size"]) for size in sizes]
    if not 0 < len(sizes) <= 2 or None in read:
        return None
    figures = [one[0] for one in read if one]
    before, after = text[: sizes[-1].start()], text[sizes[-1].end() :]
    rest = " ".join([text[: sizes[0].start()], text[sizes[0].end() : sizes[-1].start()], after])
    for role in ("up_to", "from", "and_over", "and_under", "below", "over", "to", "between"):
        rest = re.sub(said(role), " ", rest)
    words = read_units(rest, "length")
    units = {one[1] for one in read if one} | {words.length}
    if len(units := units - {None}) > 1 or figures != sorted(figures):
        return None
    band = SizeBand(None, figures[-1], next(iter(units), None), words.unread + words.unusable)
    if re.search(rf"(?:<|{said('below')})\s*$", before):
        return band._replace(high=figures[-1] * _JUST_UNDER)
    if len(sizes) == 2:
        return band
    if re.search(rf"≥|>=|{said('from')}", before) or re.match(rf" ?(\+|{said('and_over')})", after):
        return band._replace(low=figures[0] * _JUST_UNDER, high=None)
    if re.search(rf">|{said('over')}", before):
        return band._replace(low=figures[0], high=None)
    return band


def _value(number: str) -> float:
    return float(number.replace(",", "."))


def _unit(written: str | None) -> str | None:
    return length_unit(written or "")
