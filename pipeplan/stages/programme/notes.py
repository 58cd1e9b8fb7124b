"""What a planner should know about a solved programme."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optim.arrays import Bools
from optim.programme.financing import ledger
from optim.programme.layout import Layout
from optim.solver.runs import Cover
from optim.solver.schedule import Schedule
from pipeplan.stages.programme.instance import Instance

_MOSTLY_SPENT = 0.8


def plan_notes(status: str, instance: Instance, best: Schedule, renew_now: Bools) -> Iterator[str]:
    """`renew_now` is the tree's decision for each pipe."""
    if status == "time_limit":
        yield f"Time ran out at a gap of {best.gap:.2%}. Raise plan.time_limit to go on."
    if status == "feasible" and instance.settings.searches_briefly:
        yield (
            f"Under worksites.street_moratorium the search is brief, and stopped at a gap of "
            f"{best.gap:.2%}. Set plan.time_limit to search on for that long."
        )
    if status == "interrupted":
        yield f"Interrupted: this is the best plan found so far, at a gap of {best.gap:.2%}."
    problem, is_cost = instance.problem, instance.settings.plan.objective == "cost"
    affordable = instance.rules[0].allowed(problem).sum(axis=1) > 0
    if too_dear := np.sum(renew_now & ~affordable):
        yield f"{too_dear:,} pipes worth renewing now cost more than any year's budget."
    wanted = np.bincount(problem.worksite, problem.price[:, 0] * (renew_now & affordable))
    too_large = np.sum(wanted + problem.setup[:, 0] > instance.funds.max(), where=wanted > 0)
    if too_large and not (problem.layout.reopens or instance.financing.carry_over):
        yield (
            f"{too_large:,} worksite(s) hold more that is worth renewing now than a year can pay "
            "for, and each opens only once. worksites.phasing = true lets them be split."
        )
    unspent = ledger(replace(instance.financing, carry_over=False), best.outcome).left.sum()
    if is_cost and status == "optimal" and unspent > (1 - _MOSTLY_SPENT) * instance.funds.sum():
        names = ["one opening a worksite"] * (not problem.layout.reopens)
        names += [rule.name for rule in instance.rules[1:]]
        yield (
            "Part of the budget is unspent: no other renewal pays to be fixed today, within the "
            f"rules ({', '.join(names)}). Further failures will single out more "
            "pipes, so plan again each year."
            if names
            else "Part of the budget is unspent: no other renewal pays to be fixed today. Further "
            "failures will single out more pipes, so plan again each year."
        )
    if is_cost and best.benefit < 0:
        yield f"Meeting the rules costs {-best.benefit:,.0f} more than doing no works now."


def gap_covers(layout: Layout, cover: Cover | None) -> str:
    """The plans that the bound holds for."""
    if cover is None:
        return "The proof covers every plan that the case allows."
    return f"{jobs_searched(layout, cover)} The proof covers every plan made of the jobs searched."


def jobs_searched(layout: Layout, cover: Cover) -> str:
    shape, line = cover.any_shape, cover.along_line
    runs = (
        f"Those are all connected runs of up to {shape} pipe(s), and all runs along one line of "
        "pipes, with or without its stubs."
        if line is None
        else f"Those are all connected runs of up to {shape} pipe(s), and all runs of up to {line} "
        "pipes along one line, with or without its stubs."
    )
    if layout.is_formed:
        return f"Of the jobs of up to {layout.longest:,g} m, only some were searched. {runs}"
    return f"In {len(cover.areas):,} large worksite(s), only some jobs were searched. {runs}"
