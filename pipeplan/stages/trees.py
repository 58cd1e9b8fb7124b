"""Each pipe's renewal tree, as if money were no limit."""

from dataclasses import dataclass

import numpy as np

from optim.programme.problem import Expectations
from optim.trees.horizon import solve_settled
from optim.trees.induction import TreeCosts
from optim.trees.tree import Tree, TreeResult, solve_tree
from pipeplan.case import planning
from pipeplan.errors import CaseError
from pipeplan.progress import Progress, silent
from pipeplan.remarks import Remarks
from pipeplan.stages.costs import PipeCosts
from pipeplan.stages.forecast import Forecast
from pipeplan.stages.worksites import Worksites


@dataclass(frozen=True)
class Trees:
    tree: Tree
    result: TreeResult
    expectations: Expectations
    remarks: Remarks


def grow_trees(
    settings: planning.Tree,
    discount_rate: float,
    years: int,
    forecast: Forecast,
    costs: PipeCosts,
    worksites: Worksites,
    *,
    progress: Progress = silent,
) -> Trees:
    """In the tree, a renewal bears the pipe's share of its worksite's set-up."""
    renewal = costs.renewal + worksites.setup_share
    tree_costs = TreeCosts(renewal, costs.failure, costs.running, discount_rate)
    if settings.convention == "rencana":
        tree = Tree.rencana(forecast.process, tree_costs)
    elif discount_rate > 0:
        tree = Tree.life_cycle(forecast.process, forecast.replacement, tree_costs)
    else:
        raise CaseError(
            "discount_rate = 0 makes an endless life cycle cost without limit. Raise it, or set "
            'tree.convention = "rencana".'
        )

    def report(done: int) -> None:
        progress("Solving renewal trees", done / len(renewal))

    report(0)
    horizon, notes = settings.horizon, []
    if horizon == "auto":
        result, unsettled = solve_settled(tree, years, report)
        if unsettled:
            longest = result.horizons.max()
            notes.append(f"{unsettled:,} tree decisions still change past {longest} years.")
    else:
        result = solve_tree(tree, horizon, min(horizon, years), report)
    for_programme = result
    if result.horizon < years:
        for_programme = solve_tree(tree, years, years)
        notes.append(f"The programme outlasts tree.horizon, so it uses a {years}-year tree.")
    if not np.isfinite(result.wait_cost).all():
        raise CaseError("the model gives some pipes an infinite failure rate. Check its effects.")
    return Trees(tree, result, Expectations.from_tree(for_programme, tree_costs), Remarks.of(notes))
