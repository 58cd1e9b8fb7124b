"""A year's queue as a planner would take it, knowing that a street once dug stays closed."""

import numpy as np

from optim.greedy.rankings import RankedPipes
from optim.model.layout import pieces
from optim.model.problem import Problem
from optim.model.rules.rule import Spacing


def street_by_street(
    queue: RankedPipes,
    problem: Problem,
    year: int,
    streets: Spacing,
    *,
    money: float,
    to_come: float,
) -> RankedPipes:
    """The head of the queue, as far as `money` and `to_come` reach, regrouped by street.

    A street stands where its first pipe stood. One that this year's `money` no longer covers waits
    whole, unless it is the first. The rest of the queue follows, less the streets that wait.
    """
    pipes = queue.pipes
    if not len(pipes) or to_come <= 0:
        return queue
    price, setup = problem.price[pipes, year], problem.setup[problem.worksite[pipes], year]
    reach = int(np.searchsorted(np.cumsum(price + setup), money + to_come)) + 1
    street = np.where(streets.group[pipes] >= 0, streets.group[pipes], -1 - pipes)
    names, first, group = np.unique(street[:reach], return_index=True, return_inverse=True)
    jobs = np.unique(pieces(problem.layout.nodes[pipes[:reach]], group), return_index=True)[1]
    cost = np.bincount(group, price[:reach]) + np.bincount(group[jobs], setup[jobs])

    waits = np.ones(len(names), dtype=bool)
    for one in np.argsort(first).tolist():
        if cost[one] <= money or first[one] == 0:
            waits[one], money = False, money - cost[one]
    place = np.arange(len(pipes))
    place[:reach] = first[group]
    order = np.argsort(place, kind="stable")
    order = order[~np.isin(street[order], names[waits])]
    return RankedPipes(pipes[order], queue.lot[order], queue.worth)
