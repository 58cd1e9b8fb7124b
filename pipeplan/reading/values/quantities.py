"""The units that a heading or a cell states: scale, currency, length, and what a price is for.

Every word is accounted for. One that is not understood is handed back, to be named to the user.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cache, lru_cache
from typing import Literal, Self

from pipeplan.reading.values.words import plain
from pipeplan.reading.vocabulary import listed_under

METRES = {
    **{"mm": 0.001, "cm": 0.01, "m": 1.0, "km": 1000.0},
    **{"in": 0.0254, "ft": 0.3048, "yd": 0.9144, "mi": 1609.344},
}
Kind = Literal["money", "money_per_length", "length"]
"""What the figure is known to be. It settles words such as "m": millions, per metre, or metres."""

_TOKEN = re.compile(r"""[^\W\d_]+[23]?(?![\d])|[^\W\d_]+|\d+|[€$£¥/"'%]""")
_THOUSANDS = re.compile(r"(?<![\d.,])(?<!\d[ '])'?0{3}((?:[ ,.']?000)*)'?s?(?!\w)")
_TIMES = re.compile(r"(?:(?<![a-z])[x×*] ?|\b(?:in|en) |(?<=[€$£(]) ?)(10+)s?(?!\d)")
_POWER = re.compile(r"(?:[x×*] ?)?10\^(\d)")
_FIGURE = re.compile(r"[-+−]?[.,]?\d(?:[\d.,]|[\s'’](?=\d{3}))*(?:[eE][-+]?\d+)?")


@dataclass(frozen=True)
class Units:
    """None where the text does not say.

    length: a key of `METRES`. For a price, the length that it buys, of which there are `count`.
    is_each: the price is for one item.
    unread: words that were not understood.
    unusable: those that surely change the figure's meaning, such as the "m2" of "€/m2".
    """

    scale: float | None = None
    currency: str | None = None
    length: str | None = None
    count: float = 1
    is_each: bool = False
    unread: tuple[str, ...] = ()
    unusable: tuple[str, ...] = ()

    def over(self, other: "Units") -> Self:
        """These, with what they leave unsaid taken from `other`."""
        unsaid = [one.name for one in fields(self) if getattr(self, one.name) == one.default]
        if self.length or self.is_each:
            unsaid = [name for name in unsaid if name not in ("length", "count", "is_each")]
        return replace(self, **{name: getattr(other, name) for name in unsaid})


@cache
def _meanings(section: str) -> dict[str, str]:
    return {word: key for key, own in listed_under(section).items() for word in own}


def words_for(*roles: str) -> set[str]:
    return {word for role in roles for word in listed_under("quantity_words")[role]}


def length_unit(word: str) -> str | None:
    return {'"': "in", "''": "in", "'": "ft"}.get(word) or _meanings("lengths").get(plain(word))


def split_figure(cell: str) -> tuple[str, str]:
    """The number in a cell such as "$1.2 M", and all the rest. With no single number, the cell."""
    found = _FIGURE.search(cell)
    if not found or (found.start() and cell[found.start() - 1] == "/"):
        return cell, ""
    return found[0], f"{cell[: found.start()]} {cell[found.end() :]}".strip()


def tokens_of(text: str) -> list[str]:
    text = plain(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text)).replace("”", '"').replace("’", "'")
    text = re.sub(r"\b([a-z])\. ?([a-z])\b\.?", r"\1\2", text)  # L.F., H.T.
    text = re.sub(r"(?<=\w)'(?=\w)", " ", text).replace("r$", " brl ").replace("''", '"')
    return [part for token in _TOKEN.findall(text) for part in _unglued(token)]


def _unglued(token: str) -> list[str]:
    """Such as "keur", or the German "teur"."""
    if token[0] in "kmt" and len(token) > 3 and token[1:] in _meanings("currencies"):
        return [token[0].replace("t", "k"), token[1:]]
    return [token]


