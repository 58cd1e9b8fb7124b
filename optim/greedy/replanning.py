"""What a utility spends if it plans again each year, in each of many futures."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from optim.arrays import Bools, Floats, Ints
from optim.greedy.capacities import Capacities, GreedyProblem
from optim.greedy.groups import Groups
from optim.greedy.lots import Candidates, form_lots
from optim.greedy.planner import go_down
from optim.model.actions import RENEW
from optim.model.problem import DEFERRED
from optim.simulation.draws import DrawnFailures
from optim.trees.tree import SolvedTrees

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
class ReplanningProblem(GreedyProblem):
    """In each year's money. With `steady`, the last ceiling is the sum that it limits.

    whole_price: by (action, pipe, year), before grants. Infinite where the works are forbidden.
    scarcity: by (action, year), what a unit of cash costs beyond itself.
    """

    whole_price: Floats
    scarcity: Floats
    steady: SteadySpend | None = None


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
    worth: RenewalValue, successors: Floats, price_index: Floats, problem: ReplanningProblem
) -> Floats:
    """Spend by (run, year). `successors` is by pipe, the cost of the new one and all after it."""

    def in_money(runs: slice) -> Iterator[Floats]:
        for saved, index in zip(worth.by_year(runs), price_index, strict=True):
            saved[RENEW] -= successors
            yield saved * index

    step = max(_AT_A_TIME // worth.pipes, 1)
    batches = (slice(first, min(first + step, worth.runs)) for first in range(0, worth.runs, step))
    return np.vstack([_spend(in_money(one), one.stop - one.start, problem) for one in batches])


def _spend(worth: Iterable[Floats], runs: int, problem: ReplanningProblem) -> Floats:
    """Each year takes the jobs that gain most for their cost, while they gain anything and still
    fit. `worth` is for each year, by (action, run, pipe). A pipe is offered the action that gains
    most at the price of money, then the next while any is left, and gets one at most.
    """
    actions, pipes, years = problem.price.shape
    kept, spend = np.ones((runs, pipes), dtype=bool), np.zeros((runs, years))
    capacities = Capacities(problem.ceilings, runs)
    every = np.arange(actions)[:, None], np.arange(pipes)
    for year, saved in enumerate(worth):
        now, price = slice(year, year + 1), problem.whole_price[..., year]
        if problem.steady:
            before = capacities.used[:, max(year - 1, 0), -1]
            capacities.most[:, year, -1] = problem.steady.room(year, before)
        gains = saved - price[:, None]
        offered = (gains > 0) & kept
        alone = problem.amounts(*every, now) + problem.setup_amounts(*every, now)
        for needs, room in zip(alone[0, 1:], capacities.room()[:, year].T, strict=True):
            offered &= needs[:, None] <= room[:, None]
        while offered.any():
            offers = _offers(gains, offered, problem, year)
            lots, listed, lot = form_lots(problem, offers, capacities)
            done = listed[go_down(lots, capacities)[lot] != DEFERRED]
            action, run, pipe = offers.action[done], offers.plan[done], offers.pipe[done]
            setup = -offers.setup_gain[0, done] * (np.diff(offers.job[done], prepend=-1) != 0)
            spend[:, year] += np.bincount(run, price[action, pipe] + setup, runs)
            kept[run, pipe] = False
            offered[offers.action, offers.plan, offers.pipe] = offered[:, run, pipe] = False
    return spend


def _offers(gains: Floats, offered: Bools, problem: ReplanningProblem, year: int) -> Candidates:
    """Each pipe that is still `offered` anything, with the best of those actions."""
    run, pipe = np.divmod(np.flatnonzero(offered.any(axis=0)), gains.shape[2])
    action, site = np.zeros(len(run), dtype=np.int64), problem.worksite[pipe]
    if len(gains) > 1:
        net = gains[:, run, pipe] - problem.scarcity[:, [year]] * problem.price[:, pipe, year]
        action = np.where(offered[:, run, pipe], net, -np.inf).argmax(axis=0)
    return Candidates(
        plan=run,
        job=(run * len(gains) + action) * problem.setup.shape[1] + site,
        action=action,
        pipe=pipe,
        years=slice(year, year + 1),
        gain=gains[action, run, pipe][None],
        setup_gain=-problem.setup[action, site, year][None],
    )
