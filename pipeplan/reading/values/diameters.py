"""Diameters written with more than a number: "53/63", "PVC 110", "110x6.6", '1 1/2"'."""

import re
import unicodedata

from pipeplan.reading.values.materials import family_of
from pipeplan.reading.values.words import plain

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


def _value(number: str) -> float:
    return float(number.replace(",", "."))


def _unit(written: str | None) -> str | None:
    return written if written in (None, "mm", "cm") else "in"
