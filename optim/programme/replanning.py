"""What a utility spends if it plans again each year, in each of many futures."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from optim.arrays import Bools, Floats, Ints
from optim.programme.simulation import Failures
from optim.trees.tree import Block

_QUEUE = 10  # a year looks no further down its list than this many times its money


@dataclass(frozen=True)
class Market:
    """The works on offer and the means to pay for them, in each year's money.

    price, own_price: by (action, pipe, year), whole and net of grants. Infinite where forbidden.
    setup, scarcity: by (action, year). The second is what a unit of cash costs beyond itself.
    purse: by action, its row of `funds`.
    funds, metres: by (purse, year) and by year, the most that can be spent and renewed. With
        `carry_over`, the first row of `funds` is the most by the end of that year, since the start.
    """

    worksite: Ints
    length: Floats
    price: Floats
    own_price: Floats
    setup: Floats
    scarcity: Floats
    purse: Ints
    funds: Floats
    metres: Floats
    carry_over: bool = False


class _Lots(NamedTuple):
    """What can be taken or left. A job's first lot bears its set-up; each other is one pipe.

    An account is one purse in one run.
    """

    account: Ints
    job: Ints
    leads: Bools
    ratio: Floats
    cost: Floats
    length: Floats


def works_worth(
    blocks: Iterable[Block], failures: Iterable[Failures], shape: tuple[int, int, int, int]
) -> Floats:
    """By (year, action, run, pipe): the cost of waiting, in the state that the `failures` have
    brought the pipe to by 1 January, less that of its future after a treatment. That of a new pipe
    is left to deduct.
    """
    years, _, runs, pipes = shape
    count, clock = np.zeros((2, years, runs, pipes), dtype=np.int16)
    for year, pipe, run, times in failures:
        if year + 1 < years:
            np.add.at(count[year + 1], (run, pipe), times.clip(max=100).astype(np.int16))
            clock[year + 1, run[times > 0], pipe[times > 0]] = year + 1
    count, clock = count.cumsum(axis=0, dtype=np.int16), np.maximum.accumulate(clock, axis=0)
    worth = np.empty(shape, dtype=np.float32)
    for block in blocks:
        own = block.pipes
        for year in range(years):
            saved = block.untreated(year)[None]
            if block.branches:
                saved = np.vstack([saved, (saved - block.branches.treated[year]).clip(0)])
            counted = count[year][:, own].clip(max=saved.shape[1] - 1)
            timed = clock[year][:, own] if block.has_clock else 0
            worth[year][..., own] = saved[:, counted, timed, np.arange(len(own))]
    return worth


def replan(worth: Floats, market: Market) -> Floats:
    """Spend by (run, year). Each year takes the jobs that gain most for their cost, while they gain
    anything and still fit. `worth` is by (year, action, run, pipe). A pipe is offered the action
    that gains most at the price of money, then the next while any is left, and gets one at most.
    """
    (years, _, runs, pipes), purses = worth.shape, len(market.funds)
    kept = np.ones((runs, pipes), dtype=bool)
    spend, used = np.zeros((runs, years)), np.zeros((runs, purses))
    carries = market.carry_over * np.eye(purses)[0]
    for year in range(years):
        funds, setup = market.funds[:, year] - used * carries, market.setup[:, year]
        price, own = market.price[..., year], market.own_price[..., year]
        money, metres = funds.flatten(), np.full(funds.size, market.metres[year])
        fits = (own + setup[:, None])[:, None] <= funds[:, market.purse].T[..., None]
        gains = np.where(fits & kept, worth[year] - price[:, None], 0)
        while (gains > 0).any():
            run, pipe, action, job = _offers(gains, market, year)
            gain, cost = gains[action, run, pipe], own[action, pipe]
            account = run * purses + market.purse[action]
            length = market.length[pipe] * (action == 0)
            lot, lots = _lots(account, job, gain, cost, length, setup[action], money)
            done = _take(lots, money, metres)[lot]
            kept[run[done], pipe[done]] = False
            gains[action, run, pipe] = gains[:, run[done], pipe[done]] = 0
            granted = price[action[done], pipe[done]] - cost[done]
            spend[:, year] += np.bincount(run[done], granted, runs)
        paid = funds - money.reshape(funds.shape)
        used += paid
        spend[:, year] += paid.sum(axis=1)
    return spend


def _offers(gains: Floats, market: Market, year: int) -> tuple[Ints, ...]:
    """Each one's run, pipe, action and job: job by job, and the best for its cost first."""
    (run, pipe), own = np.nonzero((gains > 0).any(axis=0)), market.own_price[..., year]
    net = gains[:, run, pipe] - market.scarcity[:, [year]] * own[:, pipe]
    action = np.where(gains[:, run, pipe] > 0, net, -np.inf).argmax(axis=0)
    job = (run * len(gains) + action) * (market.worksite.max() + 1) + market.worksite[pipe]
    order = np.lexsort((-gains[action, run, pipe] / np.maximum(own[action, pipe], 1e-9), job))
    return run[order], pipe[order], action[order], job[order]


def _lots(
    account: Ints,
    job: Ints,
    gain: Floats,
    cost: Floats,
    length: Floats,
    setup: Floats,
    money: Floats,
) -> tuple[Ints, _Lots]:
    """Each pipe's lot, and the lots. The pipes come job by job, the best for its cost first; the
    first lot is as many of them as gain most for their cost with the set-up.
    """
    is_first = np.r_[True, job[1:] != job[:-1]]
    starts, job = np.flatnonzero(is_first), np.cumsum(is_first) - 1

    def so_far(amounts: Floats) -> Floats:
        total = np.cumsum(amounts)
        return total - (total - amounts)[starts][job]

    outlay = so_far(cost) + setup
    fits = is_first | (outlay <= money[account])
    together = np.where(fits, (so_far(gain) - setup) / np.maximum(outlay, 1e-9), -np.inf)
    best = np.maximum.reduceat(together, starts)[job]
    reached = (together == best).astype(float)
    opens = is_first | (so_far(reached) > reached)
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
    )


def _take(lots: _Lots, money: Floats, metres: Floats) -> Bools:
    """Go down every account's list at once, a place at a time, using up `money` and `metres`."""
    queue = np.flatnonzero(lots.ratio > 0)
    queue = queue[np.lexsort((-lots.ratio[queue], lots.account[queue]))]
    account, cost = lots.account[queue], lots.cost[queue]
    first, before = np.searchsorted(account, account), np.cumsum(cost) - cost
    near = before - before[first] <= _QUEUE * money[account]
    queue, place = queue[near], (np.arange(len(queue)) - first)[near]
    taken, is_open = np.zeros((2, len(lots.account)), dtype=bool)
    for lot in np.split(queue[np.argsort(place, kind="stable")], np.cumsum(np.bincount(place))):
        account = lots.account[lot]
        fits = (lots.cost[lot] <= money[account]) & (lots.length[lot] <= metres[account])
        chosen = lot[fits & (lots.leads[lot] | is_open[lots.job[lot]])]
        taken[chosen] = is_open[lots.job[chosen]] = True
        money[lots.account[chosen]] -= lots.cost[chosen]
        metres[lots.account[chosen]] -= lots.length[chosen]
    return taken
