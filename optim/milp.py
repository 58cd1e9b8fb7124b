"""The core as a Pyomo model, solved by HiGHS."""

from dataclasses import dataclass

import numpy as np
import pyomo.core as pyo
from pyomo.contrib.solver.common.results import TerminationCondition
from pyomo.contrib.solver.solvers.highs import Highs
from pyomo.core.expr import LinearExpression

from optim.arrays import Bools, Floats, Ints
from optim.core import Core

# Rows are scaled to a limit of a million, so that HiGHS's tolerance is far below a cent.
_ROW_SCALE = 1e6


@dataclass(frozen=True)
class Answer:
    """The best columns found, if any, and a bound on every plan in the core."""

    chosen: Bools | None
    bound: float
    finished: bool


def solve_core(core: Core, gap: float, seconds: float, nodes: int | None) -> Answer:
    """Stop at the relative `gap`, or else after `seconds` or `nodes`."""
    if not len(core.gain):
        return Answer(np.zeros(0, dtype=bool), 0.0, finished=True)
    unit = max(np.abs(core.gain).max(), 1e-300) / 1e4
    model = build_model(core, unit)
    options: dict[str, float] = {} if nodes is None else {"mip_max_nodes": nodes}
    result = Highs().solve(
        model,
        rel_gap=gap,
        abs_gap=0.0,
        time_limit=seconds,
        solver_options=options,
        warmstart_discrete_vars=True,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
    )
    chosen = None
    if result.incumbent_objective is not None:
        values = result.solution_loader.get_vars()
        chosen = np.array([values.get(variable, 0) > 0.5 for variable in model.take.values()])
    bound = np.inf if result.objective_bound is None else result.objective_bound * unit
    finished = result.termination_condition == TerminationCondition.convergenceCriteriaSatisfied
    return Answer(chosen, bound if np.isfinite(bound) else np.inf, finished)


def build_model(core: Core, unit: float) -> pyo.ConcreteModel:
    """`unit` is the gain that counts as 1."""
    model = pyo.ConcreteModel()
    start = core.start.astype(int).tolist()
    model.take = pyo.Var(range(len(start)), domain=pyo.Binary, initialize=dict(enumerate(start)))
    take = list(model.take.values())

    def total(columns: Ints, weights: Floats) -> LinearExpression:
        return LinearExpression(
            linear_coefs=weights.tolist(), linear_vars=[take[i] for i in columns]
        )

    everything = np.arange(len(take))
    model.benefit = pyo.Objective(expr=total(everything, core.gain / unit), sense=pyo.maximize)

    model.one_opening = pyo.ConstraintList()
    sites, firsts = np.unique(core.worksite, return_index=True)
    for site, columns in zip(
        sites, np.split(np.arange(len(core.worksite)), firsts[1:]), strict=True
    ):
        opened = total(columns, np.ones(len(columns)))
        model.one_opening.add((int(core.must_open[site]), opened, 1))

    model.within_opening = pyo.ConstraintList()
    for column, parent in enumerate(core.parent, start=len(core.worksite)):
        model.within_opening.add(take[column] <= take[parent])

    model.rules = pyo.ConstraintList()
    for index, limit in enumerate(core.limit):
        row = core.rows[[index]]
        if row.nnz:
            model.rules.add(total(row.indices, row.data * _ROW_SCALE) <= limit * _ROW_SCALE)
    return model
