"""The core as a Pyomo model, solved by HiGHS."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
import pyomo.core as pyo
from pyomo.contrib.solver.common.results import TerminationCondition as Stop
from pyomo.core.expr import LinearExpression
from scipy import sparse

from optim.arrays import Bools, Floats, Ints
from optim.solver.borrowing import ROW_SCALE
from optim.solver.quiet import QuietHighs
from optim.solver.reformulation.core import Core

# A core is already reduced, and its LPs are tiny: restarts and strong branching do not pay.
_OPTIONS = {"mip_allow_restart": False, "mip_pscost_minreliable": 0}


@dataclass(frozen=True)
class CoreAnswer:
    """The best columns found, if any, and a bound on every plan in the core."""

    chosen: Bools | None
    bound: float
    interrupted: bool = False


def solve_core(core: Core, gap: float, seconds: float, nodes: int | None) -> CoreAnswer:
    """Stop at the relative `gap`, or else after `seconds` or `nodes`, or at Ctrl-C."""
    rows = _rows(core)
    if (core.limit < -1e-9)[np.diff(rows.indptr) == 0].any():
        return CoreAnswer(None, -np.inf)
    unit = np.abs(np.r_[core.gain, core.money.gain]).max() / 1e4 or 1.0
    model = build_model(core, unit)
    options = _OPTIONS if nodes is None else {**_OPTIONS, "mip_max_nodes": nodes}
    solver = QuietHighs()
    with _stopped_by_ctrl_c(solver) as pressed:
        result = solver.solve(
            model,
            rel_gap=gap,
            abs_gap=0.0,
            time_limit=seconds,
            solver_options=options,
            warmstart_discrete_vars=core.start is not None,
            load_solutions=False,
            raise_exception_on_nonoptimal_result=False,
        )
    if result.termination_condition in (Stop.provenInfeasible, Stop.infeasibleOrUnbounded):
        return CoreAnswer(None, -np.inf, pressed.is_set())
    chosen = None
    if result.incumbent_objective is not None:
        values = result.solution_loader.get_vars()
        chosen = np.array([values.get(column, 0) > 0.5 for column in model.take.values()], bool)
    bound = np.inf if result.objective_bound is None else result.objective_bound * unit
    return CoreAnswer(chosen, bound if np.isfinite(bound) else np.inf, pressed.is_set())


@contextmanager
def _stopped_by_ctrl_c(solver: QuietHighs) -> Iterator[threading.Event]:
    """HiGHS swallows a KeyboardInterrupt and carries on, so ask it to stop instead."""
    pressed = threading.Event()

    def stop(*_: object) -> None:
        if (highs := solver._solver_model) is None:
            raise KeyboardInterrupt
        pressed.set()
        highs.cancelSolve()

    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield pressed
        return
    signal.signal(signal.SIGINT, stop)
    try:
        yield pressed
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def build_model(core: Core, unit: float) -> pyo.ConcreteModel:
    """`unit` is the gain that counts as 1."""
    model = pyo.ConcreteModel()
    start = None if core.start is None else dict(enumerate(core.start.astype(int).tolist()))
    model.take = pyo.Var(range(len(core.gain)), domain=pyo.Binary, initialize=start)
    most = core.money.most.tolist()
    model.money = pyo.Var(range(len(most)), bounds=lambda _, index: (0, most[index]))
    variables = [*model.take.values(), *model.money.values()]

    def total(columns: Ints, weights: Floats) -> LinearExpression:
        chosen = [variables[column] for column in columns.tolist()]
        return LinearExpression(linear_coefs=weights.tolist(), linear_vars=chosen)

    gains = np.r_[core.gain, core.money.gain] / unit
    model.benefit = pyo.Objective(expr=total(np.arange(len(gains)), gains), sense=pyo.maximize)

    model.one_opening = pyo.ConstraintList()
    sites, firsts, counts = np.unique(core.site, return_index=True, return_counts=True)
    for site, first, count in zip(sites, firsts, counts, strict=True):
        if count > 1 or core.must_open[site]:
            opened = total(np.arange(first, first + count), np.ones(count))
            model.one_opening.add((int(core.must_open[site]), opened, 1))

    model.within_opening = pyo.ConstraintList()
    children: dict[int, list[int]] = {opening: [] for opening in core.needs_a_pipe.tolist()}
    for column, parent in enumerate(core.parent.tolist(), start=len(core.site)):
        model.within_opening.add(variables[column] <= variables[parent])
        children.get(parent, []).append(column)
    for opening, columns in children.items():
        model.within_opening.add(variables[opening] <= sum(variables[i] for i in columns))

    model.rules = pyo.ConstraintList()
    rows = _rows(core)
    for index in np.flatnonzero(np.diff(rows.indptr)).tolist():
        entries = slice(*rows.indptr[index : index + 2])
        scale = ROW_SCALE if index < len(core.money.rows) else 1.0
        used = total(rows.indices[entries], rows.data[entries] * scale)
        model.rules.add(used <= core.limit[index] * scale)
    return model


def _rows(core: Core) -> sparse.csr_array:
    """Over the columns, then the money."""
    money = np.pad(core.money.rows, ((0, len(core.limit) - len(core.money.rows)), (0, 0)))
    return sparse.hstack([core.rows, sparse.csr_array(money)], format="csr")
