"""Lengths and diameters in any unit, from the case, the column's name or the cell itself."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeplan.reading.tables.table import Table
from pipeplan.reading.values.words import words
from survival.arrays import Floats

SENTINELS = (-9999, -999, -99, -9, -1, 9999, 99999, 999999)
"""Numbers that stand for "unknown"."""
_SPELLINGS = {
    **dict.fromkeys(("metre", "metres", "meter", "meters", "ml"), "m"),
    **dict.fromkeys(("feet", "foot", "'"), "ft"),
    **dict.fromkeys(("inch", "inches", '"', "zoll"), "in"),
    **dict.fromkeys(("mile", "miles"), "mi"),
}
_WITH_UNIT = re.compile(r"(?:DN|Ø|ø)? *(.*\d)\s*([a-z]+|[\"'])?\.?", re.IGNORECASE)


@dataclass(frozen=True)
class Measure:
    """`factors` convert each unit to the first, which is pipeplan's own."""

    factors: Mapping[str, float]

    def unit_in(self, name: str) -> str | None:
        """The unit that ends a column's name, as in "Length (ft)"."""
        last = words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))[1:][-1:]
        return self._unit(last[0]) if last else None

    def _unit(self, written: str) -> str | None:
        unit = _SPELLINGS.get(written.lower(), written.lower())
        return unit if unit in self.factors else None

    def read(self, table: Table, column: str, unit: str | None) -> Floats:
        """NaN where empty or a sentinel. A cell's own unit, as in "12 m", comes first."""
        text = table.text(column)
        factor: float | Floats = self.factors.get(unit or self.unit_in(str(text.name)) or "", 1.0)
        if re.search(r"[^\d.,\n-]", "\n".join(text)):
            codes, distinct = pd.factorize(text)
            figures, factors = zip(*(self._split(cell) for cell in distinct), strict=True)
            text = pd.Series(np.array(figures, dtype=object)[codes], text.index, dtype=object)
            own = np.array(factors)[codes]
            factor = np.where(np.isnan(own), factor, own)
        numbers = table.numbers(column, text)
        return np.where(np.isin(numbers, SENTINELS), np.nan, numbers) * factor

    def _split(self, cell: str) -> tuple[str, float]:
        found = _WITH_UNIT.fullmatch(cell)
        if found and not found[2]:
            return found[1], np.nan
        if found and (unit := self._unit(found[2])):
            return found[1], self.factors[unit]
        return cell, np.nan


LENGTH = Measure({"m": 1.0, "km": 1000.0, "ft": 0.3048, "mi": 1609.344})
DIAMETER = Measure({"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4})


def likely_diameter_unit(diameters: Floats) -> str:
    """Mains are seldom under 30 mm, so smaller figures are in another unit."""
    known = diameters[diameters > 0]
    middle = np.median(known) if len(known) else np.inf
    return "m" if middle < 1.5 else "in" if middle < 30 else "mm"


def length_ratio(lengths: Floats, drawn: Floats) -> float | None:
    """The usual ratio of stated lengths to those of the lines, where both are known."""
    both = (lengths > 0) & (drawn > 0)
    return float(np.median(lengths[both] / drawn[both])) if both.any() else None


def unit_giving(ratio: float) -> str | None:
    """The unit in which stated lengths would exceed true metres by `ratio`."""
    fits = [unit for unit, factor in LENGTH.factors.items() if abs(ratio * factor - 1) < 0.1]
    return fits[0] if fits else None
