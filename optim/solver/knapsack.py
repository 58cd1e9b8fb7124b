"""The best worksites and pipes for one year's budget, by dynamic programming."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from optim.arrays import Floats, Ints
from optim.solver.core import Core

_CELLS = 4000  # of the budget. Costs are rounded down, so the best gain is an upper bound.


@dataclass(frozen=True)
class Knapsack:
    """One year's openings, each with the columns of its optional pipes."""

    openings: dict[int, list[int]]
    cells: list[int]

    @classmethod
    def of(cls, core: Core, year: int) -> "Knapsack":
        pipes = defaultdict(list)
        for column, parent in enumerate(core.parent.tolist(), start=len(core.worksite)):
            pipes[parent].append(column)
        openings = np.flatnonzero(core.year[: len(core.worksite)] == year).tolist()
        share = core.rows[[year]].toarray()[0] / core.limit[year]
        cells = np.floor(share * _CELLS * (1 - 1e-8)).astype(int).clip(max=_CELLS + 1)
        return cls({opening: pipes[opening] for opening in openings}, cells.tolist())

    def best(self, gains: Floats) -> Ints:
        """The columns of greatest gain that fit, or overrun by no more than the rounding."""
        gain, value, steps = gains.tolist(), np.zeros(_CELLS + 1), []
        for opening, pipes in self.openings.items():
            pipes = [pipe for pipe in pipes if gain[pipe] > 0]
            if gain[opening] + sum(gain[pipe] for pipe in pipes) <= 0:
                continue
            opened, taken = self._adding(opening, gain, value), []
            for pipe in pipes:
                more = self._adding(pipe, gain, opened)
                taken.append((pipe, more > opened))
                np.maximum(opened, more, out=opened)
            steps.append((opening, opened > value, taken))
            np.maximum(value, opened, out=value)

        chosen, room = [], _CELLS
        for opening, is_opened, taken in reversed(steps):
            if is_opened[room]:
                for pipe, is_taken in reversed(taken):
                    if is_taken[room]:
                        chosen.append(pipe)
                        room -= self.cells[pipe]
                chosen.append(opening)
                room -= self.cells[opening]
        return np.array(chosen, dtype=np.int64)

    def _adding(self, column: int, gain: list[float], value: Floats) -> Floats:
        cells, more = self.cells[column], np.empty_like(value)
        more[:cells] = -np.inf
        np.add(value[: len(value) - cells], gain[column], out=more[cells:])
        return more
