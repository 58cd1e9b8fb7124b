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
    """The renewals on offer and the means to pay for them, in each year's money.

    price, own_price: by (pipe, year), whole and net of grants. Infinite where a rule forbids it.
    funds, metres: by year, the most that can be spent and laid. With `carry_over`, `funds` is the
        most by the end of that year, since the start.
    """

    worksite: Ints
    length: Floats
    price: Floats
    own_price: Floats
    setup: Floats
    funds: Floats
    metres: Floats
    carry_over: bool = False


class _Lots(NamedTuple):
    """What can be taken or left. A job's first lot bears its set-up; each other is one pipe."""

    run: Ints
    job: Ints
    leads: Bools
    ratio: Floats
    cost: Floats
    length: Floats


def renewal_worth(
    blocks: Iterable[Block], failures: Iterable[Failures], shape: tuple[int, int, int]
) -> Floats:
    """By (year, run, pipe): the cost of keeping the pipe in the state that the `failures` have
    brought it to by 1 January. Renewal is worth that, less the cost of the new pipe's own life.
    """
    years = shape[0]
    count, clock = np.zeros((2, *shape), dtype=np.int16)
    for year, pipe, run, times in failures:
        if year + 1 < years:
            np.add.at(count[year + 1], (run, pipe), times.clip(max=100).astype(np.int16))
            clock[year + 1, run[times > 0], pipe[times > 0]] = year + 1
    count, clock = count.cumsum(axis=0, dtype=np.int16), np.maximum.accumulate(clock, axis=0)
    worth = np.empty(shape, dtype=np.float32)
    for block in blocks:
        pipes = block.pipes
        for year, waiting in enumerate(block.waiting[:years]):
            counted = count[year][:, pipes].clip(max=len(waiting) - 1)
            timed = clock[year][:, pipes] if block.has_clock else 0
            worth[year][:, pipes] = waiting[counted, timed, np.arange(len(pipes))]
    return worth


def replan(worth: Floats, market: Market) -> Floats:
    """Spend by (run, year). Each year takes the jobs that gain most for their cost, while they gain
    anything and still fit. `worth` is what each renewal saves, by (year, run, pipe).
    """
    years, runs, _ = worth.shape
    kept = np.ones(worth.shape[1:], dtype=bool)
    spend, used = np.zeros((runs, years)), np.zeros(runs)
    for year in range(years):
        money = market.funds[year] - used * market.carry_over
        price, own, setup = market.price[:, year], market.own_price[:, year], market.setup[year]
        run, pipe = np.nonzero(kept & (worth[year] > price) & (own + setup <= money[:, None]))
        if not len(run):
            continue
        gain = worth[year, run, pipe] - price[pipe]
        job = run * (market.worksite.max() + 1) + market.worksite[pipe]
        order = np.lexsort((-gain / np.maximum(own[pipe], 1e-9), job))
        run, pipe, gain, job = run[order], pipe[order], gain[order], job[order]
        lot, lots = _lots(run, job, gain, own[pipe], market.length[pipe], setup, money)
        taken = _take(lots, money, np.full(runs, market.metres[year]))
        done = taken[lot]
        kept[run[done], pipe[done]] = False
        used += np.bincount(lots.run[taken], lots.cost[taken], runs)
        spend[:, year] = np.bincount(run[done], price[pipe[done]], runs)
        spend[:, year] += setup * np.bincount(lots.run[taken & lots.leads], minlength=runs)
    return spend


def _lots(
    run: Ints, job: Ints, gain: Floats, cost: Floats, length: Floats, setup: float, money: Floats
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
    fits = is_first | (outlay <= money[run])
    together = np.where(fits, (so_far(gain) - setup) / np.maximum(outlay, 1e-9), -np.inf)
    best = np.maximum.reduceat(together, starts)[job]
    reached = (together == best).astype(float)
    opens = is_first | (so_far(reached) > reached)
    first, lot = np.flatnonzero(opens), np.cumsum(opens) - 1
    ratio = np.where(is_first, best, np.minimum(best, gain / np.maximum(cost, 1e-9)))[first]
    outlays = np.bincount(lot, cost) + setup * is_first[first]
    return lot, _Lots(
        run[first], job[first], is_first[first], ratio, outlays, np.bincount(lot, length)
    )


def _take(lots: _Lots, money: Floats, metres: Floats) -> Bools:
    """Go down every run's list at once, a place at a time."""
    queue = np.flatnonzero(lots.ratio > 0)
    queue = queue[np.lexsort((-lots.ratio[queue], lots.run[queue]))]
    run, cost = lots.run[queue], lots.cost[queue]
    first, before = np.searchsorted(run, run), np.cumsum(cost) - cost
    near = before - before[first] <= _QUEUE * money[run]
    queue, place = queue[near], (np.arange(len(queue)) - first)[near]
    taken, is_open = np.zeros((2, len(lots.run)), dtype=bool)
    money, metres = money.copy(), metres.copy()
    for lot in np.split(queue[np.argsort(place, kind="stable")], np.cumsum(np.bincount(place))):
        run = lots.run[lot]
        fits = (lots.cost[lot] <= money[run]) & (lots.length[lot] <= metres[run])
        chosen = lot[fits & (lots.leads[lot] | is_open[lots.job[lot]])]
        taken[chosen] = is_open[lots.job[chosen]] = True
        money[lots.run[chosen]] -= lots.cost[chosen]
        metres[lots.run[chosen]] -= lots.length[chosen]
    return taken
