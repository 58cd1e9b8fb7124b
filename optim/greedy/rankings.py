"""The rankings of the rules of thumb."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from optim.arrays import Bools, Floats, Ints
from optim.greedy.groups import Groups, ranked
from optim.model.layout import pieces
from optim.model.objective import Objective
from optim.model.problem import Problem


@dataclass(frozen=True)
class RankedPipes:
    """Pipes in order of priority. Those of a `lot` that touch are renewed together or not.

    With a `worth`, they are renewed only if that adds to it.
    """

    pipes: Ints
    lot: Ints
    worth: Objective | None = None


Ranking = Callable[[int, Bools], RankedPipes]
"""A year's queue, from the pipes that can still be renewed in it."""


def highest_first(problem: Problem, priority: Floats) -> Ranking:
    """Pipes of positive priority, one by one. Among equals, a worksite's pipes stay together."""
    order = np.lexsort((problem.worksite, -priority))
    order = order[priority[order] > 0]

    def queue(year: int, available: Bools) -> RankedPipes:
        pipes = order[available[order]]
        return RankedPipes(pipes, np.arange(len(pipes)))

    return queue


def best_benefit_per_cost(
    problem: Problem, objective: Objective, caps: Floats, shortest: float = 0.0
) -> Ranking:
    """Each run's best pipes as one lot that bears the set-up, then its others one by one.

    The lot has at least `shortest` metres, or else the whole run.
    """

    def queue(year: int, available: Bools) -> RankedPipes:
        pipes = np.flatnonzero(available & (objective.pipes[:, year] > 0))
        gain, price = objective.pipes[pipes, year], np.maximum(problem.price[pipes, year], 1e-9)
        run = pieces(problem.layout.nodes[pipes], problem.worksite[pipes])
        order = ranked(gain / price, within=run)
        pipes, gain, price, run = pipes[order], gain[order], price[order], run[order]
        runs, worksite = Groups.of(run), problem.worksite[pipes]
        cost = runs.running(price) + problem.setup[worksite, year]
        together = (runs.running(gain) + objective.worksites[worksite, year]) / cost
        together[cost > caps[year] * (1 + 1e-9)] = -np.inf  # the running sums are rounded
        if shortest:
            goes_on = np.diff(run, append=-1) == 0
            together[goes_on & (runs.running(problem.length[pipes]) < shortest)] = -np.inf
        last = runs.first_best(together)[runs.number]
        leads, best = np.arange(len(pipes)) <= last, together[last]
        ratio = np.where(leads, best, np.minimum(gain / price, best))
        order = np.lexsort((-run, -ratio))[: np.count_nonzero(best > 0)]
        return RankedPipes(pipes[order], np.where(leads, -1 - run, pipes)[order], objective)

    return queue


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
