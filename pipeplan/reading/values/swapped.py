"""Dates of which a spreadsheet swapped the day and the month.

Opening 03/04/2020 and 17/04/2020 under the other convention, it makes the first a date, 4 March,
and leaves the second as text.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeplan.reading.values.dates import ParsedDates
from survival.arrays import Bools, Dates

_EARLY = 12 / 30.4  # the share of days that could be a month
_UNLIKELY = 0.02


class Swap(NamedTuple):
    """`rows` would change if swapped back. `is_evident` unless chance could well explain it."""

    rows: Bools
    is_evident: bool


def find_swap(text: pd.Series, found: ParsedDates) -> Swap | None:
    """None unless every date cell has a day of 12 or less, and no text date has."""
    dated = ~np.isnat(found.values) & ~found.year_only
    _, month, day = _parts(found.values)
    if not (dated & (day > 12)).any():
        return None
    codes, distinct = pd.factorize(text)
    typed = dated & np.asarray(distinct.str.match(r"\d\d?[-/.] ?\d\d?[-/.]"), dtype=bool)[codes]
    moved = dated & ~typed & (day != month)
    if not moved.any() or (typed != (dated & (day > 12))).any():
        return None
    if (day[moved] == 1).all() and (month[typed] != 1).any():  # dates known only to the month
        return None
    cells, texts = (len(np.unique(found.values[rows])) for rows in (moved, typed))
    return Swap(moved, _EARLY**cells * (1 - _EARLY) ** texts < _UNLIKELY)


def swapped_back(dates: Dates) -> Dates:
    year, month, day = _parts(dates)
    return np.asarray(
        (year.astype("datetime64[M]") + (day - 1)).astype("datetime64[D]") + month - 1
    )


def _parts(dates: Dates) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    year, month = dates.astype("datetime64[Y]"), dates.astype("datetime64[M]")
    return year, (month - year).astype(np.int64) + 1, (dates - month).astype(np.int64) + 1
