"""Pipes' lives as a window of removal records shows them, in whole years."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from survival.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Lives:
    """Each pipe is at risk at the ages first ≤ t ≤ last (Large and Tomasian, eq. 17).

    An age is a calendar year less the year of laying. `removed` pipes left at the age `last`.
    """

    first: Ints
    last: Ints
    removed: Bools

    @classmethod
    def seen(cls, laid: Ints, removed: Floats, window: tuple[int, int]) -> tuple[Self, Bools]:
        """The lives within the window's years, and whose they are. NaN is no removal."""
        opens, closes = window
        seen = (laid <= closes) & ~(removed < opens)
        laid, removed = laid[seen], removed[seen]
        last = np.fmin(removed, closes).astype(np.int64) - laid
        return cls(np.maximum(opens - laid, 0), last, removed <= closes), seen

    def take(self, rows: Bools) -> Self:
        return type(self)(self.first[rows], self.last[rows], self.removed[rows])

    def table(self, weight: Floats | None = None) -> "LifeTable":
        """By count, or by a weight such as length."""
        weight = np.ones(len(self.last)) if weight is None else weight
        size = int(self.last.max(initial=0)) + 1

        def by(age: Ints, values: Floats) -> Floats:
            return np.bincount(age, values, size).astype(float)

        def at_risk(values: Floats) -> Floats:
            leaving = by(self.last, values)
            return np.cumsum(by(self.first, values) - leaving) + leaving

        pipes = at_risk(np.ones(len(weight)))
        removals = by(self.last, self.removed * 1.0)
        removed = by(self.last, weight * self.removed)
        # Running sums leave rounding dust, so the counts decide where nothing is left.
        exposed = np.where(pipes > removals, np.maximum(at_risk(weight), removed), removed)
        squares = at_risk(weight**2)
        effective = np.divide(exposed**2, squares, out=np.ones(size), where=squares > 0)
        return LifeTable(
            entered=by(self.first, weight),
            at_risk=exposed,
            removed=removed,
            censored=by(self.last, weight * ~self.removed),
            pipes=pipes,
            removals=removals,
            effective_pipes=np.minimum(np.maximum(effective, 1), pipes),
        )


@dataclass(frozen=True)
class LifeTable:
    """By age from 0. The first four are weights, the others numbers of pipes.

    `effective_pipes` is Kish's (Σw)²/Σw²: how many equal pipes would tell as much as those at risk.
    """

    entered: Floats
    at_risk: Floats
    removed: Floats
    censored: Floats
    pipes: Floats
    removals: Floats
    effective_pipes: Floats

    @property
    def ages(self) -> Floats:
        return np.arange(len(self.pipes), dtype=float)

    @property
    def watched(self) -> Bools:
        return self.pipes > 0

    @property
    def youngest(self) -> int:
        return int(self.watched.argmax())

    @property
    def hazard(self) -> Floats:
        """The share removed at each age; 0 where no pipe was at risk."""
        return self.removed / np.where(self.at_risk > 0, self.at_risk, 1)