@lru_cache(maxsize=4096)
def read_units(text: str, kind: Kind) -> Units:
    text, scales = _figures_that_scale(text[:300])
    tokens, units = _without_rates(tokens_of(text), kind)
    known = words_for("plain", "price", "budget", "diameter", "linear", "per", "year", "each")
    lengths, currencies, unread, unusable = [], [], [], list(units.unusable)
    for place, token in enumerate(tokens):
        length = length_unit(token)
        if token == "in" and any(word not in known for word in tokens[place + 1 :]):
            continue  # "in mm", "in thousands"
        if token == "miles" and kind != "length" and (kind == "money" or units.length):
            scales.append(1e3)  # Spanish
        elif token in ("m", "mm") and kind != "length" and (kind == "money" or units.length):
            scales.append(1e6)
        elif length and not (token == "in" and kind != "length"):
            lengths.append(length)
        elif token in _meanings("scales"):
            scales.append(float(_meanings("scales")[token]))
        elif token in _meanings("currencies"):
            currencies.append(_meanings("currencies")[token])
        elif token in words_for("other_unit") or token == "%":
            unusable.append(token)
        elif token not in known and not re.fullmatch(r"(19|20)\d\d|/", token):
            unread.append(token)
    lengths += [units.length] if units.length else []
    for said in (lengths, currencies, [f"× {scale:.0f}" for scale in scales]):
        unusable += said if len(set(said)) > 1 else []
    return replace(
        units,
        scale=next(iter(scales), None),
        currency=next(iter(currencies), None),
        length=next(iter(lengths), None),
        unread=tuple(unread),
        unusable=tuple(unusable),
    )


def stated_units(sentence: str, kind: Kind) -> Units:
    """Of a title or a footnote, only what cannot be there by chance: "in thousands", "per foot"."""
    text, scales = _figures_that_scale(sentence[:300])
    tokens, rate = _without_rates(tokens_of(text), kind)
    for place, token in enumerate(tokens):
        is_money = bool(_meanings("currencies").keys() & tokens[max(place - 1, 0) : place + 2])
        if token in _meanings("scales") and (len(token) > 3 or is_money):
            scales.append(float(_meanings("scales")[token]))
        elif is_money and token == "m" and (kind == "money" or rate.length):
            scales.append(1e6)
    is_a_figure = re.search(r"(?<![\d.,])(?!(?:19|20)\d\d)\d", text)  # "Total: 3 million"
    scale = scales[0] if len(set(scales)) == 1 and not is_a_figure else None
    return Units(scale, None, rate.length if kind == "money_per_length" else None, rate.count)


def _figures_that_scale(text: str) -> tuple[str, list[float]]:
    """Cuts out "$000", "x 1,000" and "10^3"."""
    scales: list[float] = []

    def cut(pattern: re.Pattern[str], scale: Callable[[str], float], text: str) -> str:
        scales.extend(scale(found[1]) for found in pattern.finditer(text))
        return pattern.sub(" ", text)

    text = text.replace("10³", "10^3").replace("10⁶", "10^6").replace("’", "'").replace("_", " ")
    text = re.sub(r"(?<!\d)1((?:[\s,.']000)+)", lambda m: "1" + re.sub(r"\D", "", m[1]), text)
    text = cut(_POWER, lambda power: 10.0 ** int(power), text)
    text = cut(_TIMES, float, re.sub(r"\bX(?= ?1)", "x", text))
    return cut(_THOUSANDS, lambda more: 1e3 * 10 ** more.count("0"), text), scales


def _without_rates(tokens: list[str], kind: Kind) -> tuple[list[str], Units]:
    """Takes out each "per ..." or "/...", and gives what they say."""
    left: list[str] = []
    units, rest = Units(), [token for token in tokens if token not in words_for("linear")]
    while rest:
        token = rest.pop(0)
        if token != "/" and token not in words_for("per"):
            left.append(token)
            continue
        count = float(rest[0]) if rest[1:] and rest[0].isdecimal() else None
        word = "".join(rest[1:2] if count else rest[:1])
        if (length := length_unit(word)) and not units.length and kind != "length":
            units = replace(units, length=length, count=count or 1)
        elif word in words_for("each") and not length_unit("".join(rest[1:2])):
            units = replace(units, is_each=True)
        elif word in words_for("year", "each"):
            rest[1:1] = ["/"] if word in words_for("each") else []  # "per unit metre"
        elif word and token in ("/", "per", "par", "por", "pro") and not word.isdecimal():
            units = replace(units, unusable=(*units.unusable, word))
        else:
            continue
        del rest[: 2 if count else 1]
    return left, units


def fiscal_year(cell: str) -> int | None:
    """The first year of "2027/28" or "FY 2027-2028"; the year named in "FY27"."""
    label = r"(?:fy|cy|ex|[a-z]{4,}(?: [a-z]{4,})?)"
    found = re.fullmatch(
        rf"({label})?[ .']*(\d\d|\d{{4}})(?: ?[-/–] ?(\d\d|\d{{4}}))?", plain(cell)
    )
    if not found or not (found[1] or found[3]):
        return None
    if found[1] and len(found[2]) == 2 and len(found[1]) > 2:  # "Year 10" counts from the start
        return None
    year = int(found[2]) + 2000 * (len(found[2]) == 2)
    return year if not found[3] or int(found[3]) in (year + 1, (year + 1) % 100) else None
