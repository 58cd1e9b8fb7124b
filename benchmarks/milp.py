"""Pricing and cores, beside the direct pipe-by-year model in the same Pyomo and HiGHS."""

import multiprocessing
from collections.abc import Iterator
from functools import partial

import numpy as np
import pyomo.core as pyo
from pyomo.contrib.solver.solvers.highs import Highs

from benchmarks import towns
from benchmarks.measure import Figure, timed
from optim.arrays import Floats
from optim.model.objective import Objective, fewest_failures, least_cost, least_harm
from optim.model.problem import Problem
from optim.solver.schedule import schedule

PIPES, GAP, LIMIT = 50_000, 0.001, 600


def direct(problem: Problem, objective: Objective, caps: Floats) -> tuple[float, float]:
    """The benefit found, and its bound."""
    pipes, sites, years = range(problem.pipes), range(problem.worksites), range(problem.years)
    model = pyo.ConcreteModel()
    x = model.x = pyo.Var(pipes, years, domain=pyo.Binary)
    y = model.y = pyo.Var(sites, years, domain=pyo.Binary)

    def total(by_pipe: Floats, by_site: Floats, t: int) -> object:
        works = pyo.quicksum(weight * x[j, t] for j, weight in enumerate(by_pipe[:, t].tolist()))
        return works + pyo.quicksum(k * y[w, t] for w, k in enumerate(by_site[:, t].tolist()))

    site = problem.worksite.tolist()
    model.link = pyo.Constraint(pipes, years, rule=lambda _, j, t: x[j, t] <= y[site[j], t])
    model.once = pyo.Constraint(sites, rule=lambda _, w: sum(y[w, t] for t in years) <= 1)
    model.cap = pyo.Constraint(
        years, rule=lambda _, t: total(problem.price, problem.setup, t) <= caps[t]
    )
    benefit = pyo.quicksum(total(objective.pipes, objective.worksites, t) for t in years)
    model.benefit = pyo.Objective(expr=benefit, sense=pyo.maximize)
    result = Highs().solve(model, rel_gap=GAP, load_solutions=False)
    return result.incumbent_objective, result.objective_bound


def stopped(problem: Problem, objective: Objective, caps: Floats) -> tuple[float, float] | None:
    """In a process of its own, since HiGHS overruns its time limit on this model."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            return pool.apply_async(direct, (problem, objective, caps)).get(LIMIT)
        except multiprocessing.TimeoutError:
            return None


def compared(name: str) -> Figure:
    instance, unserved = towns.instance(PIPES), towns.prepared(PIPES).costs.unserved_m3
    problem = instance.problem
    assert unserved is not None
    aims = {"cost": least_cost, "failures": fewest_failures}
    objective = aims.get(name, partial(least_harm, harm=unserved))(problem)
    ours, fast = timed(
        partial(schedule, problem, objective, instance.rules, gap=GAP, time_limit=LIMIT)
    )
    theirs, slow = timed(partial(stopped, problem, objective, instance.financing.budget))
    detail = f"{fast:.1f} s to a gap of {ours.gap:.3%}; the direct model "
    if theirs is None:
        detail += f"was stopped after {slow:.0f} s"
    else:
        np.testing.assert_array_less([theirs[0], ours.benefit], np.r_[ours.bound, theirs[1]] + 1e-3)
        detail += f"took {slow:.0f} s, for {theirs[0] / ours.benefit:.4f} of our benefit"
    ratio = f"{'over ' * (theirs is None)}{slow / fast:.0f} times faster"
    return Figure(f"MILP, {PIPES:,} pipes, {name}", ratio, "10, at a gap of 0.1 %", detail)


def measure() -> Iterator[Figure]:
    return map(compared, ("cost", "failures", "unserved"))
