"""Many versions of one scheduling problem, each planned greedily."""

from dataclasses import dataclass
from functools import reduce
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from optim.arrays import Floats, Ints
from optim.greedy.groups import Groups, ranked
from optim.model.problem import DEFERRED

_ROUNDING = 1 + 1e-9
_AT_A_TIME = 256
_HALVINGS, _LEAST_PRICE = 10, 1e-4  # the least, as a part of the best gain for cost


@dataclass(frozen=True)
class GreedyProblem:
    """What all versions share. Money is at a price level of 1.

    job: by pipe, numbered from 0. Those of a job that are chosen share its year and its set-up.
    price, setup: by (pipe, year) and by (job, year).
    budget: by job, the row of `funds`, which is by (budget, year), that pays for it.
    least_metres, most_metres: by year. Works that gain nothing are taken only to reach the least.
    scarcity: by year, what a unit of money is worth there, up to a factor.
    """

    job: Ints
    length: Floats
    price: Floats
    setup: Floats
    budget_index: Ints
    funds: Floats
    carry_over: bool
    least_metres: Floats
    most_metres: Floats
    scarcity: Floats
    shortest_job: float = 0.0


def quick_plans(market: GreedyProblem, gain: Floats, setup_gain: Floats, level: Floats) -> Ints:
    """By (version, pipe), its year or `DEFERRED`.

    Lots are taken by gain for cost, each in the year that suits it best among those with room.
    gain: by (version, pipe, year), and minus infinity where the works are not allowed.
    setup_gain: by (version, job, year). `level` multiplies each version's prices.
    """
    funds = market.funds / level[:, None, None] * _ROUNDING
    lots = _lots(market, gain, setup_gain, funds)
    queue = np.flatnonzero(lots.ratio > (-np.inf if market.least_metres.any() else 0))
    ends = np.searchsorted(lots.version[queue], np.arange(1, len(gain)))
    year = np.full(len(lots.pipe), DEFERRED)
    for own, money in zip(np.split(queue, ends), funds, strict=True):
        taken = _take(market, lots, own[ranked(lots.ratio[own])], money.tolist())
        year[list(taken)] = list(taken.values())
    plans = np.full(gain.shape[:2], DEFERRED)
    plans[lots.version, lots.pipe] = year[np.maximum(lots.lead, np.arange(len(year)))]
    return plans


def benefits(market: GreedyProblem, plans: Ints, gain: Floats, setup_gain: Floats) -> Floats:
    """By version, of its own plan."""
    version, pipe = np.nonzero(plans != DEFERRED)
    year, opened = plans[version, pipe], np.zeros(setup_gain.shape, dtype=bool)
    opened[version, market.job[pipe], year] = True
    works = np.bincount(version, gain[version, pipe, year], len(plans))
    return np.asarray(works + (setup_gain * opened).sum(axis=(1, 2)))


class _Lots(NamedTuple):
    """By place, or by (year, place). Each job of each version has its pipes together, the best
    first.

    A job's lead is the run of its first pipes that gains most for its cost with the set-up, with
    any more that are worth their money. It stands at the last of them, `lead`, and the others rank
    at minus infinity. Each pipe after it is a lot of its own.
    """

    version: Ints
    pipe: Ints
    lead: Ints
    ratio: Floats
    gain: Floats
    price: Floats
    length: Floats


def _take(
    market: GreedyProblem, lots: _Lots, queue: Ints, funds: list[list[float]]
) -> dict[int, int]:
    """The year of each lot that is taken, by place, going down one version's `queue`.

    Room only shrinks, so the years that cannot suit a lot are struck out for many lots at a time.
    """
    least, most = market.least_metres.tolist(), market.most_metres.tolist()
    metres, taken = [0.0] * len(least), dict[int, int]()
    room = list(map(_saved_up, funds)) if market.carry_over else funds
    for start in range(0, len(queue), _AT_A_TIME):
        places = queue[start : start + _AT_A_TIME]
        budget_indices = market.budget_index[market.job[lots.pipe[places]]]
        gain, price = lots.gain.T[places], lots.price.T[places]
        suits = (price <= np.array(room)[budget_indices]) & (
            gain > np.where(np.less(metres, least), -np.inf, 0)
        )
        rows = np.flatnonzero(suits.any(axis=1))
        places, gain = places[rows], np.where(suits, gain, -np.inf)[rows]
        best_first = np.argsort(-gain, axis=1, kind="stable")
        columns = places, lots.lead[places], budget_indices[rows], lots.length[places], price[rows]
        counts = suits[rows].sum(axis=1), (gain > 0).sum(axis=1)
        for place, lead, budget_index, length, prices, years, suited, gaining in zip(
            *(column.tolist() for column in (*columns, best_first, *counts)), strict=True
        ):
            for rank in range(suited):
                year = years[rank]
                if (
                    prices[year] <= room[budget_index][year]
                    and (place == lead or taken.get(lead) == year)
                    and metres[year] + length <= most[year]
                    and (rank < gaining or metres[year] < least[year])
                ):
                    taken[place] = year
                    metres[year] += length
                    funds[budget_index][year] -= prices[year]
                    if market.carry_over:
                        room[budget_index] = _saved_up(funds[budget_index])
                    break
    return taken


