"""Dates as any office writes them. Day order and serial numbers are settled for a whole column."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeplan.reading.values.words import UNKNOWNS, fold
from survival.arrays import Bools, Dates, Floats

EARLIEST_REMOVAL = np.datetime64("1900-01-02")  # databases write 1900-01-01 for "none"
_TIME = r"(?:(?:T|,? +)\d{1,2}[:h]\d\d.*|Z|[-+]\d\d:\d\d)?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-/.](\d\d?)[-/.](\d\d?){_TIME}")
_COMPACT = re.compile(r"([12]\d{3}|9999)(\d\d)(\d\d)(?:T?\d{6}Z?)?")
_YEAR_MONTH = re.compile(r"(\d{4})[-/](\d\d?)")
_MONTH_YEAR = re.compile(r"(\d\d?)[-/](\d{4})")
_YEAR_LAST = re.compile(rf"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{{4}}|\d\d){_TIME}")
_NAMED = re.compile(
    r"(?:[^\W\d]+\.?,? )??(?:(\d\d?)(?:st|nd|rd|th|er|\.)?[- /]?)?([^\W\d]{3,})\.?[- /]?"
    rf"(?:(\d\d?)(?:st|nd|rd|th)?,? )?(\d{{4}}|\d\d){_TIME}"
)
_NUMBER = re.compile(r"-?\d+([.,]\d+)?")
_GROUPED_YEAR = re.compile(r"[12][.,\s'][089]\d\d")
_ZEROS = re.compile(r"0+([-/.]0+){2}( .*)?|0?0:00(:00)?|1899-12-3[01].*|3[01].12.1899.*")
_MONTHS = (
    *("january janvier januar", "february fevrier februar", "march mars marz mrz", "april avril"),
    *("may mai", "june juin juni", "july juillet juli", "august aout", "september septembre"),
    *("october octobre oktober", "november novembre", "december decembre dezember"),
)
_PLACEHOLDERS = (-9999, -999, -99, -9, -1, 0, 9999, 99999)
_SERIAL_ZERO = np.datetime64("1899-12-30")
DAYS_TO_1904 = np.timedelta64(1462, "D")  # from that day to the one from which old Macs count
_DAY_MS = 86_400_000


@dataclass(frozen=True)
class ParsedDates:
    """`values` is NaT where empty or `bad`. The other masks mark what was read on a guess."""

    values: Dates
    bad: Bools
    two_way: Bools
    no_century: Bools
    year_only: Bools


def parse_dates(text: pd.Series, order: str | None, century_from: int | None) -> ParsedDates:
    """A bare year means 1 January, and a time of day is ignored."""
    codes, distinct = pd.factorize(text)
    cells = distinct.tolist()
    parts = np.array([_parts(cell) for cell in cells], dtype=float).reshape(-1, 5)
    year, month, day, style, number = parts.T
    two_way = _settle_order(month, day, style, order, np.bincount(codes, minlength=len(cells)))

    short = (style > 0) & (year < 100)
    no_century = short & (year <= 50) & (century_from is None)
    first_year = century_from or 1951
    year[short] = first_year + (year[short] - first_year) % 100
    serial = _serials(number, codes)
    year_only = ~serial & (number % 1 == 0) & ((abs(number) < 1e4) | (number == 99999))
    year[year_only], month[year_only], day[year_only] = np.minimum(number[year_only], 9999), 1, 1

    dates = _from_parts(year, month, day)
    days = np.floor(number[serial]) + (number[serial] < 61)  # Excel counts a 29 February 1900
    dates[serial] = _SERIAL_ZERO + days.astype("timedelta64[D]")
    epoch = (abs(number) < 5e12) & ((abs(number) >= 1e10) | (abs(number) % _DAY_MS == 0))
    epoch &= (abs(number) >= 1e10).any()  # milliseconds from 1970, as Esri's services give them
    dates[epoch] = (number[epoch] // _DAY_MS).astype(np.int64).astype("datetime64[D]")
    blank = np.array([c.casefold() in UNKNOWNS or bool(_ZEROS.fullmatch(c)) for c in cells], bool)
    dates[blank] = np.datetime64("NaT")
    masks = (np.isnat(dates) & ~blank, two_way, no_century & ~blank, year_only & ~epoch)
    return ParsedDates(dates[codes], *(mask[codes] for mask in masks))


_SLASHED, _DOTTED, _WORDED = 1, 2, 3


def _parts(cell: str) -> tuple[float, float, float, int, float]:
    """Year, month, day (taken day first), the style if the year comes last, or a bare number."""
    nan = np.nan
    if found := _YEAR_FIRST.fullmatch(cell) or _COMPACT.fullmatch(cell):
        return int(found[1]), int(found[2]), int(found[3]), 0, nan
    if _GROUPED_YEAR.fullmatch(cell):
        return nan, nan, nan, 0, int(cell[0] + cell[2:])
    if _NUMBER.fullmatch(cell):
        return nan, nan, nan, 0, min(max(float(cell.replace(",", ".")), -1e15), 1e15)
    if found := _YEAR_LAST.fullmatch(cell):
        style = _DOTTED if found[2] == "." else _SLASHED
        return int(found[4]), int(found[3]), int(found[1]), style, nan
    if found := _YEAR_MONTH.fullmatch(cell):
        return int(found[1]), int(found[2]), 1, 0, nan
    if found := _MONTH_YEAR.fullmatch(cell):
        return int(found[2]), int(found[1]), 1, 0, nan
    if found := _NAMED.fullmatch(cell):
        return int(found[4]), month_number(found[2]), int(found[1] or found[3] or 1), _WORDED, nan
    return nan, nan, nan, 0, nan


def month_number(name: str) -> float:
    """NaN unless it is the start of just one month's name."""
    start = fold(name)
    fits = [n for n, names in enumerate(_MONTHS, start=1) if f" {start}" in f" {names}"]
    return fits[0] if len(fits) == 1 else np.nan


