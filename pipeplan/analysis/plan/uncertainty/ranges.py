"""How far a plan's failures and cost may stray from their expected values."""

import numpy as np

from optim.arrays import Floats
from optim.model.actions import RENEW
from optim.model.problem import DEFERRED
from optim.simulation.futures import shortfalls, simulate
from pipeplan.analysis.plan.findings import Findings
from pipeplan.language import marked, tr
from pipeplan.pipeline import Study

_LOW, _HIGH = 0.05, 0.95
_CENT = 0.01
_LEAVES_OUT = marked(
    "The ranges allow for chance, for hard and mild years, and for error in the model's level, "
    "trend and ranking. They leave out error in the prices, and any change unlike those on record."
)
_CHANCE_ALONE = marked(
    "The ranges cover chance alone, with each pipe failing independently, as no failure log tests "
    "the given model. They leave out error in the model, its parameters and the prices, and hard "
    "winters or droughts that strike many pipes at once. The true ranges are wider."
)


def simulate_ranges(study: Study) -> Findings:
    """Costs are in each year's money, like `spend`, and are not discounted."""
    case, programme, costs, tree = study.case, study.programme, study.costs, study.trees.tree
    solution, index, runs = programme.solution, programme.price_index, case.analysis.simulations
    weights = np.array([np.ones_like(costs.repair), costs.repair, costs.failure])
    error, process = study.forecast.error, tree.process
    factors = solution.failure_factors if solution.problem.actions else None
    renewals = np.where(solution.action == RENEW, solution.plan, DEFERRED)
    futures = simulate(
        process, tree.replacement, renewals, weights, case.years, runs, case.seed, error, factors
    )
    kept = solution.leakage_factors

    def total_costs(planned: Floats, unrenewed: Floats) -> dict[str, Floats]:
        return {
            "total_cost": solution.spend + (planned + costs.running @ kept) * index,
            "total_cost_if_nothing_renewed": (unrenewed + costs.running.sum()) * index,
        }

    drawn = {
        "failures": futures.planned[0],
        "failures_if_nothing_renewed": futures.unrenewed[0],
        **total_costs(futures.planned[2], futures.unrenewed[2]),
    }
    unrenewed = solution.problem.expectations.failures
    years = total_costs(costs.failure @ solution.failures, costs.failure @ unrenewed)
    for name, values in drawn.items():
        years[f"{name}_low"], years[f"{name}_high"] = _range(name, values)
    drawn["failures_avoided"] = futures.unrenewed[0] - futures.planned[0]
    years["overrun_chance"], overrun_chance, reserve = _overruns(study, futures.planned[1])
    summary = {
        "runs": runs,
        "quantiles": [_LOW, _HIGH],
        **{name: _spread(name, values.sum(axis=1)) for name, values in drawn.items()},
        "overrun_chance": overrun_chance,
        "reserve": reserve,
        "leaves_out": tr(_CHANCE_ALONE if error.is_none else _LEAVES_OUT),
    }
    return Findings(summary={"simulation": summary}, years=years)


def _overruns(study: Study, repairs: Floats) -> tuple[Floats, float | None, float | None]:
    """The chance of an overrun in each year and in any, and the reserve that mostly covers it."""
    budget, programme = study.case.budget, study.programme
    if not budget.includes_repairs:
        return np.full(study.case.years, np.nan), None, None
    excess = (repairs - study.costs.repair @ programme.solution.failures) * programme.price_index
    lacking = shortfalls(excess, programme.headroom, budget.carry_over)
    needed = lacking.max(axis=1) if budget.carry_over else lacking.sum(axis=1)
    by_year, in_any = np.mean(lacking > _CENT, axis=0), np.mean(needed > _CENT)
    return by_year, float(in_any), float(_bounds(needed)[1])


def _bounds(values: Floats) -> Floats:
    return np.quantile(values, [_LOW, _HIGH], axis=0, method="inverted_cdf")


def _range(name: str, values: Floats) -> Floats:
    """Failures are whole numbers."""
    return _bounds(values).round() if name.startswith("failures") else _bounds(values)


def _spread(name: str, totals: Floats) -> dict[str, float]:
    low, high = _range(name, totals)
    return {"mean": float(totals.mean()), "low": float(low), "high": float(high)}
