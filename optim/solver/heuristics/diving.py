"""Two primal heuristics, for where branch and bound is slow to find a good plan.

Fix-and-optimise solves a window of a few years again, with the other years fixed.

Diving serves under a street moratorium, where the LP relaxation digs each street a little in many
years. It fixes a few fractional digs and solves the LP again, until all are whole. A MILP then
chooses the jobs for those digs, and fix-and-optimise improves the plan.
"""

import time
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from optim.arrays import Bools, Floats, Ints
from optim.solver.bounds.core import Core
from optim.solver.highs import HighsModel
from optim.solver.reformulation.choices import choice_rows

_INTEGRALITY_TOLERANCE = 1e-6
_ONE_IN = 150  # of the fractional digs, fixed at each step
_HARMLESS = 1e-4  # a relative loss of benefit that is not worth trying the other branch for
_NODES = 60  # of branch and bound, in each small MILP
_WINDOWS_AFTER_A_DIVE = (2, 2, 3)  # in years
_SLOW_HEURISTICS = ("mip_heuristic_run_root_reduced_cost", "mip_heuristic_run_feasibility_jump")
_SUB_MILP_HEURISTICS = ("mip_heuristic_run_rins", "mip_heuristic_run_rens")


def dive(core: Core, digs: int, gap: float, deadline: float) -> Bools | None:
    """The columns of a plan, if one is found. The first `digs` columns of the core are digs."""
    matrix, count = _CoreMatrix(core, deadline), len(core.gain)
    is_dig = np.arange(len(matrix.gain)) < digs
    if (dug := matrix.rounded(np.flatnonzero(is_dig))) is None:
        return None
    if (best := matrix.solved(~is_dig, dug * is_dig, gap / 2, first=True)) is None:
        return None
    best = matrix.improved(best, _WINDOWS_AFTER_A_DIVE, gap, matrix.bound * (1 - gap))
    return np.asarray(best[:count] > 0.5)


def fix_and_optimise(core: Core, money: Floats, width: int, gap: float, deadline: float) -> Bools:
    """The core's start, whose `money` is given, made better `width` years at a time."""
    assert core.start is not None
    best = _CoreMatrix(core, deadline).improved(np.r_[core.start, money], [width], gap, np.inf)
    return np.asarray(best[: len(core.gain)] > 0.5)


class _CoreMatrix:
    """The core as rows·x ≤ limit, over its columns and then the money."""

    def __init__(self, core: Core, deadline: float) -> None:
        count, money = len(core.gain), core.money
        choices, choice_limit = choice_rows(core.site, core.must_open, core.parent)
        choices.resize((len(choice_limit), count + len(money.most)))
        self._rows = sparse.vstack([core.rows_with_money, choices], format="csc")
        self._limit = np.r_[core.limit, choice_limit]
        self._most, self._count, self._deadline = np.r_[np.ones(count), money.most], count, deadline
        gain = np.r_[core.gain, money.gain]
        self.gain, self.bound = gain / (np.abs(gain).max() / 1e3 or 1.0), np.inf
        self._year = np.pad(core.year, (0, len(gain) - count), constant_values=-1)

    def improved(self, best: Floats, widths: Sequence[int], gap: float, enough: float) -> Floats:
        """For each of `widths`, every run of so many years is solved again, with the rest held."""
        year = self._year
        for width in widths:
            for first in range(year.max() + 2 - width):
                if self.gain @ best >= enough or time.monotonic() > self._deadline:
                    return best
                free = (year < 0) | (year >= first) & (year < first + width)
                other = self.solved(free, best, gap / 5)
                if other is not None and self.gain @ other > self.gain @ best:
                    best = other
        return best

    def rounded(self, columns: Ints) -> Floats | None:
        """The LP's solution once all of `columns` are whole."""
        model = self._restricted(np.arange(len(self.gain)), self._limit)
        value = self.bound = self._value(model)
        while value > -np.inf:
            found = model.values
            fractional = columns[
                (found[columns] > _INTEGRALITY_TOLERANCE)
                & (found[columns] < 1 - _INTEGRALITY_TOLERANCE)
            ]
            if not len(fractional):
                return found.round()
            largest = fractional[np.argsort(-found[fractional], kind="stable")]
            largest = largest[: 1 + len(largest) // _ONE_IN]
            largest = largest[: max(np.sum(found[largest] > 0.5), 1)]
            before, value = value, self._fixed(model, largest, 1)
            if before - value > _HARMLESS * abs(before) * len(largest):
                other = self._fixed(model, largest, 0)
                value = other if other >= value else self._fixed(model, largest, 1)
        return None

    def solved(self, free: Bools, held: Floats, gap: float, first: bool = False) -> Floats | None:
        """The best found with the other columns as `held`, which is a plan unless it is `first`."""
        columns = np.flatnonzero(free)
        model = self._restricted(columns, self._limit - self._rows @ (held * ~free))
        result = model.solve_milp(
            np.flatnonzero(columns < self._count),
            gap=gap,
            deadline=self._deadline,
            nodes=_NODES,
            start=None if first else held[columns],
            options=dict.fromkeys(_SLOW_HEURISTICS, False)
            | dict.fromkeys(_SUB_MILP_HEURISTICS, first),
        )
        if result.interrupted:
            raise KeyboardInterrupt
        if result.values is None:
            return None
        found = held.copy()
        found[columns] = result.values
        found[: self._count] = found[: self._count].round()
        return found

    def _fixed(self, lp: HighsModel, columns: Ints, value: float) -> float:
        lp.fix(columns, value)
        return self._value(lp)

    def _value(self, lp: HighsModel) -> float:
        return lp.objective_value if lp.solve_lp(self._deadline) else -np.inf

    def _restricted(self, columns: Ints, limit: Floats) -> HighsModel:
        """Over `columns` alone, without the rows that they cannot break."""
        rows, most = self._rows[:, columns].tocsr(), self._most[columns]
        binding = rows.maximum(0) @ most > limit + 1e-9
        return HighsModel.of(self.gain[columns], rows[binding], limit[binding], most)
