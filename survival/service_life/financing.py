"""From an uneven need for works to a level need for money (Renaud, Bremond and Le Gat, 3)."""

from dataclasses import dataclass

import numpy as np

from survival.arrays import Floats


@dataclass(frozen=True)
class FinancingNeed:
    """level: the yearly sum that pays for all the works and leaves nothing over.

    reserve: at each year's end, from nothing. Below zero it is debt.
    without_debt: the least yearly sum whose reserve never falls below zero.
    """

    level: float
    reserve: Floats
    without_debt: float


def level_financing(works: Floats, interest: float = 0.0) -> FinancingNeed:
    """The reserve earns, and debt costs, `interest` a year."""
    discount = (1 + interest) ** -np.arange(len(works), dtype=float)
    levels = np.cumsum(works * discount) / np.cumsum(discount)
    reserve = np.zeros(len(works))
    for year in range(len(works) - 1, 0, -1):  # backwards, so that interest shrinks rounding errors
        reserve[year - 1] = (reserve[year] + works[year] - levels[-1]) / (1 + interest)
    return FinancingNeed(float(levels[-1]), reserve, float(levels.max()))
