"""A year's queue as a planner would take it, knowing that a street once dug stays closed."""

import numpy as np

from optim.arrays import Floats
from optim.greedy.capacities import GreedyProblem
from optim.greedy.rankings import RankedPipes
from optim.model.actions import RENEW
from optim.model.layout import Layout, pieces
from optim.model.rules.rule import Spacing


def street_by_street(
    queue: RankedPipes,
    means: GreedyProblem,
    layout: Layout,
    year: int,
    streets: Spacing,
    *,
    room: Floats,
    to_come: Floats,
) -> RankedPipes:
    """The head of the queue, as far as `room` and `to_come` reach, regrouped by street.

    Both are by ceiling. A street stands where its first pipe stood. One that this year's `room` no
    longer covers waits whole, unless it is the first. The rest of the queue follows, less the
    streets that wait.
    """
    pipes = queue.pipes
    if not len(pipes) or not to_come.any():
        return queue
    now = slice(year, year + 1)
    needs, setup = (of(RENEW, pipes, now)[0, 1:].T for of in (means.amounts, means.setup_amounts))
    beyond = ((needs + setup).cumsum(axis=0) > room + to_come).any(axis=1)
    reach = int(np.r_[beyond, True].argmax()) + 1
    street = np.where(streets.group[pipes] >= 0, streets.group[pipes], -1 - pipes)
    names, first, group = np.unique(street[:reach], return_index=True, return_inverse=True)
    jobs = np.unique(pieces(layout.nodes[pipes[:reach]], group), return_index=True)[1]
    cost = np.zeros((len(names), len(room)))
    np.add.at(cost, group, needs[:reach])
    np.add.at(cost, group[jobs], setup[jobs])

    waits = np.ones(len(names), dtype=bool)
    for one in np.argsort(first).tolist():
        if (cost[one] <= room).all() or first[one] == 0:
            waits[one], room = False, room - cost[one]
    place = np.arange(len(pipes))
    place[:reach] = first[group]
    order = np.argsort(place, kind="stable")
    order = order[~np.isin(street[order], names[waits])]
    return RankedPipes(pipes[order], queue.lot[order], queue.worth)
