"""Seeded failures of any process, in many futures at once."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from optim.arrays import Floats, Ints
from optim.trees.process import FailureProcess, YearRisk
from optim.trees.shortcuts import NegativeBinomialProcess

_BLOCK_VALUES = 1_000_000
_FINER_COUNTS = 2  # the tree's top count keeps the mean, but pooling there would narrow the spread
_PIPES_AT_A_TIME, _FAILURES_AT_A_TIME = 10_000, 40_000
_MOST_A_YEAR = 3.0  # failures of one pipe that are worth drawing one by one
_SMALL_CLUSTER = 4


class DrawnFailures(NamedTuple):
    """Which pipe fails so many `times`, in which year of which run. The three may recur."""

    year: Ints
    pipe: Ints
    run: Ints
    times: Ints


def draw_failures(
    process: FailureProcess, years: int, runs: int, random: np.random.Generator
) -> Iterator[DrawnFailures]:
    """A few pipes at a time, so that memory stays flat."""
    everyone = np.arange(len(process))
    if not isinstance(process, NegativeBinomialProcess):
        yield from _by_chain(process, everyone, years, runs, random)
        return
    for part in np.array_split(everyone, 1 + len(everyone) // _PIPES_AT_A_TIME):
        mean, evidence = process.take(part).mean(years), process.evidence[part]
        total = mean.sum(axis=0)
        is_rare = total * np.maximum(1, 0.1 / evidence) < _MOST_A_YEAR * years
        rare = np.flatnonzero(is_rare)
        batch = np.cumsum(total[rare]) * runs // _FAILURES_AT_A_TIME
        for some in np.split(rare, np.flatnonzero(np.diff(batch)) + 1):
            failures = _by_clusters(mean[:, some], evidence[some], runs, random)
            yield failures._replace(pipe=part[some][failures.pipe])
        yield from _by_chain(process, part[~is_rare], years, runs, random)


def _by_clusters(
    mean: Floats, evidence: Floats, runs: int, random: np.random.Generator
) -> DrawnFailures:
    """A negative binomial count is a sum of clusters. Those of k failures number a Poisson count of
    mean evidence·step^k/k, where step = total/(evidence + total). Each cluster falls in any run,
    and each failure in a year in proportion to `mean`, which is by (year, pipe).

    Large clusters are drawn too often, from a geometric law, and then thinned.
    """
    so_far = mean.cumsum(axis=0) + 1e-300
    step = so_far[-1] / (evidence + so_far[-1])
    sizes = np.arange(1, _SMALL_CLUSTER + 2)
    rate = runs * evidence * step ** sizes[:, None] / sizes[:, None]
    rate[-1] /= 1 - step
    clusters = random.poisson(rate)
    pipe = np.tile(np.arange(len(step)), len(sizes)).repeat(clusters.ravel())
    size = sizes.repeat(clusters.sum(axis=1))
    large = slice(len(size) - clusters[-1].sum(), None)
    size[large] += random.geometric(1 - step[pipe[large]]) - 1
    size[large] *= random.random(len(size[large])) * size[large] < sizes[-1]
    cluster = np.arange(len(size)).repeat(size)
    pipe, run = pipe[cluster], random.integers(runs, size=len(size))[cluster]
    year = _search(so_far / so_far[-1], pipe, random.random(len(pipe)))
    return DrawnFailures(year, pipe, run, np.ones(len(pipe), dtype=np.int64))


def _search(bounds: Floats, column: Ints, draws: Floats) -> Ints:
    """For each draw, the first row of its column of `bounds` that is above it: a bisection."""
    bits = (len(bounds) - 1).bit_length()
    table = np.ones((bounds.shape[1], 1 << bits))
    table[:, : len(bounds)] = bounds.T
    place, flat = column << bits, table.ravel()
    for bit in reversed(range(bits)):
        place += (draws >= flat[(1 << bit) - 1 :].take(place)) * (1 << bit)
    return place & ((1 << bits) - 1)


def _by_chain(
    process: FailureProcess, which: Ints, years: int, runs: int, random: np.random.Generator
) -> Iterator[DrawnFailures]:
    if not len(which):
        return
    tops = process.take(which).top_count(years) * _FINER_COUNTS
    for top in np.unique(tops).tolist():
        pipes = which[tops == top]
        states = years * (top + 1) * (top + (years if process.has_clock else 2))
        size = max(_BLOCK_VALUES // max(runs, states // 4), 1)
        for block in np.split(pipes, range(size, len(pipes), size)):
            risks = process.take(block).risks(years, top)
            for failures in _draw_block(risks, process.has_clock, runs, random):
                yield failures._replace(pipe=block[failures.pipe])


def _draw_block(
    risks: Sequence[YearRisk], has_clock: bool, runs: int, random: np.random.Generator
) -> Iterator[DrawnFailures]:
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
        yield DrawnFailures(np.full(len(failing), year), pipe[failing], run[failing], times)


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
