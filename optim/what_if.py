"""Failure processes altered to ask what if."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from optim.arrays import Ints
from optim.process import FailureProcess, YearRisk


@dataclass(frozen=True)
class _Altered:
    process: FailureProcess

    @property
    def has_clock(self) -> bool:
        return self.process.has_clock

    def __len__(self) -> int:
        return len(self.process)

    def take(self, pipes: Ints) -> Self:
        return replace(self, process=self.process.take(pipes))

    def top_count(self, horizon: int) -> Ints:
        return self.process.top_count(horizon)


@dataclass(frozen=True)
class ScaledRisk(_Altered):
    """In every year and state the hazard is multiplied by `factor`: p becomes 1 − (1 − p)^factor.

    Where a failure raises the risk of the next, later years move by more than `factor`.
    """

    factor: float

    def risks(self, horizon: int, top_count: int) -> Sequence[YearRisk]:
        risks = []
        for probability, expected, jumps in self.process.risks(horizon, top_count):
            with np.errstate(divide="ignore"):
                scaled = -np.expm1(self.factor * np.log1p(-probability))
            risks.append((scaled, np.maximum(expected * self.factor, scaled), jumps))
        return risks


@dataclass(frozen=True)
class FailsInFirstYear(_Altered):
    """The future of pipes that fail exactly once in the first year."""

    def risks(self, horizon: int, top_count: int) -> Sequence[YearRisk]:
        (probability, _, jumps), *later = self.process.risks(horizon, top_count)
        certain, once = np.ones_like(probability), np.zeros_like(jumps)
        once[0] = 1
        return [(certain, certain, once), *later]
