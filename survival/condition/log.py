"""The dated results of condition surveys."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from survival.arrays import Bools, Dates, Floats, Ints


@dataclass(frozen=True)
class SurveyLog:
    """One entry per survey. `pipe` is a position in a `History`, and `result` one in `given`.

    given: by result, its factor on the hazard; NaN where that is to be learnt.
    """

    pipe: Ints
    date: Dates
    result: Ints
    given: Floats

    def __len__(self) -> int:
        return len(self.pipe)

    def take(self, entries: Bools | Ints) -> Self:
        return replace(
            self, pipe=self.pipe[entries], date=self.date[entries], result=self.result[entries]
        )

    def only(self, pipes: Bools) -> Self:
        """The surveys of `History.only(pipes)`."""
        kept = self.take(pipes[self.pipe])
        return replace(kept, pipe=(np.cumsum(pipes) - 1)[kept.pipe])

    def before(self, day: np.datetime64) -> Self:
        return self.take(self.date < day)

    def latest(self) -> Self:
        """Each result of each pipe's last survey, once. Readings of one day may differ."""
        days = self.date.astype("datetime64[D]").astype(np.int64)
        last = np.full(self.pipe.max(initial=0) + 1, days.min(initial=0))
        np.maximum.at(last, self.pipe, days)
        found = self.take(days == last[self.pipe])
        distinct = np.unique(found.pipe * len(self.given) + found.result, return_index=True)[1]
        return found.take(distinct)

    def in_force(self, factors: Floats) -> Self:
        """One entry for each pipe: the worst result of its last survey. `factors` is by result."""
        found = self.latest()
        found = found.take(np.argsort(-factors[found.result], kind="stable"))
        return found.take(np.unique(found.pipe, return_index=True)[1])

    def by_pipe(self, factors: Floats, pipes: int) -> Floats:
        """The factor on each pipe's hazard: 1 if it was never surveyed."""
        found, own = self.in_force(factors), np.ones(pipes)
        own[found.pipe] = factors[found.result]
        return own
