"""Many versions of one scheduling problem, each planned greedily, all at once."""

from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from optim.arrays import Bools, Floats, Ints
from optim.programme.problem import DEFERRED

_ROUNDING = 1 + 1e-9
_HALVINGS, _LEAST_PRICE = 10, 1e-4  # the least, as a part of the best gain for cost


@dataclass(frozen=True)
class Market:
    """What all versions share. Money is at a price level of 1.

    job: by pipe, numbered from 0. Those of a job that are chosen share its year and its set-up.
    price, setup: by (pipe, year) and by (job, year).
    purse: by job, the row of `funds`, which is by (purse, year), that pays for it.
    least_metres, most_metres: by year. Works that gain nothing are taken only to reach the least.
    scarcity: by year, what a unit of money is worth there, up to a factor.
    """

    job: Ints
    length: Floats
    price: Floats
    setup: Floats
    purse: Ints
    funds: Floats
    carry_over: bool
    least_metres: Floats
    most_metres: Floats
    scarcity: Floats
    shortest_job: float = 0.0


class _Lots(NamedTuple):
    """By (version, place), where each job's pipes lie together, the best first.

    A job's lead is the run of its first pipes that gains most for its cost with the set-up, with
    any more that are worth their money. It stands at the last of them, and the others rank at minus
    infinity. Each pipe after it is a lot of its own.
    """

    pipe: Ints
    in_lead: Bools
    ratio: Floats
    gain: Floats
    price: Floats
    length: Floats


def quick_plans(market: Market, gain: Floats, setup_gain: Floats, level: Floats) -> Ints:
    """By (version, pipe), its year or `DEFERRED`.

    Lots are taken by gain for cost, each in the year that suits it best among those with room.
    gain: by (version, pipe, year), and minus infinity where the works are not allowed.
    setup_gain: by (version, job, year). `level` multiplies each version's prices.
    """
    funds = market.funds / level[:, None, None] * _ROUNDING
    lots, version = _lots(market, gain, setup_gain, funds), np.arange(len(gain))
    job, years = np.sort(market.job), np.arange(gain.shape[2])
    opened = np.full((len(gain), len(market.setup)), DEFERRED)
    metres, taken = np.zeros((len(gain), len(years))), np.zeros(lots.pipe.shape, dtype=bool)
    queue = np.argsort(-lots.ratio, axis=1, kind="stable")
    floor = -np.inf if market.least_metres.any() else 0
    for place in queue.T[: (lots.ratio > floor).sum(axis=1).max()]:
        at, own = (version, place), job[place]
        left = funds[version, market.purse[own]]
        if market.carry_over:
            left = np.minimum.accumulate(left.cumsum(axis=1)[:, ::-1], axis=1)[:, ::-1]
        fits = (lots.price[at] <= left) & (metres + lots.length[at][:, None] <= market.most_metres)
        fits &= lots.in_lead[at][:, None] | (opened[version, own][:, None] == years)
        fits &= (lots.gain[at] > 0) | (metres < market.least_metres)
        worth = np.where(fits & (lots.ratio[at] > floor)[:, None], lots.gain[at], -np.inf)
        who = np.flatnonzero(worth.max(axis=1) > -np.inf)
        year = worth[who].argmax(axis=1)
        funds[who, market.purse[own[who]], year] -= lots.price[who, place[who], year]
        metres[who, year] += lots.length[who, place[who]]
        opened[who, own[who]], taken[who, place[who]] = year, True
    plans, year = np.empty_like(lots.pipe), np.where(taken | lots.in_lead, opened[:, job], DEFERRED)
    np.put_along_axis(plans, lots.pipe, year, axis=1)
    return plans


def benefits(market: Market, plans: Ints, gain: Floats, setup_gain: Floats) -> Floats:
    """By version, of its own plan."""
    version, pipe = np.nonzero(plans != DEFERRED)
    year, opened = plans[version, pipe], np.zeros(setup_gain.shape, dtype=bool)
    opened[version, market.job[pipe], year] = True
    works = np.bincount(version, gain[version, pipe, year], len(plans))
    return np.asarray(works + (setup_gain * opened).sum(axis=(1, 2)))


