"""A failure process whose risk is higher or lower than its model says."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from optim.arrays import Ints
from optim.process import FailureProcess, YearRisk


@dataclass(frozen=True)
class ScaledRisk:
    """In every year and state the hazard is multiplied by `factor`: p becomes 1 − (1 − p)^factor.

    Where a failure raises the risk of the next, later years move by more than `factor`.
    """

    process: FailureProcess
    factor: float

    @property
    def has_clock(self) -> bool:
        return self.process.has_clock

    def __len__(self) -> int:
        return len(self.process)

    def take(self, pipes: Ints) -> Self:
        return replace(self, process=self.process.take(pipes))

    def top_count(self, horizon: int) -> Ints:
        return self.process.top_count(horizon)

    def risks(self, horizon: int, top_count: int) -> Sequence[YearRisk]:
        risks = []
        for probability, expected, jumps in self.process.risks(horizon, top_count):
            with np.errstate(divide="ignore"):
                scaled = -np.expm1(self.factor * np.log1p(-probability))
            risks.append((scaled, np.maximum(expected * self.factor, scaled), jumps))
        return risks
