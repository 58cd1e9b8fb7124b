"""Failure processes altered to ask what if."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from optim.trees.process import Altered, Risk, YearRisk


@dataclass(frozen=True)
class ScaledRisk(Altered):
    """In every year and state the hazard is multiplied by `factor`: p becomes 1 − (1 − p)^factor.

    Where a failure raises the risk of the next, later years move by more than `factor`.
    """

    factor: float

    def risks(self, horizon: int, top_count: int) -> Sequence[YearRisk]:
        risks = []
        for risk in self.process.risks(horizon, top_count):
            with np.errstate(divide="ignore"):
                scaled = -np.expm1(self.factor * np.log1p(-risk.probability))
            risks.append(Risk(scaled, np.maximum(risk.expected * self.factor, scaled), risk.jumps))
        return risks


@dataclass(frozen=True)
class FailsInFirstYear(Altered):
    """The future of pipes that fail exactly once in the first year."""

    def risks(self, horizon: int, top_count: int) -> Sequence[YearRisk]:
        first, *later = self.process.risks(horizon, top_count)
        certain, once = np.ones_like(first.probability), np.zeros_like(first.jumps)
        once[0] = 1
        return [Risk(certain, certain, once), *later]