def _lots(market: Market, gain: Floats, setup_gain: Floats, funds: Floats) -> _Lots:
    own_ratio = _in_best_year(gain / np.maximum(market.price, 1e-9))
    pipe = np.lexsort((-own_ratio, np.broadcast_to(market.job, own_ratio.shape)))
    job = np.sort(market.job)
    starts, place = np.searchsorted(job, np.arange(len(market.setup))), np.arange(len(job))

    def running(values: Floats) -> Floats:
        """Sums along each job."""
        total = values.cumsum(axis=1)
        return total - (total - values)[:, starts[job]]

    gain = np.take_along_axis(gain, pipe[..., None], axis=1)
    price, length, barred = market.price[pipe], market.length[pipe], np.isinf(gain)
    run_gain = running(np.where(barred, 0, gain)) + setup_gain[:, job]
    run_price, run_length = running(price) + market.setup[job], running(length)
    most = (funds.cumsum(axis=2) if market.carry_over else funds)[:, market.purse[job]]
    possible = (running(barred * 1.0) == 0) & (run_price <= most)
    possible &= (run_length * _ROUNDING >= market.shortest_job)[..., None]
    run_gain = np.where(possible, run_gain, -np.inf)
    run_ratio = _in_best_year(run_gain / np.maximum(run_price, 1e-9))
    worthwhile = _worthwhile(market.scarcity, run_gain, run_price, job, funds.sum(axis=(1, 2)))
    last = np.maximum(_best_place(run_ratio, job), worthwhile)[:, job]
    best = np.take_along_axis(run_ratio, last, axis=1)
    leads, follows = place == last, place > last
    ratio = np.minimum(np.take_along_axis(own_ratio, pipe, axis=1), best)
    return _Lots(
        pipe=pipe,
        in_lead=~follows,
        ratio=np.where(leads, best, np.where(follows, ratio, -np.inf)),
        gain=np.where(leads[..., None], run_gain, gain),
        price=np.where(leads[..., None], run_price, price),
        length=np.where(leads, run_length, length),
    )


def _worthwhile(scarcity: Floats, gain: Floats, cost: Floats, job: Ints, money: Floats) -> Ints:
    """By (version, job), where its best run ends once money has the price at which all the best
    runs use it up; -1 if none gains then. `gain` and `cost` are of runs, by (version, place, year).
    """
    charge = cost * (scarcity / scarcity.max() if scarcity.max() > 0 else 1)
    high = np.log((gain / np.maximum(cost, 1e-9)).max(axis=(1, 2)).clip(1e-100))
    by_year = [np.moveaxis(values, 2, 0).copy() for values in (gain, charge)]
    low, version = high + np.log(_LEAST_PRICE), np.arange(len(gain))[:, None]
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        price = np.exp(middle)[:, None]
        best = reduce(np.maximum, (g - price * c for g, c in zip(*by_year, strict=True)))
        last = _best_place(best, job)
        year = (gain[version, last] - price[..., None] * charge[version, last]).argmax(axis=2)
        gains = best[version, last] > 0
        too_cheap = (cost[version, last, year] * gains).sum(axis=1) > money
        low, high = np.where(too_cheap, middle, low), np.where(too_cheap, high, middle)
    return np.where(gains, last, -1)


def _in_best_year(values: Floats) -> Floats:
    """The highest along the last axis, which is too short for numpy's own `max` to be quick."""
    return reduce(np.maximum, np.moveaxis(values, -1, 0))


def _best_place(values: Floats, job: Ints) -> Ints:
    """By (version, job), the first of its places that has its highest value."""
    starts = np.flatnonzero(np.r_[True, np.diff(job) > 0])
    is_best = values == np.maximum.reduceat(values, starts, axis=1)[:, job]
    return np.minimum.reduceat(np.where(is_best, np.arange(len(job)), len(job)), starts, axis=1)
