"""Choosing the tree's horizon: long enough that doubling it changes no decision."""

from collections.abc import Callable

import numpy as np

from optim.tree import Tree, TreeResult, solve_tree

LONGEST_HORIZON = 400
_FIRST_DISCOUNT = 0.1
_LONGEST_FIRST_TRY = 100


def solve_settled(
    tree: Tree, years: int, progress: Callable[[int], None] = lambda done: None
) -> tuple[TreeResult, int]:
    """The tree at a settled horizon, and how many decisions `LONGEST_HORIZON` leaves unsettled.

    The first try ends where discounting has shrunk costs tenfold.
    """
    to_tenth = -np.log(_FIRST_DISCOUNT) / max(np.log1p(tree.stakes.discount_rate), 1e-9)
    horizon = max(min(int(np.ceil(to_tenth)), _LONGEST_FIRST_TRY), 2 * years)
    while True:
        result = solve_tree(tree, horizon, years, progress)
        changed = _changed_by_doubling(tree, result)
        if not changed or 2 * horizon > LONGEST_HORIZON:
            return result, changed
        horizon *= 2


def _changed_by_doubling(tree: Tree, result: TreeResult) -> int:
    """What lies past the horizon is worth a discounted renewal at most, for the pipe and for its
    successor. Only a closer call than that needs solving again.
    """
    renewal = tree.stakes.renewal + result.new_pipe_cost
    beyond = 2 * renewal * tree.stakes.discount**result.horizon
    close = np.flatnonzero(np.abs(result.keep_cost - renewal) <= beyond)
    if not len(close):
        return 0
    doubled = solve_tree(tree.take(close), 2 * result.horizon)
    return int(np.sum(doubled.renew_now != result.renew_now[close]))
