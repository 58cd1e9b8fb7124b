"""Each pipe's renewal tree, as if money were no limit."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from optim.arrays import Floats
from optim.model.expectations import Expectations
from optim.trees.batches import TreeBatch
from optim.trees.induction import TreeAction, TreeCosts
from optim.trees.result import TreeResult, solve_tree
from optim.trees.tree import Tree
from pipeplan.case.sections import planning
from pipeplan.errors import CaseError
from pipeplan.executor import Executor, Processes
from pipeplan.language import marked, tr
from pipeplan.progress import Progress, silent
from pipeplan.remarks import Remarks
from pipeplan.stages.actions import PricedActions
from pipeplan.stages.costs import PipeCosts
from pipeplan.stages.forecast import Forecast
from pipeplan.stages.worksites import Worksites

_HERE = Processes()
_STEP = marked("Solving renewal trees")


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
    settings: planning.TreeSection,
    discount_rate: float,
    years: int,
    setup: float,
    forecast: Forecast,
    costs: PipeCosts,
    worksites: Worksites,
    priced_actions: PricedActions,
    *,
    progress: Progress = silent,
    executor: Executor = _HERE,
) -> Trees:
    tree_costs = TreeCosts(costs.renewal, costs.failure, costs.running, discount_rate)
    if settings.convention == "rencana":
        tree = Tree.rencana(forecast.process, tree_costs)
    elif discount_rate > 0:
        tree = Tree.life_cycle(forecast.process, forecast.replacement, tree_costs)
    else:
        raise CaseError(
            tr(
                "discount_rate = 0 makes an endless life cycle cost without limit. Raise it, or "
                'set tree.convention = "rencana".'
            )
        )

    progress(tr(_STEP), 0)
    whole = TreeBatch(tree, worksites.index, setup, *_actions(priced_actions))
    parts, solved, notes = whole.parts(), [], []
    solve = partial(TreeBatch.solve, horizon=settings.horizon, years=years)
    for answer in executor.map(solve, [whole.take(pipes) for pipes in parts]):
        solved.append(answer)
        progress(tr(_STEP), len(solved) / len(parts))
    shares, results, unsettled = zip(*solved, strict=True)
    share = np.concatenate(shares)[np.argsort(np.concatenate(parts))]
    tree, result = whole.bearing(share), TreeResult.gathered(parts, results)
    if sum(unsettled):
        longest = result.horizons.max()
        notes.append(
            tr(
                "{count:,} tree decisions still change past {years} years.",
                count=sum(unsettled),
                years=longest,
            )
        )
    for_programme = result
    if result.horizon < years:
        for_programme = solve_tree(tree, years, years)
        notes.append(
            tr("The programme outlasts tree.horizon, so it uses a {years}-year tree.", years=years)
        )
    if not np.isfinite(result.wait_cost).all():
        raise CaseError(
            tr("the model gives some pipes an infinite failure rate. Check its effects.")
        )
    expectations = Expectations.from_tree(for_programme, tree.costs)
    return Trees(tree, share[:, 0], result, for_programme, expectations, Remarks.of(notes))


def _actions(priced_actions: PricedActions) -> tuple[tuple[TreeAction, ...], tuple[float, ...]]:
    """And the set-up of each."""
    has_own = np.array([one.section.budget is not None for one in priced_actions.offered])
    actions = tuple(
        TreeAction(
            cash=np.where(one.suits, one.price, np.inf),
            first_year=priced_actions.years_left,
            failure_factor=one.section.failure_factor,
            running_factor=one.section.leakage_factor,
            lasts=one.section.lasts,
            budget_index=int(budget_index),
        )
        for one, budget_index in zip(
            priced_actions.offered, has_own * has_own.cumsum(), strict=True
        )
    )
    return actions, tuple(one.setup for one in priced_actions.offered)
