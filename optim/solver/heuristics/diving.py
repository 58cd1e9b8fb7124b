"""Good plans with no proof, where a MILP search is slow to find them.

Any plan can be polished: a few years are solved again, with the others held.

Where streets must rest between digs, the LP of the core digs each street a little in many years.
Its digs are rounded a few at a time, the jobs are then fitted to them, and the plan is polished.
"""

import time
from collections.abc import Sequence

import highspy
import numpy as np
from scipy import sparse

from optim.arrays import Bools, Floats, Ints
from optim.solver.reformulation.core import Core
from optim.solver.reformulation.runs import incidence

_WHOLE = 1e-6
_ONE_IN = 150  # of the digs in doubt, rounded at each step
_HARMLESS = 1e-4  # a loss of benefit that is not worth trying the other way for
_NODES = 60
_POLISHED_YEARS = (2, 2, 3)
_QUICK = {
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_max_nodes": _NODES,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
}


def dive(core: Core, digs: int, gap: float, deadline: float) -> Bools | None:
    """The columns of a plan, if one is found. The first `digs` columns of the core are digs."""
    programme, count = _Programme(core, deadline), len(core.gain)
    is_dig = np.arange(len(programme.gain)) < digs
    if (dug := programme.rounded(np.flatnonzero(is_dig))) is None:
        return None
    if (best := programme.solved(~is_dig, dug * is_dig, gap / 2, first=True)) is None:
        return None
    best = programme.polished(best, _POLISHED_YEARS, gap, programme.bound * (1 - gap))
    return np.asarray(best[:count] > 0.5)


def polish(core: Core, money: Floats, width: int, gap: float, deadline: float) -> Bools:
    """The core's start, whose `money` is given, made better `width` years at a time."""
    assert core.start is not None
    best = _Programme(core, deadline).polished(np.r_[core.start, money], [width], gap, np.inf)
    return np.asarray(best[: len(core.gain)] > 0.5)


class _Programme:
    """The core as rows·x ≤ limit, over its columns and then the money."""

    def __init__(self, core: Core, deadline: float) -> None:
        count, money, extras = len(core.gain), core.money, np.arange(len(core.parent))
        shape = len(core.must_open), count
        sites = incidence(core.site, np.arange(len(core.site)), shape)
        under = incidence(extras, len(core.site) + extras, (len(extras), count))
        under -= incidence(extras, core.parent, under.shape)
        due = sites[core.must_open]
        rows = sparse.vstack([core.rows, sites, -due, under], format="csr")
        loans = np.pad(money.rows, ((0, rows.shape[0] - len(money.rows)), (0, 0)))
        self._rows = sparse.hstack([rows, sparse.csr_array(loans)], format="csc")
        self._limit = np.r_[core.limit, np.ones(shape[0]), -np.ones(due.shape[0]), extras * 0]
        self._most, self._count, self._deadline = np.r_[np.ones(count), money.most], count, deadline
        gain = np.r_[core.gain, money.gain]
        self.gain, self.bound = gain / (np.abs(gain).max() / 1e3 or 1.0), np.inf
        self._year = np.pad(core.year, (0, len(gain) - count), constant_values=-1)

    def polished(self, best: Floats, widths: Sequence[int], gap: float, enough: float) -> Floats:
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
        highs = self._highs(np.arange(len(self.gain)), self._limit)
        value = self.bound = self._value(highs)
        while value > -np.inf:
            found = np.array(highs.getSolution().col_value)
            doubtful = columns[(found[columns] > _WHOLE) & (found[columns] < 1 - _WHOLE)]
            if not len(doubtful):
                return found.round()
            surest = doubtful[np.argsort(-found[doubtful], kind="stable")]
            surest = surest[: 1 + len(surest) // _ONE_IN]
            surest = surest[: max(np.sum(found[surest] > 0.5), 1)]
            before, value = value, self._fixed(highs, surest, 1)
            if before - value > _HARMLESS * abs(before) * len(surest):
                other = self._fixed(highs, surest, 0)
                value = other if other >= value else self._fixed(highs, surest, 1)
        return None

    def solved(self, free: Bools, held: Floats, gap: float, first: bool = False) -> Floats | None:
        """The best found with the other columns as `held`, which is a plan unless it is `first`."""
        columns = np.flatnonzero(free)
        highs = self._highs(columns, self._limit - self._rows @ (held * ~free))
        whole = np.flatnonzero(columns < self._count).astype(np.int32)
        highs.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8))
        heuristics = dict.fromkeys(("mip_heuristic_run_rins", "mip_heuristic_run_rens"), first)
        for name, value in {**_QUICK, **heuristics, "mip_rel_gap": gap}.items():
            highs.setOptionValue(name, value)
        if not first:
            start = held[columns].astype(np.float64)
            highs.setSolution(len(columns), np.arange(len(columns), dtype=np.int32), start)
        self._value(highs)
        if highs.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
            return None
        found = held.copy()
        found[columns] = highs.getSolution().col_value
        found[: self._count] = found[: self._count].round()
        return found

    def _fixed(self, highs: highspy.Highs, columns: Ints, value: float) -> float:
        bounds = np.full(len(columns), value, dtype=float)
        highs.changeColsBounds(len(columns), columns.astype(np.int32), bounds, bounds)
        return self._value(highs)

    def _value(self, highs: highspy.Highs) -> float:
        seconds = max(self._deadline - time.monotonic(), 0.01)
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
        highs.run()
        is_solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return highs.getObjectiveValue() if is_solved else -np.inf

    def _highs(self, columns: Ints, limit: Floats) -> highspy.Highs:
        rows, most = self._rows[:, columns].tocsr(), self._most[columns]
        binding = rows.maximum(0) @ most > limit + 1e-9
        rows, limit, none = rows[binding], limit[binding], np.empty(0, dtype=np.int32)
        highs = highspy.Highs()
        highs.silent()
        highs.setMaximize()
        gain = self.gain[columns].astype(float)
        highs.addCols(len(columns), gain, most * 0, most, 0, none, none, np.empty(0))
        entries = rows.nnz, rows.indptr[:-1], rows.indices, rows.data
        highs.addRows(len(limit), np.full(len(limit), -np.inf), limit, *entries)
        return highs
