"""Laying dates given in words: "avant 1950", "1960-1970", "années 60", "circa 1930"."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeplan.reading.values.words import plain
from survival.arrays import Floats

_ABOUT = 5  # years either side of an approximate date
_YEAR = r"(1[89]\d\d|20\d\d)"
_DAY = (
    r"(?=(?P<new_year>0?1[-/.]0?1[-/.]|\d{4}-01-01)?)"
    r"(?:\d\d?[-/.]\d\d?[-/.](?P<last>\d{4})|(?P<first>\d{4})-\d\d-\d\d)"
)
_TENS = "vingt|twenties trente|thirties quarante|forties cinquante|fifties soixante|sixties "
_TENS += (
    "soixante.dix|septante|seventies quatre.vingts?|eighties quatre.vingts?.dix|nonante|nineties"
)
_PREAMBLE = re.compile(r"^(?:(?:posee?|laid|installed|built|en|in|dans les|the) )+")
_BEFORE = r"avant|avt|av|ante?|(?:anterieure?|inferieure?|inf\.?)(?: a)?|<"
_BEFORE += r"|before|bef|pre|prior to|earlier than|older than"
_UP_TO = r"< ?=|=<|≤|jusqu'? ?(?:a|en)|au plus tard(?: en)?|up to|until|by|no later than"
_AFTER = r"apres|apr|ap|(?:posterieure?|superieure?|sup\.?)(?: a)?|after|post|later than|>"
_SINCE = r"> ?=|=>|≥|depuis|a partir de|since|from"
_NEAR = (
    r"vers|env(?:iron)?|autour de|circa|ca|c|about|around|approx(?:imately)?|est(?:imated|imee?)?"
)
_NEAR += r"|supposee?|assumed|probablement|probably|~|≈|±|\+/?-|\?"
_PART = {"debut": (0, 3), "early": (0, 3), "mi": (3, 6), "fin": (6, 9), "late": (6, 9)}
_CENTURIES = {"xix": 1800, "19": 1800, "xx": 1900, "20": 1900}
_WORDS = {
    "avant.guerre|pre.?war": (-np.inf, 1939),
    "apres.guerre|post.?war": (1945, np.inf),
    "entre.(les.)?deux.guerres|inter.?war": (1919, 1939),
    "victorian": (1837, 1901),
}


class Period(NamedTuple):
    """Years, both included, and infinite at an open end. `likeliest` is NaN unless one is given."""

    earliest: float
    latest: float
    likeliest: float = np.nan


def parse_periods(text: pd.Series) -> Floats:
    """Shaped (cell, the fields of `Period`), and NaN for a cell that is no period."""
    codes, distinct = pd.factorize(text)
    found = [parse_period(cell) or (np.nan,) * 3 for cell in distinct]
    return np.array(found, dtype=float).reshape(-1, 3)[codes]


def parse_period(cell: str) -> Period | None:
    text = " ".join(re.sub("[–—−]", "-", plain(cell[:80]).replace("’", "'")).split())
    text = _PREAMBLE.sub("", text)
    for words, (earliest, latest) in _WORDS.items():
        if re.fullmatch(words, text):
            return Period(earliest, latest)
    if dated := re.fullmatch(rf"(\D+?) ?(?:le )?(?:{_DAY})", text):
        period = _bound(f"{dated[1]} {dated['last'] or dated['first']}")
        if period is None or (dated["new_year"] and period.earliest == -np.inf):
            return period
        year = int(dated["last"] or dated["first"])  # a part of that year is within the bound
        return period._replace(earliest=min(period.earliest, year), latest=max(period.latest, year))
    text = re.sub(rf"^({_BEFORE}|{_AFTER}) ?([3-9]\d)$", r"\1 19\2", text)
    firm = re.sub(rf"^(?:{_NEAR})[ .]*|[ (]*(?:{_NEAR})[.)]*$", "", text)
    for form in (text, firm):
        if period := _bound(form) or _range(form) or _decade(form) or _century(form):
            return period
    return None


def _bound(text: str) -> Period | None:
    def year(before: str, after: str) -> int | None:
        found = re.fullmatch(rf"(?:{before})[ .-]*{_YEAR}|{_YEAR} ?\(?(?:{after})\.?\)?", text)
        return int(found[1] or found[2]) if found else None

    if limit := year(_UP_TO, "(?:et|ou) (?:avant|anterieure?)|(?:and|or) (?:before|earlier|older)"):
        return Period(-np.inf, limit)
    if limit := year(_BEFORE, "(?!)"):
        return Period(-np.inf, limit - 1)
    if limit := year(_SINCE, r"[+-]|onwards?|(?:et|ou) (?:apres|plus)|(?:and|or) (?:after|later)"):
        return Period(limit, np.inf)
    if limit := year(_AFTER, "(?!)"):
        return Period(limit + 1, np.inf)
    if middle := year(_NEAR, _NEAR):
        return Period(middle - _ABOUT, middle + _ABOUT, middle)
    return None


def _range(text: str) -> Period | None:
    text = re.sub(
        r"^(?:>=?|apres|after) ?(\d{4}) ?(?:et|and|&) ?(?:<=?|avant|before)", r"\1-", text
    )
    between = r"(?:[-/_>;]+|<=? ?[a-z]* ?<=?|\.\.+|a|et|ou|to|and|or)"
    found = re.fullmatch(
        rf"(?:entre |de |between |from |annees )?\[?{_YEAR} ?{between} ?(\d{{4}}|\d\d)[\]\[]?", text
    )
    if not found:
        return None
    first, last = int(found[1]), int(found[2])
    if last < 100:
        last = first + (last - first) % 100
    return Period(first, last) if first <= last <= min(first + 80, 2099) else None


def _decade(text: str) -> Period | None:
    """Two digits are of the 1900s, from 20. The 00s and the 10s could be of either century."""
    part = re.match(r"(debut|early|mi|fin|late)(?:d|lieu)?[ -](?:des )?", text)
    text = text[part.end() :] if part else text
    for tens, word in enumerate(_TENS.split(), start=2):
        text = re.sub(f"^(?:annees )?(?:{word})$", f"{tens}0s", text)
    start = r"'?(1[89]\d|20\d|[2-9])"
    found = re.fullmatch(
        rf"(?:les )?(?:ann(?:ees?|\.)|decennie|decade) ?{start}0(?:[-/]{start}0)?"
        rf"|{start}0'?s(?: ?[-/] ?{start}0'?s)?|(1[89]\d|20\d)[x?*_]",
        text,
    )
    if not found:
        return None
    years = [10 * int(tens) + 1900 * (len(tens) == 1) for tens in found.groups() if tens]
    first, last = _PART[part[1]] if part else (0, 9)
    return Period(years[0] + first, years[-1] + last) if years[0] <= years[-1] else None


def _century(text: str) -> Period | None:
    found = re.fullmatch(
        r"(?:(debut|early|fin|late) (?:du )?)?(xix|xx|19|20) ?(?:e|eme|th)"
        r"(?: siecle| century| s\.)?",
        text,
    )
    if not found:
        return None
    first, last = _PART[found[1]] if found[1] else (0, 9)
    return Period(_CENTURIES[found[2]] + 10 * first, _CENTURIES[found[2]] + 10 * last + 9)
