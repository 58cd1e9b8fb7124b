"""The whole tree stage on a large town, beside memoised recursions for one worksite at a time.

Both find the new pipe's cost, settle the shares of set-up, and give C*, C, the failures by year and
the cost after the programme. The recursions are handed each pipe's yearly means and top count.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache, cached_property
from itertools import accumulate
from math import prod, sqrt

import numpy as np

from benchmarks import towns
from benchmarks.measure import Figure, timed
from optim.trees.shortcuts import NegativeBinomialProcess
from pipeplan.case import load_case
from pipeplan.pipeline import Chain
from pipeplan.stages.trees import grow_trees

HORIZON, YEARS, PIPES, WORKSITES = 60, 10, 50_000, 25
DISCOUNT = 1 / 1.03
Waiting = Callable[[int, int], float]


def masses(size: float, mean: float, count: int) -> list[float]:
    """Of a negative binomial count, below `count`."""
    step = mean / (size + mean)
    ratios = (step * (size + n) / (n + 1) for n in range(count - 1))
    return list(accumulate(ratios, float.__mul__, initial=(1 - step) ** size))[:count]


class Pipe:
    """A state is the number of further failures, up to `top`."""

    def __init__(
        self, means: list[float], evidence: float, top: int, failure: float, running: float
    ) -> None:
        self.means, self.evidence, self.top = means, evidence, top
        self.failure, self.running = failure, running
        self.before = [0.0, *accumulate(means)]

    def with_top(self, top: int) -> "Pipe":
        return Pipe(self.means, self.evidence, top, self.failure, self.running)

    @cached_property
    def years(self) -> list[list[tuple[float, list[float]]]]:
        """By year and count: the failures expected, and the chance of each count from there up."""
        years, top = [], self.top
        for mean, before in zip(self.means, self.before, strict=False):
            below = masses(self.evidence, before, top)
            tail, odds = 1 - sum(below), mean / (self.evidence + before)
            pooled = (before - sum(n * p for n, p in enumerate(below))) / tail if tail > 1e-9 else 0
            states = []
            for count in range(top + 1):
                size = self.evidence + (count if count < top else max(pooled, top))
                moves = masses(size, size * odds, top - count)
                states.append((size * odds, [*moves, 1 - sum(moves)]))
            years.append(states)
        return years

    def upkeep(self, year: int, count: int) -> float:
        return (self.years[year][count][0] * self.failure + self.running) * sqrt(DISCOUNT)

    def waiting(self, renewal: float) -> Waiting:
        @cache
        def cost(year: int, count: int) -> float:
            if year == HORIZON:
                return self.upkeep(year - 1, count) / (1 - DISCOUNT)
            moves = enumerate(self.years[year][count][1], start=count)
            later = sum(chance * min(renewal, cost(year + 1, n)) for n, chance in moves)
            return self.upkeep(year, count) + DISCOUNT * later

        return cost

    def states(self, is_left: Callable[[int, int], bool]) -> list[list[float]]:
        states = [[1.0] + [0.0] * self.top]
        for year in range(HORIZON):
            later = [0.0] * (self.top + 1)
            for count, mass in enumerate(states[-1]):
                if is_left(year, count):
                    for n, chance in enumerate(self.years[year][count][1], start=count):
                        later[n] += mass * chance
            states.append(later)
        return states

    def cost_when_new(self, renewal: float) -> float:
        value = self.waiting(np.inf)(0, 0)
        while value - (lower := self.waiting(renewal + value)(0, 0)) > 1e-10 * value:
            value = lower
        return value

    def may_renew(self, renewal: float) -> bool:
        coarse, interest = self.with_top(4), renewal * (1 - DISCOUNT)
        excess = sum(
            DISCOUNT**year * mass * max(coarse.upkeep(year, count) - interest, 0)
            for year, state in enumerate(coarse.states(lambda *_: True)[:-1])
            for count, mass in enumerate(state)
        )
        return excess > 1e-4 * renewal

    def falling_due(self, bare: float, share: float) -> list[tuple[float, float, float]]:
        """By year: the chance of falling due, the offer otherwise, and the year's weight."""
        cost, years = self.waiting(bare + share), []
        for year, state in enumerate(self.states(lambda *at: cost(*at) < bare + share)):
            gains = [(mass, cost(year, count) - bare) for count, mass in enumerate(state)]
            due = sum(mass for mass, gain in gains if gain >= share)
            offer = sum(mass * gain for mass, gain in gains if 0 < gain < share)
            weight = DISCOUNT**year * (due + 1e-6 * sum(state))
            years.append((due, offer * (1.15 if year else 1), weight))
        return years

    def figures(self, renewal: float) -> list[float]:
        """C*, C, the cost after the programme, and the failures in each of its years."""
        cost, kept = self.waiting(renewal), self.states(lambda *_: True)

        def mean(year: int, value: Callable[[int, int], float]) -> float:
            return sum(mass * value(year, count) for count, mass in enumerate(kept[year]))

        def best(year: int, count: int) -> float:
            return min(renewal, cost(year, count))

        waited = sum(DISCOUNT**year * mean(year, self.upkeep) for year in range(HORIZON))
        waited += DISCOUNT**HORIZON * mean(HORIZON, best)
        failures = (mean(year, lambda t, n: self.years[t][n][0]) for year in range(YEARS))
        return [best(0, 0), max(waited, cost(0, 0)), mean(YEARS, best), *failures]


