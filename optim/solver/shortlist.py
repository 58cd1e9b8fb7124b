"""The best list that one budget can buy: a 0-1 knapsack."""

import numpy as np
from scipy import sparse

from optim.arrays import Bools, Floats
from optim.solver.highs import HighsModel

_GAP, _MOST_NODES = 1e-6, 2000
_IN_DOUBT = 100  # items


def best_list(gain: Floats, cost: Floats, budget: float) -> Bools:
    """The items of greatest total `gain` that `budget` pays for. None that gains nothing is taken.

    The list is first filled by gain per cost. HiGHS then settles the items nearest the margin, as
    only those can change. Where over a hundred could, the rest stay as first filled.
    """
    budget *= 1 + 1e-12
    chosen = (gain > 0) & (cost <= budget)
    if cost[chosen].sum() <= budget:
        return chosen
    items = np.flatnonzero(chosen & (cost > 0))
    items = items[np.argsort(-gain[items] / cost[items], kind="stable")]
    first_out = int(np.searchsorted(np.cumsum(cost[items]), budget, side="right"))
    chosen[items[first_out:]] = False
    if first_out == len(items):
        return chosen
    margin = gain[items[first_out]] / cost[items[first_out]]
    doubtful = items[np.argsort(np.abs(gain - margin * cost)[items], kind="stable")[:_IN_DOUBT]]
    start = chosen[doubtful] * 1.0
    left = budget - cost[chosen].sum() + cost[doubtful] @ start
    model = HighsModel.of(
        gain[doubtful], sparse.csr_array(cost[None, doubtful]), np.array([left]), 1
    )
    found = model.solve_milp(
        np.arange(len(doubtful)), gap=_GAP, deadline=np.inf, nodes=_MOST_NODES, start=start
    )
    if found.interrupted:
        raise KeyboardInterrupt
    if found.values is not None and cost[doubtful] @ found.values.round() <= left:
        chosen[doubtful] = found.values > 0.5
    return chosen
