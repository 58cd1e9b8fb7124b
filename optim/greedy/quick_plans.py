"""Many versions of one scheduling problem, each planned greedily."""

from dataclasses import dataclass
from functools import reduce

import numpy as np

from optim.arrays import Floats, Ints
from optim.greedy.capacities import Capacities, GreedyProblem
from optim.greedy.groups import Groups
from optim.greedy.lots import Candidates, Runs, form_lots
from optim.greedy.planner import go_down
from optim.model.problem import DEFERRED

_ROUNDING = 1 + 1e-9
_HALVINGS, _LEAST_PRICE = 10, 1e-4  # the least, as a part of the best gain for cost


@dataclass(frozen=True)
class QuickProblem(GreedyProblem):
    """What all versions share, at a price level of 1. Each pipe is offered one action, numbered 0,
    and each worksite makes one job at most.

    funds: all the money of the programme.
    least_metres: by year. Works that gain nothing are taken only to reach it.
    scarcity: by year, what a unit of money is worth there, up to a factor.
    """

    funds: float
    least_metres: Floats
    scarcity: Floats
    shortest_job: float = 0.0


def quick_plans(problem: QuickProblem, gain: Floats, setup_gain: Floats, level: Floats) -> Ints:
    """By (version, pipe), its year or `DEFERRED`.

    gain: by (version, pipe, year), and minus infinity where the works are not allowed.
    setup_gain: by (version, worksite, year). `level` multiplies each version's prices.
    """
    capacities = Capacities(problem.ceilings, len(level))
    in_money = [ceiling.is_money for ceiling in problem.ceilings]
    capacities.most *= np.where(in_money, 1 / level[:, None, None], 1) * _ROUNDING
    candidates = _candidates(problem, gain, setup_gain)
    lots, listed, lot = form_lots(
        problem,
        candidates,
        capacities,
        at_a_loss=bool(problem.least_metres.any()),
        longer=lambda runs: _worthwhile(runs, problem.scarcity, problem.funds / level * _ROUNDING),
    )
    year = go_down(lots, capacities, least_metres=problem.least_metres)
    plans = np.full(gain.shape[:2], DEFERRED)
    plans[candidates.plan[listed], candidates.pipe[listed]] = year[lot]
    return plans


def benefits(problem: QuickProblem, plans: Ints, gain: Floats, setup_gain: Floats) -> Floats:
    """By version, of its own plan."""
    version, pipe = np.nonzero(plans != DEFERRED)
    year, opened = plans[version, pipe], np.zeros(setup_gain.shape, dtype=bool)
    opened[version, problem.worksite[pipe], year] = True
    works = np.bincount(version, gain[version, pipe, year], len(plans))
    return np.asarray(works + (setup_gain * opened).sum(axis=(1, 2)))


def _candidates(problem: QuickProblem, gain: Floats, setup_gain: Floats) -> Candidates:
    """A job in which nothing gains is left out, unless a least length may call for it."""
    wanted = (_in_best_year(setup_gain) > 0) | problem.least_metres.any()
    version, pipe = np.nonzero(_in_best_year(gain) > 0)
    wanted[version, problem.worksite[pipe]] = True
    version, pipe = np.nonzero(wanted[:, problem.worksite])
    site = problem.worksite[pipe]
    return Candidates(
        plan=version,
        job=version * wanted.shape[1] + site,
        action=np.zeros_like(pipe),
        pipe=pipe,
        years=slice(0, gain.shape[2]),
        gain=_by_year(gain, version, pipe),
        setup_gain=_by_year(setup_gain, version, site),
        shortest=np.full(len(pipe), problem.shortest_job),
    )


def _worthwhile(runs: Runs, scarcity: Floats, money: Floats) -> Ints:
    """The place where each job's best run ends, once money has the price at which all the best
    runs of its version use it up. A job that then gains nothing has none.
    """
    charge = runs.cost * (scarcity[:, None] / scarcity.max() if scarcity.max() > 0 else 1)
    high = np.full(len(money), 1e-100)
    np.maximum.at(high, runs.plan, runs.ratio)
    high = np.log(high)
    low, places = high + np.log(_LEAST_PRICE), np.flatnonzero(runs.ratio > 0)
    gain, charge = runs.gain.take(places, axis=1), charge.take(places, axis=1)
    for _ in range(_HALVINGS):
        middle, version = (low + high) / 2, runs.plan[places]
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
