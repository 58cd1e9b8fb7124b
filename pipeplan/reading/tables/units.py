"""Lengths and diameters in any unit, from the case, the column's name or the cell itself."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeplan.reading.tables.table import Table
from pipeplan.reading.values.diameters import worded_diameter
from pipeplan.reading.values.numbers import is_number
from pipeplan.reading.values.quantities import length_unit, read_units, tokens_of
from survival.arrays import Bools, Floats

SENTINELS = (-9999, -999, -99, -9, -1, 9999, 99999, 999999)
"""Numbers that stand for "unknown"."""
_INCH_SIZES: tuple[float, ...] = (
    0.75,
    1,
    1.25,
    1.5,
    2,
    2.5,
    3,
    4,
    5,
    6,
    7,
    8,
    9,
    10,
    12,
    14,
    15,
    16,
)
_INCH_SIZES += (18, 20, 21, 24, 27, 30, 33, 36, 39, 42, 45, 48, 54, 60, 64, 66, 72, 78, 84, 90)
_INCH_SIZES += (96, 102, 108, 120, 144)
_MM_SIZES: tuple[float, ...] = (15, 20, 25, 30, 32, 40, 50, 60, 63, 65, 70, 75, 80, 90, 100)
_MM_SIZES += (110, 120, 125, 140, 150, 160, 175, 180, 200, 225, 250, 300, 315, 350, 400, 450)
_MM_SIZES += (500, 600, 700, 800, 900, 1000)
_WITH_UNIT = re.compile(r"(?:DN|Ø|ø)? *(.*\d)\s*([a-z]+|[\"'])?\.?", re.IGNORECASE)


@dataclass(frozen=True)
class Quantity:
    """`factors` convert each unit to the first, which is pipeplan's own.

    `worded` reads a cell that is more than a figure and a unit.
    """

    factors: Mapping[str, float]
    worded: Callable[[str], tuple[float, str | None] | None] = lambda _: None

    def unit_in(self, name: str) -> str | None:
        """The unit that a column's name states, as in "Length (ft)"."""
        stated = read_units(name, "length")
        last = tokens_of(name)[1:][-1:]
        if not stated.unread and not stated.unusable and last:
            return stated.length if stated.length in self.factors else None
        return self._unit(last[0]) if last else None  # among unknown words, "m" could be anything

    def _unit(self, written: str) -> str | None:
        unit = length_unit(written)
        return unit if unit in self.factors else None

    def read(self, table: Table, column: str, unit: str | None) -> Floats:
        """NaN where empty or a sentinel. A cell's own unit, as in "12 m", comes first."""
        text = table.text(column)
        factor: float | Floats = self.factors.get(unit or self.unit_in(str(text.name)) or "", 1.0)
        worded: float | Floats = np.nan
        if re.search(r"[^\d.,\n-]", "\n".join(text)):
            codes, distinct = pd.factorize(text)
            figures, factors, values = zip(*map(self._split, distinct), strict=True)
            text = pd.Series(np.array(figures, dtype=object)[codes], text.index, dtype=object)
            own, worded = np.array(factors)[codes], np.array(values)[codes]
            factor = np.where(np.isnan(own), factor, own)
        numbers = np.where(np.isnan(worded), table.numbers(column, text), worded)
        return np.where(np.isin(numbers, SENTINELS), np.nan, numbers) * factor

    def are_worded(self, text: pd.Series) -> Bools:
        found = [cell for cell in text.unique() if not np.isnan(self._split(cell)[2])]
        return np.asarray(text.isin(found))

    def _split(self, cell: str) -> tuple[str, float, float]:
        """The figure as text, its own unit's factor or NaN, and a worded cell's value or NaN."""
        found = _WITH_UNIT.fullmatch(cell)
        if found and is_number(found[1]) and (not found[2] or self._unit(found[2])):
            return found[1], self.factors.get(self._unit(found[2] or "") or "", np.nan), np.nan
        if worded := self.worded(cell):
            return "", self.factors.get(worded[1] or "", np.nan), worded[0]
        return cell, np.nan, np.nan


LENGTH = Quantity({"m": 1.0, "km": 1000.0, "ft": 0.3048, "mi": 1609.344})
DIAMETER = Quantity({"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4}, worded_diameter)


def likely_diameter_unit(diameters: Floats) -> str:
    """Mains are seldom under 30 mm or over 144 inches, and come in standard sizes."""
    known = diameters[diameters > 0]
    if not len(known) or (middle := np.median(known)) > max(_INCH_SIZES):
        return "mm"
    if np.isin((known / 25.4).round(3), [1, *_INCH_SIZES]).all():  # already converted from inches
        return "mm"
    if middle < 1.5:
        return "m"
    in_mm = np.isin(known.round(3), _MM_SIZES).mean()
    in_inches = np.isin(known, _INCH_SIZES).mean()
    if middle >= 30:
        return "in" if in_inches > max(in_mm, 0.8) else "mm"
    if in_mm > 0.9 and known.max() >= 100:  # mostly service connections
        return "mm"
    only_cm = np.isin(known, (6.3, 11, 12.5, 15, 22.5, 25, 31.5, 35, 40, 50)).sum()
    return "cm" if only_cm > np.isin(known, (2, 3, 4, 6, 12, 16, 24)).sum() else "in"


def length_ratio(lengths: Floats, drawn: Floats) -> float | None:
    """The usual ratio of stated lengths to those of the lines, where both are known."""
    both = (lengths > 0) & (drawn > 0)
    return float(np.median(lengths[both] / drawn[both])) if both.any() else None


def unit_giving(ratio: float) -> str | None:
    """The unit in which stated lengths would exceed true metres by `ratio`."""
    fits = [unit for unit, factor in LENGTH.factors.items() if abs(ratio * factor - 1) < 0.1]
    return fits[0] if fits else None
