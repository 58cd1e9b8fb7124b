"""Poisson failures at a rate that each pipe's own record reveals, as in LEYP's forecasts."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol, Self

import numpy as np
from scipy.special import betainc

from survival.arrays import Floats, Ints
from survival.models.model import YearRisk

_TOP_COUNTS = (3, 6, 12, 24)
_BEYOND_TOP = 0.02
_CERTAIN = 1e12
_SMALLEST = 1e-280  # of a ladder's products, so that none underflows; a higher top has no ladder


class Trend(Protocol):
    """Each pipe's expected failures by year, given only what is known at the start."""

    def take(self, pipes: Ints) -> Self: ...

    def expected(self, horizon: int) -> Floats:
        """By (year, pipe)."""
        ...


@dataclass(frozen=True)
class _NegativeBinomial:
    """A `YearRisk` whose tables are made only if asked for. `odds` is by pipe."""

    expected: Floats
    ladder: Floats | None
    odds: Floats

    @cached_property
    def probability(self) -> Floats:
        return np.asarray(-np.expm1(self.expected * (-np.log1p(self.odds) / self.odds)))

    @cached_property
    def jumps(self) -> Floats:
        """Each mass is the one before times (size + k)·step/(k + 1)."""
        size, step = self.expected[:, 0] / self.odds, self.odds / (1 + self.odds)
        jumps, probability = np.empty((len(size) - 1, *size.shape)), self.probability[:, 0]
        jumps[0] = (1 - probability) / probability * size * step
        for more in range(1, len(jumps) - 1):
            np.multiply(jumps[more - 1], (size + more) * (step / (more + 1)), out=jumps[more])
        jumps[-1] = (1 - jumps[:-1].sum(axis=0)).clip(0)
        return jumps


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
        """`trend`, `before` and `odds` are by (year, pipe), and `size` by (year, count, pipe)."""
        trend = self.trend.expected(horizon) + 1e-100
        before = np.cumsum(trend, axis=0) - trend
        odds = trend / (self.evidence + before)
        size = np.empty((horizon, top_count + 1, len(self)))
        size[:] = self.evidence + np.arange(top_count + 1.0)[:, None]
        size[:, -1] = self.evidence + self._mean_from(top_count, before)
        size *= odds[:, None]
        ladders = self._ladders(odds, top_count) if top_count <= _TOP_COUNTS[-1] else None
        return [
            _NegativeBinomial(size[year, :, None], None if ladders is None else ladders[year], own)
            for year, own in enumerate(odds)
        ]

    def _ladders(self, odds: Floats, top: int) -> Floats:
        """By (year, 2, count, pipe). With step = odds/(1 + odds), the chance of going from c
        failures to n is (1 - step)^(evidence + c) · G(n)/G(c)/(n - c)!, where G(n) is the product
        of (evidence + i)·step for i below n.
        """
        odds = np.maximum(odds, _SMALLEST ** (1 / top) / (self.evidence + 1))
        ladders, step = np.empty((len(odds), 2, top, len(self))), odds / (1 + odds)
        leaving, reaching = ladders[:, 0], ladders[:, 1]
        leaving[:, 0], reaching[:, 0] = np.exp(-self.evidence * np.log1p(odds)), 1
        for count in range(1, top):
            size = self.evidence + (count - 1)
            np.multiply(reaching[:, count - 1], step * size, out=reaching[:, count])
            np.divide(leaving[:, count - 1], odds * size, out=leaving[:, count])
        return ladders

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