def settled_shares(pipes: list[Pipe], bare: list[float], setup: float) -> list[float]:
    shares = [setup / len(pipes)] * len(pipes)
    for done in range(6):
        found = [pipe.falling_due(*rest) for pipe, *rest in zip(pipes, bare, shares, strict=True)]
        settled = []
        for own, share in enumerate(shares):
            paid = 0.0
            for year in range(HORIZON + 1):
                others = [(*one[year], shares[n]) for n, one in enumerate(found) if n != own]
                company = 1 - prod(1 - due for due, *_ in others)
                theirs = sum(due * other for due, *_, other in others) / max(company, 1e-12)
                left = max(setup - sum(offer for _, offer, *_ in others), 0)
                paid += found[own][year][2] * left * (1 - company * theirs / (share + theirs))
            paid /= sum(weight for *_, weight in found[own])
            settled.append(max((share + 2 * paid) / 3 if done % 2 else paid, 1e-3 * setup))
        shares = settled
    return shares


def worksite(pipes: list[tuple[Pipe, Pipe, float]], setup: float) -> list[list[float]]:
    """Each is given with its successor and its price. Gives its share, its successor's cost, then
    its `figures`.
    """
    shares = defaultdict[int, float](lambda: setup)
    company = [n for n, (old, _, price) in enumerate(pipes) if pipes[1:] and old.may_renew(price)]
    if len(company) > 1:
        sharing = [pipes[n] for n in company]
        bare = [price + new.cost_when_new(price + setup) for _, new, price in sharing]
        found = settled_shares([old.with_top(12) for old, *_ in sharing], bare, setup)
        shares.update(zip(company, found, strict=True))
    rows = []
    for n, (old, new, price) in enumerate(pipes):
        successor = new.cost_when_new(price + shares[n])
        rows.append([shares[n], successor, *old.figures(price + shares[n] + successor)])
    return rows


def measure() -> Iterator[Figure]:
    keys = {"model.kind": "leyp", "tree.horizon": HORIZON}
    with towns.town(PIPES) as folder:
        chain = Chain(case := load_case(folder, None, keys))
        forecast, costs, sites = stages = chain.forecast, chain.costs, chain.worksites
        setup = case.costs.worksite
        terms = case.tree, case.discount_rate, YEARS, setup
        trees, fast = timed(lambda: grow_trees(*terms, *stages, chain.priced_actions))

    def plain(process: object, pipe: int, running: float) -> Pipe:
        assert isinstance(process, NegativeBinomialProcess)
        one = process.take(np.array([pipe]))
        law = one.mean(HORIZON)[:, 0].tolist(), one.evidence.item(), one.top_count(HORIZON).item()
        return Pipe(*law, costs.failure.item(pipe), running)

    chosen = np.random.default_rng(0).choice(sites.index.max() + 1, WORKSITES, replace=False)
    sample = [np.flatnonzero(sites.index == site).tolist() for site in chosen]
    given = [
        [
            (
                plain(forecast.process, pipe, costs.running.item(pipe)),
                plain(forecast.replacement, pipe, 0),
                costs.renewal.item(pipe),
            )
            for pipe in pipes
        ]
        for pipes in sample
    ]
    theirs, slow = timed(lambda: np.vstack([worksite(pipes, setup) for pipes in given]))
    result, pipes = trees.result, np.concatenate(sample)
    costed = result.new_pipe_cost, result.tree_cost, result.wait_cost, result.cost_after
    ours = np.column_stack([trees.setup_share, *costed, result.failures])
    np.testing.assert_allclose(ours[pipes], theirs, rtol=1e-6)
    fast, slow = fast / len(ours), slow / len(pipes)
    yield Figure(
        "The whole tree stage, 60 years, LEYP, on one core",
        f"{slow / fast:.0f} times faster a pipe",
        "100",
        f"{fast * 1e6:.0f} µs against {slow * 1e6:,.0f} µs; equal to 1e-6 on {len(pipes)} pipes",
    )
