"""Seeded futures of a plan, drawn from any failure process."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from optim.arrays import Floats, Ints
from optim.programme.common_error import CommonError
from optim.programme.problem import DEFERRED
from optim.trees.process import FailureProcess, YearRisk

_BLOCK_VALUES = 1_000_000
_FINER_COUNTS = 2  # the tree's top count keeps the mean, but pooling there would narrow the spread


@dataclass(frozen=True)
class Futures:
    """Failures times each of their weights, by (weight, run, year).

    Both arrays come from the same draws: until it is renewed, a pipe fails alike in both.
    """

    planned: Floats
    unrenewed: Floats


class Failures(NamedTuple):
    """The pipes that fail in one year: in which run, and how many times."""

    year: int
    pipe: Ints
    run: Ints
    times: Ints


class Protection(NamedTuple):
    """By (pipe, year), the chance that a failure gets past an earlier treatment, or the plan's."""

    already: Floats
    planned: Floats


def simulate(
    process: FailureProcess,
    replacement: FailureProcess | None,
    plan: Ints,
    weights: Floats,
    years: int,
    runs: int,
    seed: int,
    error: CommonError | None = None,
    protection: Protection | None = None,
) -> Futures:
    """`plan` has the renewals alone, and `weights` is by (weight, pipe). With no `replacement`, a
    new pipe never fails.

    Pipes fail independently, and then each failure counts for its future's draw of `error`. The
    draws for today's pipes do not depend on the plan.
    """
    old, new, before, treated = np.random.default_rng(seed).spawn(4)
    unrenewed, change = np.zeros((2, len(weights), runs, years))
    renewal = np.where(plan == DEFERRED, years, plan)
    drawn = (error or CommonError.none(len(plan), years)).draw(years, runs, seed)

    def totals(pipe: Ints, run: Ints, times: Floats) -> Floats:
        return np.array([np.bincount(run, weight[pipe] * times, runs) for weight in weights])

    for year, pipe, run, times in draw_failures(process, years, runs, old):
        factor, left = drawn.factor(year, pipe, run), times
        if protection:
            times = before.binomial(times, protection.already[pipe, year])
            left = treated.binomial(times, protection.planned[pipe, year])
        unrenewed[..., year] += totals(pipe, run, times * factor)
        avoided = times - left * (renewal[pipe] > year)
        gone = np.flatnonzero(avoided)
        change[..., year] -= totals(pipe[gone], run[gone], avoided[gone] * factor[gone])
    if replacement is not None:
        for laid in np.unique(plan[plan != DEFERRED]).tolist():
            pipes = np.flatnonzero(plan == laid)
            for age, pipe, run, times in draw_failures(
                replacement.take(pipes), years - laid, runs, new
            ):
                counted = times * drawn.shared[run, laid + age]
                change[..., laid + age] += totals(pipes[pipe], run, counted)
    return Futures((unrenewed + change).clip(0), unrenewed)


def shortfalls(excess: Floats, headroom: Floats, carry_over: bool) -> Floats:
    """By (run, year), the money lacking at the year's end when repairs exceed their expected cost
    by `excess`. With carry-over, a year's excess or saving stays in every later balance.
    """
    return ((excess.cumsum(axis=1) if carry_over else excess) - headroom).clip(0)


def draw_failures(
    process: FailureProcess, years: int, runs: int, random: np.random.Generator
) -> Iterator[Failures]:
    """A few pipes at a time, so that memory stays flat."""
    tops = process.top_count(years) * _FINER_COUNTS
    for top in np.unique(tops).tolist():
        pipes = np.flatnonzero(tops == top)
        states = years * (top + 1) * (top + (years if process.has_clock else 2))
        size = max(_BLOCK_VALUES // max(runs, states // 4), 1)
        for block in np.split(pipes, range(size, len(pipes), size)):
            risks = process.take(block).risks(years, top)
            for failures in _draw_block(risks, process.has_clock, runs, random):
                yield failures._replace(pipe=block[failures.pipe])


def _draw_block(
    risks: Sequence[YearRisk], has_clock: bool, runs: int, random: np.random.Generator
) -> Iterator[Failures]:
    """Most pipes never fail, so one draw dates the first failure. Only then is a state followed.

    The arrays below have an entry for each (pipe, run) that ever fails, in order of first failure.
    So `ends[year]` of them have failed before the year, and those up to `ends[year + 1]` start to.
    """
    pipe, run, ends = _first_failures(risks, runs, random)
    count, clock = np.zeros((2, len(pipe)), dtype=np.int64)
    for year, risk in enumerate(risks):
        probability, expected, jumps = risk.probability, risk.expected, risk.jumps
        counts, clocks, pipes = probability.shape
        before, until = ends[year], ends[year + 1]
        state = (count[:until] * clocks + clock[:until]) * pipes + pipe[:until]
        again = random.random(before) < probability.ravel()[state[:before]]
        failing = np.r_[np.flatnonzero(again), np.arange(before, until)]
        column = count[failing] * pipes + pipe[failing]
        jumps = np.broadcast_to(jumps, (len(jumps), counts, pipes)).reshape(len(jumps), -1)
        further = _choose(jumps, column, random)
        count[failing] = np.minimum(count[failing] + 1 + further, counts - 1)
        clock[failing] = (year + 1) * has_clock

        state = state[failing]
        wanted = expected.ravel()[state] / probability.ravel()[state] - 1
        drawn = (np.arange(len(jumps)) @ jumps)[column]
        times = 1 + _with_mean(further, drawn, wanted.clip(0), random)
        yield Failures(year, pipe[failing], run[failing], times)


def _first_failures(
    risks: Sequence[YearRisk], runs: int, random: np.random.Generator
) -> tuple[Ints, Ints, Ints]:
    """Each (pipe, run) that fails at all, by year of first failure, and where each year starts."""
    failed_by = 1 - np.cumprod([1 - risk.probability[0, 0] for risk in risks], axis=0)
    draws = random.random((failed_by.shape[1], runs))
    cell = np.flatnonzero(draws < failed_by[-1, :, None])
    pipe, run = np.divmod(cell, runs)
    draws = draws.ravel()[cell]
    year = np.zeros(len(cell), dtype=np.int16)
    for chance in failed_by[:-1]:
        year += draws >= chance[pipe]
    order = np.argsort(year, kind="stable")
    return pipe[order], run[order], np.searchsorted(year[order], np.arange(len(risks) + 1))


def _choose(chances: Floats, column: Ints, random: np.random.Generator) -> Ints:
    """A row of `chances` for each entry of `column`, drawn with that column's probabilities."""
    row = np.zeros(len(column), dtype=np.int64)
    left, draws = np.arange(len(column)), random.random(len(column))
    for chance in chances[:-1]:
        draws = draws - chance[column[left]]
        beyond = np.flatnonzero(draws >= 0)
        if not len(beyond):
            break
        left, draws = left[beyond], draws[beyond]
        row[left] += 1
    return row


def _with_mean(counts: Ints, mean: Floats, wanted: Floats, random: np.random.Generator) -> Ints:
    """Thin or top up `counts`: a process's jumps stop at its top count, and ignore its clock."""
    fewer = np.flatnonzero((wanted < mean) & (counts > 0))
    counts[fewer] = random.binomial(counts[fewer], wanted[fewer] / mean[fewer])
    more = np.flatnonzero(wanted > mean + 1e-9)
    counts[more] += random.poisson((wanted - mean)[more])
    return counts