def _saved_up(funds: list[float]) -> list[float]:
    """What each year can spend, with what earlier ones left, and leave no later one short."""
    return list(accumulate(list(accumulate(funds))[::-1], min))[::-1]


def _lots(market: GreedyProblem, gain: Floats, setup_gain: Floats, funds: Floats) -> _Lots:
    version, pipe, own_ratio = _places(market, gain, setup_gain)
    job, place = market.job[pipe], np.arange(len(pipe))
    jobs = Groups.of(version * len(market.setup) + job)
    gain = _by_year(gain, version, pipe)
    price, length, barred = market.price.T.take(pipe, axis=1), market.length[pipe], np.isinf(gain)
    run_gain = jobs.running(np.where(barred, 0, gain)) + _by_year(setup_gain, version, job)
    run_price = jobs.running(price) + market.setup.T.take(job, axis=1)
    run_length = jobs.running(length)
    most = funds.cumsum(axis=2) if market.carry_over else funds
    impossible = run_price > _by_year(most, version, market.budget_index[job])
    impossible |= run_length * _ROUNDING < market.shortest_job
    if barred.any():
        impossible |= jobs.running(barred) > 0
    run_gain[impossible] = -np.inf
    run_ratio = (run_gain / np.maximum(run_price, 1e-9)).max(axis=0)

    runs = _Runs(version, jobs.number, run_gain, run_price, run_ratio)
    lead = jobs.first_best(run_ratio)
    worthwhile = _worthwhile(runs, market.scarcity, funds.sum(axis=(1, 2)))
    np.maximum.at(lead, jobs.number[worthwhile], worthwhile)
    lead = lead[jobs.number]
    leads, best = place == lead, run_ratio[lead]
    return _Lots(
        version=version,
        pipe=pipe,
        lead=lead,
        ratio=np.where(leads, best, np.where(place > lead, np.minimum(own_ratio, best), -np.inf)),
        gain=np.where(leads, run_gain, gain),
        price=np.where(leads, run_price, price),
        length=np.where(leads, run_length, length),
    )


def _places(market: GreedyProblem, gain: Floats, setup_gain: Floats) -> tuple[Ints, Ints, Floats]:
    """By place: its version, its pipe, and that pipe's best gain for cost. A job in which nothing
    gains has no place, unless a least length may call for it.
    """
    ratio = _in_best_year(gain / np.maximum(market.price, 1e-9))
    wanted = (_in_best_year(setup_gain) > 0) | market.least_metres.any()
    version, pipe = np.nonzero(ratio > 0)
    wanted[version, market.job[pipe]] = True
    version, pipe = np.nonzero(wanted[:, market.job])
    order = ranked(ratio[version, pipe], within=version * len(market.setup) + market.job[pipe])
    version, pipe = version[order], pipe[order]
    return version, pipe, ratio[version, pipe]


class _Runs(NamedTuple):
    """A job's pipes up to each place. `gain` and `cost` are by (year, place)."""

    version: Ints
    job: Ints
    gain: Floats
    cost: Floats
    ratio: Floats


def _worthwhile(runs: _Runs, scarcity: Floats, money: Floats) -> Ints:
    """The place where each job's best run ends, once money has the price at which all the best
    runs of its version use it up. A job that then gains nothing has none.
    """
    charge = runs.cost * (scarcity[:, None] / scarcity.max() if scarcity.max() > 0 else 1)
    high = np.full(len(money), 1e-100)
    np.maximum.at(high, runs.version, runs.ratio)
    high = np.log(high)
    low, places = high + np.log(_LEAST_PRICE), np.flatnonzero(runs.ratio > 0)
    gain, charge = runs.gain.take(places, axis=1), charge.take(places, axis=1)
    for _ in range(_HALVINGS):
        middle, version = (low + high) / 2, runs.version[places]
        net = gain - np.exp(middle)[version] * charge
        best = net.max(axis=0)
        ends = Groups.of(runs.job[places]).first_best(best)
        ends = ends[best[ends] > 0]
        last, year = places[ends], net.T[ends].argmax(axis=1)
        too_cheap = np.bincount(version[ends], runs.cost[year, last], len(money)) > money
        low, high = np.where(too_cheap, middle, low), np.where(too_cheap, high, middle)
        if too_cheap.any():  # the price only rises from here, so what gains nothing never will
            kept = np.flatnonzero((best > 0) | ~too_cheap[version])
            places, gain, charge = places[kept], gain.take(kept, axis=1), charge.take(kept, axis=1)
    return last


def _by_year(values: Floats, version: Ints, row: Ints) -> Floats:
    """`values[version, row].T`, sooner and laid out by year."""
    flat = values.reshape(-1, values.shape[2])
    return flat.take(version * values.shape[1] + row, axis=0).T.copy()


def _in_best_year(values: Floats) -> Floats:
    """The highest along the last axis, which is too short for numpy's own `max` to be quick."""
    return reduce(np.maximum, np.moveaxis(values, -1, 0))
