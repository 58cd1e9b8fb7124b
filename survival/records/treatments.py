"""What was done to a pipe short of renewing it, such as a lining or anodes, and when."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from survival.arrays import Bools, ByPipe, Dates, Floats, Ints, calendar_year


@dataclass(frozen=True)
class Treatment:
    """prior: the factor on a pipe's failures, before the records have their say.
    lasts: in years. The pipe is then as it would have been untreated.
    is_structural: whether it bears the load itself, so that earlier failures tell nothing more.
    """

    name: str
    prior: float
    lasts: int
    is_structural: bool = False

    @property
    def splits_record(self) -> bool:
        """Whether the years after it are unlike those before, and so are kept out of the fit."""
        return self.is_structural or self.prior != 1


@dataclass(frozen=True)
class Treatments(ByPipe):
    """By pipe, a position in `kinds`, or -1; and the first day under that treatment, or NaT."""

    kinds: tuple[Treatment, ...]
    kind: Ints
    since: Dates

    def each(self, figure: str, otherwise: float) -> Floats:
        """By pipe, an attribute of its `Treatment`."""
        return np.array([*(getattr(one, figure) for one in self.kinds), otherwise])[self.kind]

    def only(self, pipes: Bools) -> Self:
        """With the other pipes untreated."""
        since = np.where(pipes, self.since, np.datetime64("NaT"))
        return replace(self, kind=np.where(pipes, self.kind, -1), since=since)

    def years_left(self, start: np.datetime64) -> Ints:
        """From 1 January `start`. The year in which a pipe was treated counts as its first."""
        end = calendar_year(np.fmin(self.since, start)) + self.each("lasts", 0).astype(np.int64)
        return np.asarray((end - calendar_year(start)).clip(0))

    @property
    def splitting(self) -> Self:
        return self.only(self.each("splits_record", False).astype(bool))

    @property
    def structural(self) -> Bools:
        return self.each("is_structural", False).astype(bool)
