"""Poisson failures at a rate that each pipe's own record reveals, as in LEYP's forecasts."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol, Self

import numpy as np

from survival.arrays import Floats, Ints
from survival.models.model import Process, YearRisk

_TOP_COUNTS = (3, 6, 12, 24)
_BEYOND_TOP = 0.02
_CERTAIN = 1e12
_AT_A_TIME = 2000  # pipes
_SMALLEST = 1e-280  # of a ladder's products, so that none underflows; a higher top has no ladder


class Trend(Protocol):
    """Each pipe's expected failures by year, given only what is known at the start."""

    def take(self, pipes: Ints) -> Self: ...

    def expected(self, horizon: int) -> Floats:
        """By (year, pipe)."""
        ...


@dataclass(frozen=True)
class _Remembered:
    """A trend with its first years worked out, by (pipe, year). Later ones do not change them."""

    trend: Trend
    table: Floats

    def take(self, pipes: Ints) -> "_Remembered":
        return _Remembered(self.trend.take(pipes), self.table[pipes])

    def expected(self, horizon: int) -> Floats:
        if horizon > self.table.shape[1]:
            return self.trend.expected(horizon)
        return self.table[:, :horizon].T.copy()


@dataclass(frozen=True)
class _Scaled:
    """A trend times a factor for each pipe."""

    trend: Trend
    factor: Floats

    def take(self, pipes: Ints) -> "_Scaled":
        return _Scaled(self.trend.take(pipes), self.factor[pipes])

    def expected(self, horizon: int) -> Floats:
        return self.trend.expected(horizon) * self.factor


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

    def scaled(self, factor: Floats) -> Self:
        return replace(self, trend=_Scaled(self.trend, factor))

    def mean(self, horizon: int) -> Floats:
        return self.trend.expected(horizon)

    def final_rate(self, horizon: int, tops: Ints) -> Floats:
        """The mean of the last year's `expected` over the states at that year's end."""
        mean = self.mean(horizon) + 1e-100
        before, count = mean[:-1].sum(axis=0), mean.sum(axis=0)
        for top in np.unique(tops).tolist():
            pipes = np.flatnonzero(tops == top)
            some, total = self.take(pipes), count[pipes]
            unseen = some._mean_from(top, total) - some._mean_from(top, before[pipes])
            count[pipes] -= some._tail(top, total)[0] * unseen
        return np.asarray(mean[-1] * (self.evidence + count) / (self.evidence + before))

    def remembering(self, horizon: int) -> Self:
        if isinstance(self.trend, _Remembered) and self.trend.table.shape[1] >= horizon:
            return self
        table = np.vstack([mean.T for mean in self._means(horizon)])
        return replace(self, trend=_Remembered(self.trend, np.ascontiguousarray(table)))

    def _means(self, horizon: int) -> Iterator[Floats]:
        """A few pipes at a time, so that memory stays flat."""
        for pipes in np.array_split(np.arange(len(self)), 1 + len(self) // _AT_A_TIME):
            yield self.trend.take(pipes).expected(horizon)

    def top_count(self, horizon: int) -> Ints:
        total = np.concatenate([mean.sum(axis=0) for mean in self._means(horizon)])
        top = np.full(len(self), _TOP_COUNTS[-1])
        for count in _TOP_COUNTS[-2::-1]:
            top[self._tail(count, total)[0] < _BEYOND_TOP] = count
        return top

    def risks(self, horizon: int, top_count: int) -> list[YearRisk]:
        """`trend`, `before` and `odds` are by (year, pipe), and `size` by (year, count, pipe)."""
        trend = self.trend.expected(horizon) + 1e-100
        before = np.cumsum(trend, axis=0) - trend
        odds = trend / (self.evidence + before)
        size = np.empty((horizon, top_count + 1, len(self)))
        np.multiply(self.evidence + np.arange(top_count)[:, None], odds[:, None], out=size[:, :-1])
        size[:, -1] = (self.evidence + self._mean_from(top_count, before)) * odds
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
        tail, mass = self._tail(count, mean)
        excess = count * mass * (1 + mean / self.evidence) / np.maximum(tail, 1e-9)
        return np.maximum(np.where(tail > 1e-9, mean + excess, count), count)

    def _tail(self, count: int, mean: Floats) -> tuple[Floats, Floats]:
        """P(N ≥ count) and P(N = count)."""
        step = mean / (self.evidence + mean)
        mass, tail = np.exp(-self.evidence * np.log1p(mean / self.evidence)), np.ones_like(mean)
        for failures in range(count):
            tail -= mass
            mass *= step
            mass *= (self.evidence + failures) / (failures + 1)
        return tail, mass


class Poisson(MixedPoisson):
    """Failures tell nothing of the next, so no count is worth telling apart."""

    @classmethod
    def of(cls, trend: Trend, pipes: int) -> Self:
        return cls(trend, np.full(pipes, _CERTAIN))

    def top_count(self, horizon: int) -> Ints:
        return np.ones(len(self), dtype=np.int64)


def first_year(process: Process) -> Floats:
    """Each pipe's expected failures."""
    if isinstance(process, MixedPoisson):
        return np.asarray(process.mean(1)[0])
    return np.asarray(process.risks(1, 1)[0].expected[0, 0])
