"""What a planner should know about a solved programme."""

from collections.abc import Iterator

import numpy as np

from optim.arrays import Bools
from optim.model.layout import Layout
from optim.solver.reformulation.runs import Cover
from optim.solver.schedule import Schedule
from pipeplan.language import tr, tr_n
from pipeplan.stages.programme.instance import Instance


def plan_notes(status: str, instance: Instance, best: Schedule, renew_now: Bools) -> Iterator[str]:
    """`renew_now` is the tree's decision for each pipe."""
    if status == "time_limit":
        yield tr(
            "Time ran out with the plan's gain proven within {gap:.2%} of the best possible. "
            "Raise plan.time_limit to go on.",
            gap=best.gap,
        )
    if status == "feasible" and instance.settings.searches_briefly:
        yield (
            tr(
                "Under worksites.street_moratorium the search is brief, and stopped with the "
                "plan's gain proven within {gap:.2%} of the best possible. Set plan.time_limit to "
                "search on for that long.",
                gap=best.gap,
            )
        )
    if status == "interrupted":
        yield interrupted_note(best.gap)
    problem, is_cost = instance.problem, instance.settings.plan.aim.is_long_run_cost
    affordable = instance.budget_rule.allowed(problem).sum(axis=1) > 0
    if too_dear := np.sum(renew_now & ~affordable):
        yield tr_n(
            "{n:,} pipe worth renewing now costs more than any year's budget.",
            "{n:,} pipes worth renewing now cost more than any year's budget.",
            too_dear,
        )
    wanted = np.bincount(problem.worksite, problem.price[:, 0] * (renew_now & affordable))
    too_large = np.sum(wanted + problem.setup[:, 0] > instance.funds.max(), where=wanted > 0)
    if too_large and not (problem.layout.reopens or instance.financing.carry_over):
        yield (
            tr(
                "{count:,} worksite(s) hold more that is worth renewing now than a year can pay "
                "for, and each is dug in one year only. worksites.phasing = true lets them be "
                "split.",
                count=too_large,
            )
        )
    if is_cost and best.benefit < 0:
        yield tr(
            "Meeting the rules costs {amount:,.0f} more than doing no works now.",
            amount=-best.benefit,
        )


def interrupted_note(gap: float) -> str:
    return tr(
        "Interrupted: this is the best plan found so far. Its gain is proven within {gap:.2%} "
        "of the best possible.",
        gap=gap,
    )


def gap_covers(layout: Layout, cover: Cover | None) -> str:
    """The plans that the bound holds for."""
    if cover is None:
        return tr("The proof covers every plan that the case allows.")
    return f"{jobs_searched(layout, cover)} " + tr(
        "The proof covers every plan made of the jobs searched."
    )


def jobs_searched(layout: Layout, cover: Cover) -> str:
    shape, line = cover.any_shape, cover.along_line
    runs = (
        tr(
            "Those are all connected runs of up to {pipes} pipe(s), and all runs along one line "
            "of pipes, with or without its stubs.",
            pipes=shape,
        )
        if line is None
        else tr(
            "Those are all connected runs of up to {pipes} pipe(s), and all runs of up to "
            "{in_line} pipes along one line, with or without its stubs.",
            pipes=shape,
            in_line=line,
        )
    )
    if layout.is_formed:
        some = tr(
            "Of the jobs of up to {metres:,g} m, only some were searched.", metres=layout.longest
        )
    else:
        some = tr(
            "In {count:,} large worksite(s), only some jobs were searched.", count=len(cover.areas)
        )
    return f"{some} {runs}"
