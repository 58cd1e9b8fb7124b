"""The wrapper of HiGHS, on problems that can be solved by hand or by enumeration."""

import itertools
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pytest
from scipy import sparse

from optim.solver.highs import HighsModel


def knapsacks(seed, items, rows):
    random = np.random.default_rng(seed)
    weights = random.uniform(1, 100, (rows, items))
    gain, room = weights.mean(axis=0) + random.uniform(0, 5, items), weights.sum(axis=1) / 2
    return HighsModel.of(gain, sparse.csr_array(weights), room, 1.0), gain, weights, room


def test_an_lp_gives_its_duals_and_takes_more_columns():
    lp = HighsModel.of(np.array([6.0, 2.0]), sparse.csr_array([[2.0, 1.0]]), np.array([2.5]), 1.0)
    assert lp.solve_lp()
    assert [lp.objective_value, *lp.values, *lp.duals] == pytest.approx([7, 1, 0.5, 2])
    lp.add_unit_column(5, np.array([0]))
    assert lp.solve_lp()
    assert lp.objective_value == pytest.approx(12.5)
    lp.fix(np.array([0, 1]), 1)
    assert not lp.solve_lp()


@pytest.mark.parametrize("seed", range(3))
def test_a_milp_equals_enumeration(seed):
    model, gain, weights, room = knapsacks(seed, items=10, rows=2)
    every = np.array(list(itertools.product([0, 1], repeat=10)))
    best = (every @ gain)[(every @ weights.T <= room).all(axis=1)].max()
    result = model.solve_milp(np.arange(10), gap=0, deadline=np.inf)
    assert [result.values @ gain, result.bound] == pytest.approx([best, best])


def test_an_infeasible_milp_has_no_solution_and_the_lowest_bound():
    model = HighsModel.of(np.ones(1), sparse.csr_array([[2.0], [-2.0]]), np.array([1, -1]), 1.0)
    result = model.solve_milp(np.arange(1), gap=0, deadline=np.inf)
    assert (result.values, result.bound) == (None, -np.inf)


def test_out_of_time_the_warm_start_is_kept_and_the_bound_holds():
    model, gain, *_ = knapsacks(0, items=300, rows=30)
    start = (np.arange(300) < 100) * 1.0
    result = model.solve_milp(np.arange(300), gap=0, deadline=0, start=start)
    assert start @ gain - 1e-6 <= result.values @ gain < result.bound


def test_ctrl_c_stops_a_milp_and_keeps_its_incumbent():
    model, *_ = knapsacks(0, items=300, rows=30)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    press, deadline = (
        threading.Timer(0.5, signal.raise_signal, [signal.SIGINT]),
        time.monotonic() + 60,
    )
    try:
        press.start()
        result = model.solve_milp(np.arange(300), gap=0, deadline=deadline, start=np.zeros(300))
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        press.cancel()
        signal.signal(signal.SIGINT, before)
    assert result.interrupted
    assert result.values is not None
    assert time.monotonic() < deadline


def test_a_row_that_highs_refuses_is_not_dropped_in_silence():
    with pytest.raises(ArithmeticError):
        HighsModel.of(np.ones(1), sparse.csr_array([[1e20]]), np.ones(1), 1.0)


def test_the_fast_solver_does_not_load_pyomo():
    script = "import sys, optim.solver.conflict; sys.exit('pyomo' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
