"""The best worksites and pipes for one year's budget, by dynamic programming."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from optim.arrays import Bools, Floats, Ints
from optim.solver.bounds.core import Core

_CELLS = 4000  # of the budget. Costs are rounded down, so the best gain is an upper bound.


@dataclass(frozen=True)
class Knapsack:
    """One year's openings by site, each with the columns of its extras."""

    sites: list[dict[int, list[int]]]
    cells: list[int]

    @classmethod
    def of(cls, core: Core, year: int) -> "Knapsack":
        extras, sites = defaultdict(list), defaultdict[int, dict[int, list[int]]](dict)
        for column, parent in enumerate(core.parent.tolist(), start=len(core.site)):
            extras[parent].append(column)
        for opening in np.flatnonzero(core.year[: len(core.site)] == year).tolist():
            sites[core.site[opening]][opening] = extras[opening]
        share = core.rows[[year]].toarray()[0] / core.limit[year]
        cells = np.floor(share * _CELLS * (1 - 1e-8)).astype(int).clip(max=_CELLS + 1)
        return cls(list(sites.values()), cells.tolist())

    def fitting(self, gains: Floats, shares: Floats) -> Ints:
        """As `best`, with ever less room until the true `shares` of the budget fit too."""
        room = _CELLS
        while (excess := shares[columns := self.best(gains, room)].sum() - 1) > 0:
            used = sum(self.cells[column] for column in columns.tolist())
            if (room := used - int(np.ceil(excess * _CELLS))) < 0:
                return columns[:0]
        return columns

    def best(self, gains: Floats, room: int = _CELLS) -> Ints:
        """The columns of greatest gain that fit, or overrun by no more than the rounding."""
        gain, value, steps = gains.tolist(), np.zeros(_CELLS + 1), []
        for site, openings in enumerate(self.sites):
            shut, cells = value, self.cells
            for opening, extras in openings.items():
                extras = [extra for extra in extras if gain[extra] > 0]
                if gain[opening] + sum(gain[extra] for extra in extras) <= 0:
                    continue
                if (first := cells[opening]) > _CELLS:
                    continue
                opened, taken = shut[: len(shut) - first] + gain[opening], []
                for extra in extras:
                    if (size := cells[extra]) < len(opened):
                        more = opened[: len(opened) - size] + gain[extra]
                        taken.append((extra, _improve(opened[size:], more)))
                if value is shut and len(openings) > 1:
                    value = value.copy()
                steps.append((site, opening, _improve(value[first:], opened), taken))

        chosen, last_opened = [], -1
        for site, opening, is_opened, taken in reversed(steps):
            if (
                site != last_opened
                and (left := room - self.cells[opening]) >= 0
                and is_opened[left]
            ):
                for extra, is_taken in reversed(taken):
                    if left >= self.cells[extra] and is_taken[left - self.cells[extra]]:
                        chosen.append(extra)
                        left -= self.cells[extra]
                chosen.append(opening)
                room, last_opened = left, site
        return np.array(chosen, dtype=np.int64)


def _improve(value: Floats, other: Floats) -> Bools:
    """Raise `value` to `other`, and say where that changed it."""
    is_better = other > value
    np.maximum(value, other, out=value)
    return is_better