def _settle_order(
    month: Floats, day: Floats, style: Floats, order: str | None, counts: np.ndarray
) -> Bools:
    """Swap day and month in place if the column is month first. Returns what stays in doubt."""
    numeric = (style == _SLASHED) | (style == _DOTTED)
    day_first = counts[numeric & (day > 12) & (month <= 12)].sum()
    month_first = counts[numeric & (month > 12) & (day <= 12)].sum()
    if order == "month_first" or (order is None and month_first > day_first):
        month[numeric], day[numeric] = day[numeric], month[numeric]
    settled = bool(order or day_first or month_first)
    return (style == _SLASHED) & (day != month) & (day <= 12) & (month <= 12) & (not settled)


def _serials(number: Floats, codes: np.ndarray) -> Bools:
    """Which numbers count days as spreadsheets do.

    A few five-digit numbers among years are slips, not serials. Among serials, 1950 is a year,
    unless the column holds as many other days from before 1927, whose serials are as short.
    """
    real = (number >= 1) & ~np.isin(number, _PLACEHOLDERS)
    long = real & (number >= 10_000) & (number < 80_000)
    if long[codes].sum() <= 0.2 * real[codes].sum():
        return np.zeros(len(number), dtype=bool)
    yearlike = (number >= 1800) & (number <= 2100) & (number % 1 == 0)
    short = real & (number < 10_000) & ~yearlike
    return long | short | (yearlike & (short.sum() >= yearlike.sum()))


def _from_parts(year: Floats, month: Floats, day: Floats) -> Dates:
    real = (month >= 1) & (month <= 12) & ~np.isnan(year)
    months = np.where(real, (year - 1970) * 12 + month - 1, 0).astype(np.int64)
    first = months.astype("datetime64[M]")
    dates = first.astype("datetime64[D]") + np.where(real, day - 1, 0).astype("timedelta64[D]")
    return np.where(real & (dates.astype("datetime64[M]") == first), dates, np.datetime64("NaT"))
