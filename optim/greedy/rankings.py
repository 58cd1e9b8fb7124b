"""The rankings of the rules of thumb."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from optim.arrays import Bools, Floats, Ints
from optim.greedy.capacities import Capacities, GreedyProblem
from optim.greedy.lots import Candidates, form_lots
from optim.model.actions import RENEW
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
    problem: Problem, objective: Objective, means: GreedyProblem, shortest: float = 0.0
) -> Ranking:
    """The lots of each connected run of pipes that gain, at the prices of `means`.

    The first has at least `shortest` metres, or else the whole run.
    """

    def queue(year: int, available: Bools) -> RankedPipes:
        pipes = np.flatnonzero(available & (objective.pipes[:, year] > 0))
        run = pieces(problem.layout.nodes[pipes], problem.worksite[pipes])
        candidates = Candidates(
            plan=np.zeros_like(pipes),
            job=run.max(initial=0) - run,
            action=np.full_like(pipes, RENEW),
            pipe=pipes,
            years=slice(year, year + 1),
            gain=objective.pipes[pipes, year][None],
            setup_gain=objective.worksites[problem.worksite[pipes], year][None],
            shortest=np.minimum(np.bincount(run, problem.length[pipes])[run], shortest),
        )
        _, listed, lot = form_lots(means, candidates, Capacities(means.ceilings))
        order = np.argsort(lot, kind="stable")
        return RankedPipes(pipes[listed[order]], lot[order], objective)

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
