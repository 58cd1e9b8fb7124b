"""Each pipe's renewal tree, as if money were no limit."""

from dataclasses import dataclass

import numpy as np

from optim.arrays import Floats
from optim.programme.expectations import Expectations
from optim.trees.horizon import first_horizon, solve_settled
from optim.trees.induction import TreeCosts
from optim.trees.result import TreeResult, solve_tree
from optim.trees.setup import setup_shares
from optim.trees.tree import Tree
from pipeplan.case import planning
from pipeplan.errors import CaseError
from pipeplan.progress import Progress, silent
from pipeplan.remarks import Remarks
from pipeplan.stages.costs import PipeCosts
from pipeplan.stages.forecast import Forecast
from pipeplan.stages.worksites import Worksites


@dataclass(frozen=True)
class Trees:
    """setup_share: the part of its worksite's set-up that each pipe's renewal bears in `tree`.
    for_programme: `result`, unless the programme outlasts the tree's horizon.
    """

    tree: Tree
    setup_share: Floats
    result: TreeResult
    for_programme: TreeResult
    expectations: Expectations
    remarks: Remarks


def grow_trees(
    settings: planning.Tree,
    discount_rate: float,
    years: int,
    setup: float,
    forecast: Forecast,
    costs: PipeCosts,
    worksites: Worksites,
    *,
    progress: Progress = silent,
) -> Trees:
    tree_costs = TreeCosts(costs.renewal, costs.failure, costs.running, discount_rate)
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
        progress("Solving renewal trees", done / len(costs.renewal))

    report(0)
    horizon, notes = settings.horizon, []
    first = first_horizon(discount_rate, years) if horizon == "auto" else horizon
    share = setup_shares(tree, worksites.index, setup, first)
    tree = tree.plus(share)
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
    expectations = Expectations.from_tree(for_programme, tree.costs)
    return Trees(tree, share, result, for_programme, expectations, Remarks.of(notes))
