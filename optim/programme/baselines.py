"""Rules of thumb, given the same budget and worksite rules as the optimiser."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from optim.arrays import Bools, Floats, Ints
from optim.programme.objective import Objective
from optim.programme.problem import Problem


@dataclass(frozen=True)
class Queue:
    """Pipes in order of priority. Neighbours with the same `lot` are renewed together or not."""

    pipes: Ints
    lot: Ints


Ranking = Callable[[int, Bools], Queue]
"""A year's queue, from the pipes that can still be renewed in it."""


def highest_first(problem: Problem, priority: Floats) -> Ranking:
    """Pipes of positive priority, one by one. Among equals, a worksite's pipes stay together."""
    order = np.lexsort((problem.worksite, -priority))
    order = order[priority[order] > 0]

    def queue(year: int, available: Bools) -> Queue:
        pipes = order[available[order]]
        return Queue(pipes, np.arange(len(pipes)))

    return queue


def best_benefit_per_cost(problem: Problem, objective: Objective, caps: Floats) -> Ranking:
    """Each worksite's best pipes as one lot that bears the set-up, then its others one by one."""

    def queue(year: int, available: Bools) -> Queue:
        pipes = np.flatnonzero(available & (objective.pipes[:, year] > 0))
        gain, price = objective.pipes[pipes, year], np.maximum(problem.price[pipes, year], 1e-9)
        table = pd.DataFrame(
            {"pipe": pipes, "site": problem.worksite[pipes], "gain": gain, "price": price}
        )
        table = table.assign(ratio=gain / price).sort_values(
            "ratio", ascending=False, kind="stable"
        )
        site = table["site"].to_numpy()
        so_far = table.groupby("site")[["gain", "price"]].cumsum()
        cost = so_far["price"] + problem.setup[site, year]
        together = (so_far["gain"] + objective.worksites[site, year]) / cost
        affordable = together.where(cost <= caps[year])
        best = affordable.groupby(site).transform("max")
        reached = (affordable == best).astype(int)
        table["leads"] = reached.groupby(site).cumsum() == reached  # up to the first to reach it
        table["ratio"] = best.where(table["leads"], np.minimum(table["ratio"], best))
        table = table[best > 0].sort_values(["ratio", "site"], ascending=False, kind="stable")
        lot = np.where(table["leads"], -1 - table["site"], table["pipe"])
        return Queue(table["pipe"].to_numpy(), lot)

    return queue


def follow(
    problem: Problem, ranking: Ranking, caps: Floats, allowed: Bools, carry_over: bool = False
) -> Ints:
    """Each year, go down the queue and renew every lot that the money left still covers."""
    plan = problem.empty_plan()
    opened = np.zeros(problem.worksites, dtype=bool)
    left = 0.0
    for year, cap in enumerate(caps.tolist()):
        left = cap + (left if carry_over else 0)
        queue = ranking(year, ~opened[problem.worksite] & allowed[:, year])
        if not len(queue.pipes):
            continue
        starts = np.flatnonzero(np.r_[True, np.diff(queue.lot) != 0])
        ends = np.r_[starts[1:], len(queue.pipes)]
        price = np.add.reduceat(problem.price[queue.pipes, year], starts)
        site = problem.worksite[queue.pipes[starts]]
        for lot in np.flatnonzero(price <= left).tolist():
            cost = price[lot] + (0 if opened[site[lot]] else problem.setup[site[lot], year])
            if cost <= left:
                left -= cost
                opened[site[lot]] = True
                plan[queue.pipes[starts[lot] : ends[lot]]] = year
    return plan


def preference(problem: Problem, ranking: Ranking, objective: Objective, funds: float) -> Objective:
    """A ranking as an objective, for rules that going down a queue cannot meet.

    Money counts for more the higher and the sooner it is spent: half as much where the queue has
    used up `funds`. Pipes off the queue count against, the less so the more `objective` gains.
    """
    price = np.maximum(problem.price[:, 0], 1e-9)
    queue = ranking(0, np.ones(problem.pipes, dtype=bool)).pipes
    rest = np.setdiff1d(np.arange(problem.pipes), queue)
    gain = objective.pipes[rest, 0] + objective.worksites[problem.worksite[rest], 0]
    rest = rest[np.argsort(-gain / price[rest], kind="stable")]
    weight = np.empty(problem.pipes)
    for pipes, offset in ((queue, 0), (rest, -1)):
        weight[pipes] = offset + 1 / (1 + np.cumsum(price[pipes]) / max(funds, 1))
    sooner = 1 - np.arange(problem.years) / (2 * problem.years)
    gains = np.outer(weight * price, sooner)
    return Objective(gains, np.zeros_like(problem.setup), np.zeros(problem.years))
