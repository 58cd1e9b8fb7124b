"""ELECTRE TRI: sorting pipes into ordered classes, by comparing each with the classes' limits.

Values are (pipes, criteria), and higher is more urgent. Classes count from 0, the least urgent.
A pipe is judged without any criterion on which it is NaN.
"""

from dataclasses import dataclass

import numpy as np

from optim.arrays import Bools, Floats, Ints

_ROUNDING = 1e-9  # weights that add up to the cut on paper must reach it
_CELLS = 2_000_000  # of (pipe, weighting), worked on at a time


@dataclass(frozen=True)
class ClassLimit:
    """The border between two classes, by criterion. A `veto` is infinite where there is none."""

    value: Floats
    indifference: Floats
    preference: Floats
    veto: Floats

    def concordance(self, shortfall: Floats) -> Floats:
        """1 for a shortfall up to the indifference threshold, and 0 from the preference one."""
        return 1 - _ramp(shortfall, self.indifference, self.preference)

    def discordance(self, shortfall: Floats) -> Floats:
        """0 for a shortfall up to the preference threshold, and 1 from the veto."""
        return _ramp(shortfall, self.preference, self.veto)

    def credibility(self, shortfall: Floats, weights: Floats) -> Floats:
        """By (pipe, weighting), for `weights` by (criterion, weighting).

        It is the weighted concordance C, times (1 − D)/(1 − C) for each discordance D above C.
        """
        counted = ~np.isnan(shortfall) @ weights
        against = (1 - self.concordance(shortfall)) @ weights / np.maximum(counted, 1e-300)
        credibility = 1 - against
        for discordance in self.discordance(shortfall).T if np.isfinite(self.veto).any() else ():
            if len(rows := np.flatnonzero(discordance)):
                left, room = 1 - discordance[rows, None], against[rows]
                credibility[rows] *= np.divide(left, room, np.ones_like(room), where=left < room)
        return credibility


def _ramp(values: Floats, start: Floats, end: Floats) -> Floats:
    """0 up to `start`, 1 from `end` and straight between; a step past `start` if they are equal."""
    past, span = values - start, end - start
    with np.errstate(divide="ignore", invalid="ignore"):
        rise = np.where(np.isinf(span), 0, np.minimum(past / span, 1))
    return np.where(past > _ROUNDING * np.abs(start), rise, 0)


@dataclass(frozen=True)
class Sorter:
    """`limits` rise. One side outranks the other if that is credible to the degree `cut`."""

    limits: tuple[ClassLimit, ...]
    weights: Floats
    cut: float

    def pessimistic(self, values: Floats) -> Ints:
        """The highest class whose lower limit the pipe outranks."""
        classes = np.zeros(len(values), np.int64)
        for above, limit in enumerate(self.limits, start=1):
            classes[self._outranks(limit, limit.value - values)] = above
        return classes

    def optimistic(self, values: Floats) -> Ints:
        """The lowest class whose upper limit outranks the pipe, and is not outranked by it."""
        classes = np.full(len(values), len(self.limits))
        for below, limit in reversed(list(enumerate(self.limits))):
            shortfall = limit.value - values
            classes[self._outranks(limit, -shortfall) & ~self._outranks(limit, shortfall)] = below
        return classes

    def top_class(self, values: Floats, weightings: Floats) -> Bools:
        """By (pipe, weighting): whether the pessimistic class is the highest."""
        limit, top = self.limits[-1], np.zeros((len(values), weightings.shape[1]), bool)
        shortfall = limit.value - values
        shares = (weightings / weightings.sum(axis=0)).max(axis=1)
        hopeful = np.flatnonzero(limit.concordance(shortfall) @ shares >= self.cut - _ROUNDING)
        for rows in np.array_split(hopeful, 1 + len(hopeful) * top.shape[1] // _CELLS):
            top[rows] = limit.credibility(shortfall[rows], weightings) >= self.cut - _ROUNDING
        return top

    def _outranks(self, limit: ClassLimit, shortfall: Floats) -> Bools:
        return limit.credibility(shortfall, self.weights[:, None])[:, 0] >= self.cut - _ROUNDING
