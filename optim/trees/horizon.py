"""Choosing the tree's horizon: long enough that doubling it changes no decision."""

import numpy as np

from optim.arrays import Ints
from optim.trees.result import TreeResult, decide, solve_tree
from optim.trees.tree import Tree

LONGEST_HORIZON = 400
_FIRST_DISCOUNT = 0.1
_LONGEST_FIRST_TRY = 100


def first_horizon(discount_rate: float, years: int) -> int:
    """Where discounting has shrunk costs tenfold, and at least twice the programme."""
    to_tenth = -np.log(_FIRST_DISCOUNT) / max(np.log1p(discount_rate), 1e-9)
    return max(min(int(np.ceil(to_tenth)), _LONGEST_FIRST_TRY), 2 * years)


def solve_settled(tree: Tree, years: int) -> tuple[TreeResult, int]:
    """The settled tree, and how many decisions `LONGEST_HORIZON` leaves unsettled.

    Only the pipes whose decision doubling would change get more than the `first_horizon`.
    """
    horizon = first_horizon(tree.costs.discount_rate, years)
    result = latest = solve_tree(tree, horizon, years)
    pipes = np.arange(len(tree.process))
    while len(changed := _changed_by_doubling(tree, latest)):
        if (horizon := 2 * horizon) > LONGEST_HORIZON:
            break
        pipes, tree = pipes[changed], tree.take(changed)
        latest = solve_tree(tree, horizon, years)
        result = result.with_pipes(pipes, latest)
    return result, len(changed)


def _changed_by_doubling(tree: Tree, result: TreeResult) -> Ints:
    """What lies past the horizon is worth a discounted renewal at most, for the pipe and for its
    successor. Only a closer call than that needs solving again.
    """
    renewal = tree.costs.renewal + result.new_pipe_cost
    beyond = 2 * renewal * tree.costs.discount**result.horizon
    close = np.flatnonzero(np.abs(result.keep_cost - renewal) <= beyond)
    _, renew_now = decide(tree.take(close), 2 * result.horizon)
    return close[renew_now != result.renew_now[close]]
