"""What a utility spends if it plans again each year, in each of many futures."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from optim.arrays import Bools, Floats, Ints
from optim.greedy.groups import Groups, ranked
from optim.model.actions import RENEW
from optim.simulation.draws import DrawnFailures
from optim.trees.tree import SolvedTrees

_QUEUE = 10  # a year looks no further down its list than this many times its money
_AT_A_TIME = 150_000  # runs × pipes
_MOST_COUNTED = 100


class SteadySpend(NamedTuple):
    """The main budget's spend, grants included, changes by `most` at most from year to year.

    `dated` is by year, the spend on the works that keep their dates. It meets that limit itself.
    """

    most: float
    dated: Floats

    def room(self, year: int, added_before: Floats) -> Floats:
        """By run, what may be added in `year`, after `added_before` in the year before it.

        Next year may find nothing worth adding, so the fall to its dated works must be allowed too.
        """
        before = self.dated[max(year - 1, 0)] + added_before
        after = self.dated[year + 1] if year + 1 < len(self.dated) else np.inf
        return (np.minimum(before, after) + self.most - self.dated[year]).clip(0)


@dataclass(frozen=True)
class ReplanningProblem:
    """The works on offer and the means to pay for them, in each year's money.

    price, own_price: by (action, pipe, year), whole and net of grants. Infinite where forbidden.
    setup, scarcity: by (action, year). The second is what a unit of cash costs beyond itself.
    budget: by action, its row of `funds`.
    funds, metres: by (budget, year) and by year, the most that can be spent and renewed. With
        `carry_over`, the first row of `funds` is the most by the end of that year, since the start.
    """

    worksite: Ints
    length: Floats
    price: Floats
    own_price: Floats
    setup: Floats
    scarcity: Floats
    budget_index: Ints
    funds: Floats
    metres: Floats
    carry_over: bool = False
    steady: SteadySpend | None = None


class _Lots(NamedTuple):
    """What can be taken or left. A job's first lot bears its set-up; each other is one pipe.

    An account is one budget in one run. `cost` is net of grants, and `whole_cost` is not.
    """

    account: Ints
    job: Ints
    leads: Bools
    ratio: Floats
    cost: Floats
    length: Floats
    whole_cost: Floats


class RenewalValue:
    """The cost of waiting, in the state that the `failures` have brought a pipe to by 1 January,
    less that of its future after an action. That of a new pipe is left to deduct.
    """

    def __init__(
        self,
        blocks: Iterable[SolvedTrees],
        failures: Iterable[DrawnFailures],
        shape: tuple[int, int, int],
    ) -> None:
        """`shape` is (years, runs, pipes)."""
        years, self.runs, self.pipes = shape
        self._first, self._top = np.empty((2, self.pipes), dtype=np.int64)
        by_year: list[list[Floats]] = [[] for _ in range(years)]
        used, has_clock = 0, False
        for block in blocks:
            counts, has_clock = len(block.waiting[0]), block.has_clock
            self._first[block.pipes] = used + counts * np.arange(len(block.pipes))
            self._top[block.pipes], used = counts - 1, used + counts * len(block.pipes)
            for year, tables in enumerate(by_year):
                saved = block.untreated(year)[None]
                if block.branches:
                    saved = np.vstack([saved, (saved - block.branches.treated[year]).clip(0)])
                tables.append(np.moveaxis(saved, 3, 1).astype(np.float32).reshape(len(saved), -1))
        self._tables = [np.hstack(by_year.pop(0)) for _ in range(years)]
        """For each year, by (action, state). States are in order of pipe, count and clock."""
        self._has_clock, self._count = has_clock, np.zeros(shape, dtype=np.uint8)
        for when, pipe, run, times in failures:
            _count_up(self._count.ravel(), (when * self.runs + run) * self.pipes + pipe, times)

    def by_year(self, runs: slice) -> Iterator[Floats]:
        """By (action, run, pipe)."""
        count, clock = np.zeros((2, *self._count[0, runs].shape), dtype=np.int64)
        for year, (table, failed) in enumerate(
            zip(self._tables, self._count[:, runs], strict=True)
        ):
            state: Ints = self._first + np.minimum(count, self._top)
            if self._has_clock:
                state *= year + 1
                state += clock
                clock[failed > 0] = year + 1
            yield table.take(state, axis=1)
            count += failed


def _count_up(counts: np.ndarray, cells: Ints, times: Ints) -> None:
    """Add `times` to these `cells`, which may recur, up to `_MOST_COUNTED`."""
    cells = np.sort(cells.repeat(times.clip(max=_MOST_COUNTED)))
    starts = Groups.of(cells).starts
    more = np.diff(starts, append=len(cells))
    counts[cells[starts]] = np.minimum(counts[cells[starts]] + more, _MOST_COUNTED)


def replan(
    worth: RenewalValue, successors: Floats, price_index: Floats, market: ReplanningProblem
) -> Floats:
    """Spend by (run, year). `successors` is by pipe, the cost of the new one and all after it."""

    def in_money(runs: slice) -> Iterator[Floats]:
        for saved, index in zip(worth.by_year(runs), price_index, strict=True):
            saved[RENEW] -= successors
            yield saved * index

    step = max(_AT_A_TIME // worth.pipes, 1)
    batches = (slice(first, min(first + step, worth.runs)) for first in range(0, worth.runs, step))
    return np.vstack([_spend(in_money(one), one.stop - one.start, market) for one in batches])


def _spend(worth: Iterable[Floats], runs: int, market: ReplanningProblem) -> Floats:
    """Each year takes the jobs that gain most for their cost, while they gain anything and still
    fit. `worth` is for each year, by (action, run, pipe). A pipe is offered the action that gains
    most at the price of money, then the next while any is left, and gets one at most.
    """
    (budget_indices, years), pipes = market.funds.shape, len(market.worksite)
    kept = np.ones((runs, pipes), dtype=bool)
    spend, used = np.zeros((runs, years)), np.zeros((runs, budget_indices))
    added = np.zeros(runs)  # to the main budget's spend, in the year before
    carries = market.carry_over * np.eye(budget_indices)[0]
    for year, saved in enumerate(worth):
        funds, setup = market.funds[:, year] - used * carries, market.setup[:, year]
        price, own = market.price[..., year], market.own_price[..., year]
        money, metres = funds.flatten(), np.full(funds.size, market.metres[year])
        room: Floats = np.full((runs, budget_indices), np.inf)
        if market.steady:
            room[:, 0] = market.steady.room(year, added)
        fits = (own + setup[:, None])[:, None] <= funds[:, market.budget_index].T[..., None]
        fits &= (price + setup[:, None])[:, None] <= room[:, market.budget_index].T[..., None]
        room, added = room.ravel(), np.zeros(runs)
        gains = saved - price[:, None]
        offered = (gains > 0) & fits & kept
        while offered.any():
            run, pipe, action, job = _offers(gains, offered, market, year)
            gain, cost = gains[action, run, pipe], own[action, pipe]
            account = run * budget_indices + market.budget_index[action]
            length = market.length[pipe] * (action == 0)
            granted, most = price[action, pipe] - cost, np.minimum(money, room)
            lot, lots = _lots(account, job, gain, cost, granted, length, setup[action], most)
            taken = _take(lots, money, metres, room)
            done = taken[lot]
            kept[run[done], pipe[done]] = False
            offered[action, run, pipe] = offered[:, run[done], pipe[done]] = False
            paid = np.bincount(lots.account, lots.whole_cost * taken, funds.size)
            spend[:, year] += paid.reshape(funds.shape).sum(axis=1)
            added += paid[::budget_indices]
        used += funds - money.reshape(funds.shape)
    return spend


def _offers(
    gains: Floats, offered: Bools, market: ReplanningProblem, year: int
) -> tuple[Ints, ...]:
    """Each one's run, pipe, action and job: job by job, and the best for its cost first."""
    run, pipe = np.divmod(np.flatnonzero(offered.any(axis=0)), gains.shape[2])
    action, own = np.zeros(len(run), dtype=np.int64), market.own_price[..., year]
    if len(gains) > 1:
        net = gains[:, run, pipe] - market.scarcity[:, [year]] * own[:, pipe]
        action = np.where(offered[:, run, pipe], net, -np.inf).argmax(axis=0)
    job = (run * len(gains) + action) * (market.worksite.max() + 1) + market.worksite[pipe]
    order = ranked(gains[action, run, pipe] / np.maximum(own[action, pipe], 1e-9), within=job)
    return run[order], pipe[order], action[order], job[order]


