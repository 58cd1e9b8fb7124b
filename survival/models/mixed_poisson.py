"""Poisson failures at a rate that each pipe's own record reveals, as in LEYP's forecasts."""

from dataclasses import dataclass, replace
from typing import Protocol, Self

import numpy as np
from scipy.special import betainc

from survival.arrays import Floats, Ints
from survival.models.model import YearRisk

_TOP_COUNTS = (3, 6, 12, 24)
_BEYOND_TOP = 0.02
_CERTAIN = 1e12


class Trend(Protocol):
    """Each pipe's expected failures by year, given only what is known at the start."""

    def take(self, pipes: Ints) -> Self: ...

    def expected(self, horizon: int) -> Floats:
        """By (year, pipe)."""
        ...


@dataclass(frozen=True)
class MixedPoisson:
    """A pipe fails at `trend` times an unknown gamma factor of mean 1 and shape `evidence`.

    After n failures where E were expected, a year that the trend gives e has a negative binomial
    count of size evidence + n and mean e·(evidence + n)/(evidence + E). The top state pools every
    higher count at their mean, so expected failures are exact wherever the top is put.
    """

    trend: Trend
    evidence: Floats
    has_clock: bool = False

    def __len__(self) -> int:
        return len(self.evidence)

    def take(self, pipes: Ints) -> Self:
        return replace(self, trend=self.trend.take(pipes), evidence=self.evidence[pipes])

    def top_count(self, horizon: int) -> Ints:
        total = self.trend.expected(horizon).sum(axis=0)
        top = np.full(len(self), _TOP_COUNTS[-1])
        for count in _TOP_COUNTS[-2::-1]:
            top[betainc(count, self.evidence, total / (self.evidence + total)) < _BEYOND_TOP] = (
                count
            )
        return top

    def risks(self, horizon: int, top_count: int) -> list[YearRisk]:
        """`trend`, `before` and `pooled` are by (year, pipe), and `size` by (count, pipe).

        Each negative binomial mass is the one before times (size + k)·step/(k + 1).
        """
        trend = self.trend.expected(horizon) + 1e-100
        before = np.cumsum(trend, axis=0) - trend
        pooled = self._mean_from(top_count, before)
        size = self.evidence + np.arange(top_count + 1.0)[:, None]

        risks = []
        for year in range(horizon):
            size[-1] = self.evidence + pooled[year]
            odds = trend[year] / (self.evidence + before[year])
            probability = -np.expm1(-size * np.log1p(odds))
            step = odds / (1 + odds)
            jumps = np.empty((top_count, *size.shape))
            jumps[0] = (1 - probability) / probability * size * step
            for more in range(1, top_count - 1):
                np.multiply(jumps[more - 1], (size + more) * (step / (more + 1)), out=jumps[more])
            jumps[-1] = (1 - jumps[:-1].sum(axis=0)).clip(0)
            risks.append(YearRisk(probability[:, None], (size * odds)[:, None], jumps))
        return risks

    def _mean_from(self, count: int, mean: Floats) -> Floats:
        """E[N | N ≥ count] for the negative binomial N of this mean."""
        step = mean / (self.evidence + mean)
        mass = np.exp(-self.evidence * np.log1p(mean / self.evidence))
        tail, tail_mean = np.ones_like(mean), mean.copy()
        for failures in range(count):
            tail -= mass
            tail_mean -= failures * mass
            mass = mass * step * (self.evidence + failures) / (failures + 1)
        return np.where(tail > 1e-9, tail_mean / np.maximum(tail, 1e-9), count).clip(count)


class Poisson(MixedPoisson):
    """Failures tell nothing of the next, so no count is worth telling apart."""

    @classmethod
    def of(cls, trend: Trend, pipes: int) -> Self:
        return cls(trend, np.full(pipes, _CERTAIN))

    def top_count(self, horizon: int) -> Ints:
        return np.ones(len(self), dtype=np.int64)
