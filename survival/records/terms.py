"""Covariate terms such as `log(length)` or `material=CI`. They are matched, never evaluated."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
import pandas as pd

from survival.arrays import Floats

_LOG = re.compile(r"log\(\s*(?P<column>.+?)\s*(?P<plus_one>\+\s*1\s*)?\)")
_ABOVE = re.compile(r"(?P<column>[^=]+?)\s*>\s*(?P<limit>-?\d+(\.\d+)?)")


@dataclass(frozen=True)
class Term:
    """A number drawn from one column.

    `is` and `other` are 1 inside, and outside, `levels`; `above` is 1 past its only level.
    """

    column: str
    form: Literal["value", "log", "log1p", "is", "other", "above"] = "value"
    levels: tuple[str, ...] = ()

    @classmethod
    def parse(cls, text: str) -> Self:
        """Read `x`, `log(x)`, `log(x+1)`, `x>number` or `x=level`."""
        if match := _ABOVE.fullmatch(text.strip()):
            return cls(match["column"], "above", (match["limit"],))
        if match := _LOG.fullmatch(text.strip()):
            return cls(match["column"], "log1p" if match["plus_one"] else "log")
        column, equals, level = text.partition("=")
        return cls(column.strip(), "is", (level.strip(),)) if equals else cls(column.strip())

    @property
    def name(self) -> str:
        return {
            "value": self.column,
            "log": f"log({self.column})",
            "log1p": f"log({self.column}+1)",
            "is": f"{self.column}={'|'.join(self.levels)}",
            "other": f"{self.column}=(other)",
            "above": f"{self.column}>{''.join(self.levels)}",
        }[self.form]

    @property
    def is_category(self) -> bool:
        return self.form in ("is", "other")

    def of_numbers(self, numbers: Floats) -> Floats:
        if self.form == "value":
            return numbers
        if self.form == "above":
            return (numbers > float(self.levels[0])).astype(float)
        return np.log(numbers) if self.form == "log" else np.log1p(numbers)

    def values(self, table: pd.DataFrame) -> Floats:
        column = table[self.column]
        if self.is_category:
            return (column.isin(self.levels).to_numpy() == (self.form == "is")).astype(float)
        return self.of_numbers(column.to_numpy(dtype=float))


Effects = Mapping[Term, float]


def sum_of_effects(effects: Effects, table: pd.DataFrame) -> Floats:
    """βz for each row."""
    total = np.zeros(len(table))
    for term, effect in effects.items():
        total += effect * term.values(table)
    return total
