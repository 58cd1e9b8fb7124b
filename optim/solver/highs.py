"""The one wrapper of HiGHS, for the bounds, the heuristics and the core MILP.

HiGHS is told to be silent, and the process's output is left alone, so threads may solve at once.
"""

import signal
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Self

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from optim.arrays import Floats, Ints

_Status = highspy.HighsModelStatus
_INFEASIBLE = (_Status.kInfeasible, _Status.kUnboundedOrInfeasible)
_STOPPED_EARLY = (_Status.kTimeLimit, _Status.kSolutionLimit, _Status.kInterrupt)
_LEAST_SECONDS = 0.01  # given to a solve that begins after its deadline
# These MILPs are already reduced, and their LPs are tiny: restarts and strong branching do not pay.
_MILP_OPTIONS = {"mip_allow_restart": False, "mip_pscost_minreliable": 0}


@dataclass(frozen=True)
class MilpResult:
    """values: of the best solution found, if any.
    bound: on the objective; -inf where the MILP is proven infeasible, +inf where nothing is proven.
    interrupted: by Ctrl-C. The other two still hold.
    """

    values: Floats | None
    bound: float
    interrupted: bool = False


class HighsModel:
    """Maximise  objective·x  subject to  lower ≤ rows·x ≤ upper  and  0 ≤ x ≤ most.

    Rows and columns may be added between solves: an LP then starts from its last basis.
    A `deadline` is a reading of `time.monotonic`.
    """

    def __init__(self) -> None:
        self._highs = highspy.Highs()
        self._highs.silent()
        self._highs.setMaximize()

    @classmethod
    def of(
        cls, objective: Floats, rows: sparse.csr_array, upper: Floats, most: Floats | float
    ) -> Self:
        model = cls()
        model.add_columns(objective, sparse.csc_array((0, len(objective))), most)
        model.add_rows(upper, rows)
        return model

    @property
    def column_count(self) -> int:
        return self._highs.getNumCol()

    def add_rows(
        self, upper: Floats, rows: sparse.csr_array | None = None, lower: Floats | float = -np.inf
    ) -> None:
        """Without `rows`, they are empty until columns are added."""
        count = len(upper)
        entries = _entries(sparse.csr_array((count, 0)) if rows is None else rows)
        _check(self._highs.addRows(count, _floats(lower, count), _floats(upper, count), *entries))

    def add_columns(
        self, objective: Floats, columns: sparse.csc_array, most: Floats | float = np.inf
    ) -> None:
        count = len(objective)
        costs, lower, upper = _floats(objective, count), _floats(0, count), _floats(most, count)
        _check(self._highs.addCols(count, costs, lower, upper, *_entries(columns)))

    def add_unit_column(self, objective: float, rows: Ints) -> None:
        """One column with a 1 in each of `rows`, and no upper bound."""
        ones = np.ones(len(rows))
        _check(self._highs.addCol(objective, 0, np.inf, len(rows), rows.astype(np.int32), ones))

    def set_objective(self, objective: Floats) -> None:
        """Of the first columns, as many as are given."""
        count = len(objective)
        columns = np.arange(count, dtype=np.int32)
        self._highs.changeColsCost(count, columns, _floats(objective, count))

    def set_bounds(self, columns: Ints, least: Floats | float, most: Floats | float) -> None:
        count = len(columns)
        bounds = _floats(least, count), _floats(most, count)
        self._highs.changeColsBounds(count, columns.astype(np.int32), *bounds)

    def fix(self, columns: Ints, values: Floats | float) -> None:
        self.set_bounds(columns, values, values)

    def solve_lp(self, deadline: float = np.inf) -> bool:
        """Whether an optimum was reached."""
        self._run(deadline)
        return self._highs.getModelStatus() == _Status.kOptimal

    @property
    def objective_value(self) -> float:
        return self._highs.getObjectiveValue()

    @property
    def values(self) -> Floats:
        return np.array(self._highs.getSolution().col_value)

    @property
    def reduced_costs(self) -> Floats:
        return np.array(self._highs.getSolution().col_dual)

    @property
    def duals(self) -> Floats:
        """By row, the multiplier of its upper bound, which is never negative."""
        return np.maximum(self._highs.getSolution().row_dual, 0)

    def solve_milp(
        self,
        integers: Ints,
        *,
        gap: float,
        deadline: float,
        nodes: int | None = None,
        start: Floats | None = None,
        options: Mapping[str, bool | int | float] | None = None,
    ) -> MilpResult:
        """Stop at the relative `gap`, or else at the `deadline`, after `nodes`, or at Ctrl-C.

        `start` is a warm start, by column. `options` go by their names in HiGHS.
        """
        highs, count = self._highs, len(integers)
        highs.changeColsIntegrality(count, integers.astype(np.int32), np.ones(count, np.uint8))
        limits = {"mip_rel_gap": gap} | ({} if nodes is None else {"mip_max_nodes": nodes})
        for name, value in {**_MILP_OPTIONS, **limits, **(options or {})}.items():
            highs.setOptionValue(name, value)
        if start is not None:
            columns = np.arange(len(start), dtype=np.int32)
            highs.setSolution(len(start), columns, _floats(start, len(start)))
        with self._stopped_by_ctrl_c() as pressed:
            self._run(deadline)
        is_feasible = highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
        return MilpResult(self.values if is_feasible else None, self._bound(), pressed.is_set())

    def _bound(self) -> float:
        status, info = self._highs.getModelStatus(), self._highs.getInfo()
        if status in _INFEASIBLE:
            return -np.inf
        if info.mip_node_count < 0:  # there is no integer, or branch and bound never began
            return self.objective_value if status == _Status.kOptimal else np.inf
        is_proven = status in (_Status.kOptimal, *_STOPPED_EARLY)
        return info.mip_dual_bound if is_proven and np.isfinite(info.mip_dual_bound) else np.inf

    def _run(self, deadline: float) -> None:
        seconds = max(deadline - time.monotonic(), _LEAST_SECONDS)
        # HiGHS counts its time limit over all the solves of a model.
        self._highs.setOptionValue("time_limit", self._highs.getRunTime() + seconds)
        self._highs.run()
        if self._highs.getModelStatus() == _Status.kMemoryLimit:
            raise MemoryError("HiGHS ran out of memory")

    @contextmanager
    def _stopped_by_ctrl_c(self) -> Iterator[threading.Event]:
        """HiGHS swallows a KeyboardInterrupt and carries on, so ask it to stop instead."""
        pressed = threading.Event()

        def stop(*_: object) -> None:
            pressed.set()
            self._highs.cancelSolve()

        is_main = threading.current_thread() is threading.main_thread()
        is_ours = is_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        # Besides serving `cancelSolve`, these callbacks let Python run any handler of a signal.
        self._highs.HandleUserInterrupt = True
        if is_ours:
            signal.signal(signal.SIGINT, stop)
        try:
            yield pressed
        finally:
            if is_ours:
                signal.signal(signal.SIGINT, signal.default_int_handler)
            self._highs.HandleUserInterrupt = False


def _floats(values: Floats | float, count: int) -> NDArray[np.float64]:
    return np.full(count, values, dtype=np.float64)


def _entries(
    matrix: sparse.csr_array | sparse.csc_array,
) -> tuple[int, Ints, Ints, NDArray[np.float64]]:
    return matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data


def _check(status: highspy.HighsStatus) -> None:
    """HiGHS leaves out what it refuses, and would go on to solve another model."""
    if status == highspy.HighsStatus.kError:
        raise ArithmeticError("HiGHS refused a row or a column: a coefficient is out of its range")
