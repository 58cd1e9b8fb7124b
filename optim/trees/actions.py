"""The branches besides renewal: an action, and then the tree of the treated pipe.

While it lasts, an action prevents a share of the pipe's failures. The pipe ages beneath it as it
would have done, so it has the same states and the same moves between them, at a lower upkeep. It
may be renewed at any time, and treated again once the effect has ended.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from optim.arrays import Floats
from optim.trees.induction import TreeAction, TreeCosts
from optim.trees.process import PartOfRisk, YearRisk, expectation, moves_of


class Branches(NamedTuple):
    """waiting: for each year, by (count, clock, pipe), the cost of not renewing, then acting best.
    untreated: the same, if no action starts in that year either.
    treated: for each year, by (action, count, clock, pipe), the cost once one is paid for.
    after: by (action, year of it, count, clock, pipe), C* at the end of the years dated.
    """

    waiting: list[Floats]
    untreated: list[Floats]
    treated: list[Floats]
    after: Floats


def treated_costs(
    risks: Sequence[YearRisk],
    costs: TreeCosts,
    renewal: Floats,
    prices: Floats,
    at_end: Sequence[Floats],
    dated: int,
) -> Branches:
    """Backward induction with actions, in detail for those of the first `dated` years.

    `renewal` is by (year, pipe), and `prices` by (action, year, pipe). `at_end` has the cost of
    keeping a pipe for ever: untreated, then under each action.
    """
    horizon, waiting, untreated = len(risks), [at_end[0]], [at_end[0]]
    best = np.minimum(at_end[0], renewal[-1])
    treated = [np.full((len(prices), *best.shape), np.inf)]
    stacks = [
        _Stack(one, costs, renewal, best, for_ever)
        for one, for_ever in zip(costs.actions, at_end[1:], strict=True)
    ]
    after = np.array([stack.started(dated, best) for stack in stacks]) if dated == horizon else None
    for year in reversed(range(horizon)):
        risk = risks[year]
        untreated.append(costs.upkeep(risk.expected) + costs.discount * expectation(best, risk))
        treated.append(np.full((len(prices), *untreated[-1].shape), np.inf))
        for stack, fresh in zip(stacks, treated[-1], strict=True):
            fresh[..., stack.pipes] = stack.step_back(year, risk)
        paid = treated[-1] + prices[:, year, None, None]
        waiting.append(np.minimum(untreated[-1], paid.min(axis=0)))
        best = np.minimum(waiting[-1], renewal[year])
        for stack in stacks:
            stack.expire(year, best)
        if year == dated:
            after = np.array([stack.started(dated, best) for stack in stacks])
    assert after is not None
    return Branches(waiting[::-1], untreated[::-1], treated[::-1], after)


class _Stack:
    """C* of the pipes that one action suits, by (pipe, count, clock, end).

    `end` is the year in which the effect ends, modulo its life. So each year's fresh action
    takes the place of the one that would end a whole life later, and nothing is shifted.
    """

    def __init__(
        self, action: TreeAction, costs: TreeCosts, renewal: Floats, best: Floats, kept: Floats
    ) -> None:
        self.pipes = np.flatnonzero(np.isfinite(action.cash))
        self._lasts, self._renewal = action.lasts, renewal[:, self.pipes, None, None, None]
        self._costs = costs.under(action).take(self.pipes)
        ended = costs.discount ** ((np.arange(self._lasts) - len(renewal) + 1) % self._lasts)
        values = self._own(kept)[..., None] * (1 - ended) + self._own(best)[..., None] * ended
        self._values = np.minimum(values, self._renewal[-1])

    def _own(self, by_state: Floats) -> Floats:
        return by_state[..., self.pipes].transpose(2, 0, 1)

    def step_back(self, year: int, risk: YearRisk) -> Floats:
        """The cost of keeping a pipe just treated, by (count, clock, pipe)."""
        risk, later = PartOfRisk(risk, self.pipes), self._values
        if later.shape[2] == 1:  # with no clock, a whole year is one matrix
            values = (moves_of(risk, self._costs.discount) @ later[:, :, 0])[:, :, None]
        else:
            counts, clocks, pipes = risk.probability.shape
            moves, count = np.zeros((pipes, counts, counts)), np.arange(counts)
            for more, jump in enumerate(risk.jumps, start=1):
                moves[:, count, np.minimum(count + more, counts - 1)] += jump.T
            chance = risk.probability.transpose(2, 0, 1)
            quiet, failed = later[:, :, :clocks], (moves @ later[:, :, -1])[:, :, None]
            values = (quiet + chance[..., None] * (failed - quiet)) * self._costs.discount
        values += self._costs.upkeep(risk.expected).transpose(2, 0, 1)[..., None]
        fresh = values[..., year % self._lasts].transpose(1, 2, 0).copy()
        self._values = np.minimum(values, self._renewal[year], out=values)
        return fresh

    def expire(self, year: int, best: Floats) -> None:
        self._values[..., year % self._lasts] = self._own(best)

    def started(self, now: int, best: Floats) -> Floats:
        """C* in the year `now`, by (earlier year of the action, count, clock, pipe)."""
        values = np.repeat(best[None], now, axis=0)
        for year in range(max(now - self._lasts + 1, 0), now):
            values[year][..., self.pipes] = self._values[..., year % self._lasts].transpose(1, 2, 0)
        return values