def _lots(
    account: Ints,
    job: Ints,
    gain: Floats,
    cost: Floats,
    granted: Floats,
    length: Floats,
    setup: Floats,
    money: Floats,
) -> tuple[Ints, _Lots]:
    """Each pipe's lot, and the lots. The pipes come job by job, the best for its cost first; the
    first lot is as many of them as gain most for their cost with the set-up.
    """
    jobs, place = Groups.of(job), np.arange(len(job))
    job = jobs.number
    is_first = place == jobs.starts[job]
    outlay = jobs.running(cost) + setup
    fits = is_first | (outlay <= money[account])
    together = np.where(fits, (jobs.running(gain) - setup) / np.maximum(outlay, 1e-9), -np.inf)
    lead = jobs.first_best(together)[job]
    best, opens = together[lead], is_first | (place > lead)
    first, lot = np.flatnonzero(opens), np.cumsum(opens) - 1
    ratio = np.where(is_first, best, np.minimum(best, gain / np.maximum(cost, 1e-9)))[first]
    outlays = np.bincount(lot, cost) + (setup * is_first)[first]
    return lot, _Lots(
        account[first],
        job[first],
        is_first[first],
        ratio,
        outlays,
        np.bincount(lot, length).astype(float),
        outlays + np.bincount(lot, granted),
    )


def _take(lots: _Lots, money: Floats, metres: Floats, room: Floats) -> Bools:
    """Go down every account's list, using up `money`, `metres` and the `room` for whole costs.
    Each round strikes out the lots that no longer fit, and takes the others up to the first that
    those before it crowd out.
    """
    limits = ((lots.cost, money), (lots.length, metres), (lots.whole_cost, room))
    queue = np.flatnonzero(lots.ratio > 0)
    queue = queue[ranked(lots.ratio[queue], within=lots.account[queue])]
    account, cost = lots.account[queue], lots.cost[queue]
    queue = queue[Groups.of(account).running(cost) - cost <= _QUEUE * money[account]]
    taken, is_open = np.zeros((2, len(lots.account)), dtype=bool)
    while len(queue):
        account = lots.account[queue]
        queue = queue[np.all([need[queue] <= left[account] for need, left in limits], axis=0)]
        may_open = is_open.copy()
        may_open[lots.job[queue[lots.leads[queue]]]] = True
        queue = queue[may_open[lots.job[queue]]]
        account = lots.account[queue]
        lists = Groups.of(account)
        fits = np.all([lists.running(need[queue]) <= left[account] for need, left in limits], 0)
        fits[lists.starts] = True  # whatever the rounding of the sums
        fits = lists.running(~fits) == 0
        taken[queue[fits]] = is_open[lots.job[queue[fits]]] = True
        for need, left in limits:
            left -= np.bincount(account, need[queue] * fits, len(left))
        queue = queue[~fits]
    return taken
