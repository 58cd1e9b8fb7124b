"""The works programme, and the rules of thumb to set beside it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from optim import baselines
from optim.arrays import Floats, Ints
from optim.audit import audit
from optim.objective import Objective, fewest_failures, least_cost
from optim.problem import Outcome, Problem
from optim.rules.annual_cap import AnnualCap
from optim.schedule import Schedule, schedule
from pipeplan.case import Case
from pipeplan.progress import Progress
from pipeplan.reading.inventory import Inventory
from pipeplan.remarks import Remarks
from pipeplan.stages.costs import PipeCosts
from pipeplan.stages.forecast import Forecast
from pipeplan.stages.trees import Trees
from pipeplan.stages.worksites import Worksites
from survival.arrays import years_between

_MOSTLY_SPENT = 0.8
_OBJECTIVES: dict[str, Callable[[Problem], Objective]] = {
    "cost": least_cost,
    "failures": fewest_failures,
}


@dataclass(frozen=True)
class Programme:
    """`status` is "optimal" once the case's gap is proven, and "time_limit" otherwise."""

    status: str
    schedule: Schedule
    outcome: Outcome
    baselines: dict[str, Outcome]
    budget: Floats
    budget_value: Floats
    """By year: the benefit that one more unit of budget buys at the margin."""
    headroom: Floats
    """By year: money left at its end, after expected repairs where they share the budget."""
    price_index: Floats
    """By year: what works and repairs cost, over the start year's prices."""
    remarks: Remarks


def annual_budget(case: Case) -> Floats:
    annual = case.need(case.budget.annual, "budget.annual", "the money for one year's works")
    if isinstance(annual, tuple) and len(annual) != case.years:
        raise case.error(
            f"budget.annual has {len(annual)} figures for {case.years} years. "
            "Give one figure, or one for each year."
        )
    return np.full(case.years, annual, dtype=float)


def schedule_works(
    case: Case,
    inventory: Inventory,
    forecast: Forecast,
    costs: PipeCosts,
    worksites: Worksites,
    trees: Trees,
    progress: Progress,
) -> Programme:
    progress("Scheduling works", None)
    budget = annual_budget(case)
    problem = Problem(
        first_year=inventory.start_year,
        worksite=worksites.index,
        length=inventory.active["length"].to_numpy(),
        price=np.repeat(costs.renewal[:, None], case.years, axis=1),
        setup=np.full((len(worksites.names), case.years), case.costs.worksite, dtype=float),
        prospects=trees.prospects,
    )
    objective = _OBJECTIVES[case.plan.objective](problem)
    rules = [AnnualCap(budget)]
    usual = _baselines(problem, objective, budget, inventory, forecast)
    best = schedule(
        problem,
        objective,
        rules,
        gap=case.plan.gap,
        time_limit=case.plan.time_limit,
        starts=list(usual.values()),
        progress=lambda so_far: progress(f"Scheduling works (gap {so_far.gap:.1%})", None),
    )
    for name, plan in {"programme": best.plan, **usual}.items():
        if breaches := audit(problem, rules, plan):
            raise AssertionError(f"{name} fails its audit: {'; '.join(breaches)}")

    proven, notes = best.within(case.plan.gap), []
    if not proven:
        notes.append(f"Time ran out at a gap of {best.gap:.2%}. Raise plan.time_limit to go on.")
    if too_dear := np.sum(trees.result.renew_now & ~rules[0].allowed(problem).any(axis=1)):
        notes.append(f"{too_dear:,} pipes worth renewing now cost more than any year's budget.")
    outcome = Outcome(problem, best.plan)
    if case.plan.objective == "cost" and outcome.spend.sum() < _MOSTLY_SPENT * budget.sum():
        notes.append(
            "Part of the budget is unspent: no other renewal that fits it pays to be fixed today. "
            "Further failures will single out more pipes, so plan again each year."
        )
    return Programme(
        status="optimal" if proven else "time_limit",
        schedule=best,
        outcome=outcome,
        baselines={name: Outcome(problem, plan) for name, plan in usual.items()},
        budget=budget,
        budget_value=best.prices,
        headroom=budget - outcome.spend,
        price_index=np.ones(case.years),
        remarks=Remarks.of(notes),
    )


def _baselines(
    problem: Problem, objective: Objective, budget: Floats, inventory: Inventory, forecast: Forecast
) -> dict[str, Ints]:
    age = years_between(inventory.active["laid"].to_numpy(), inventory.start)
    rankings = {
        "oldest_first": baselines.highest_first(problem, age),
        "most_past_failures": baselines.highest_first(problem, forecast.past_failures * 1.0),
        "best_benefit_per_cost": baselines.best_benefit_per_cost(problem, objective, budget),
    }
    followed = {name: baselines.follow(problem, rank, budget) for name, rank in rankings.items()}
    return {"do_nothing": problem.empty_plan(), **followed}
