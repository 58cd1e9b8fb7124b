"""The one view that `optim` has of a failure model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from math import factorial
from typing import NamedTuple, Protocol, Self

import numpy as np

from optim.arrays import Bools, Floats, Ints

_BLOCK_VALUES = 4_000_000
_LONGEST_LADDER = 24


class YearRisk(Protocol):
    """One year's risk in every state. Year t has t + 1 clocks, where there is a clock."""

    @property
    def probability(self) -> Floats:
        """By (count, clock, pipe): of at least one failure in the year."""

    @property
    def expected(self) -> Floats:
        """By (count, clock, pipe): the number of failures in the year."""

    @property
    def jumps(self) -> Floats:
        """By (k, count, pipe): the chance of k + 1 failures, given one or more. Sums to 1."""

    @property
    def ladder(self) -> Floats | None:
        """The same moves in a quicker form, if they have it and there is no clock. By (2, count
        below the top, pipe): c leads to n ≥ c with the chance ladder[0, c]·ladder[1, n]/(n - c)!.
        """


class Risk(NamedTuple):
    """A `YearRisk` made here, rather than by a model."""

    probability: Floats
    expected: Floats
    jumps: Floats
    ladder: None = None


@dataclass(frozen=True)
class PartOfRisk:
    """The `YearRisk` of some pipes."""

    whole: YearRisk
    pipes: Ints | slice

    @cached_property
    def probability(self) -> Floats:
        return self.whole.probability[..., self.pipes]

    @cached_property
    def expected(self) -> Floats:
        return self.whole.expected[..., self.pipes]

    @cached_property
    def jumps(self) -> Floats:
        return self.whole.jumps[..., self.pipes]

    @cached_property
    def ladder(self) -> Floats | None:
        return None if (ladder := self.whole.ladder) is None else ladder[..., self.pipes]


class FailureProcess(Protocol):
    """The future failures of a set of pipes, as a yearly chain on the state (count, clock).

    `count` is the number of failures since the start; `top_count` stands for that many or more.
    `clock` is 0 until the first of them, then s + 1 when the latest fell in year s. A model that
    does not care when failures fell has no clock: that axis keeps the length 1.
    """

    @property
    def has_clock(self) -> bool: ...

    def __len__(self) -> int: ...

    def take(self, pipes: Ints) -> Self:
        """The same process for some of the pipes."""
        ...

    def scaled(self, factor: Floats) -> Self:
        """The same kind of process, with each pipe's hazard times its `factor`."""
        ...

    def top_count(self, horizon: int) -> Ints:
        """For each pipe, the highest count worth telling apart: at least 1."""
        ...

    def risks(self, horizon: int, top_count: int) -> Sequence[YearRisk]:
        """One for each year below `horizon`."""
        ...


@dataclass(frozen=True)
class Altered:
    """A process that is another in all but what a subclass changes."""

    process: FailureProcess

    @property
    def has_clock(self) -> bool:
        return self.process.has_clock

    def __len__(self) -> int:
        return len(self.process)

    def take(self, pipes: Ints) -> Self:
        return replace(self, process=self.process.take(pipes))

    def scaled(self, factor: Floats) -> Self:
        return replace(self, process=self.process.scaled(factor))

    def top_count(self, horizon: int) -> Ints:
        return self.process.top_count(horizon)

    def risks(self, horizon: int, top_count: int) -> Sequence[YearRisk]:
        return self.process.risks(horizon, top_count)


class OneFailureAYear(Altered):
    """Werey's reading of a process: a year has one failure or none."""

    def risks(self, horizon: int, top_count: int) -> Sequence[YearRisk]:
        one = np.ones((1, top_count + 1, len(self)))
        risks = self.process.risks(horizon, top_count)
        return [Risk(risk.probability, risk.probability, one) for risk in risks]


@dataclass(frozen=True)
class Counted(Altered):
    """A process that tells counts apart up to `top`, whatever the tree would need."""

    top: int

    def top_count(self, horizon: int) -> Ints:
        return np.full(len(self), self.top)


def pipes_per_block(process: FailureProcess, horizon: int, top: int) -> int:
    by_state = min(top + 2, 6) if top <= _LONGEST_LADDER else top + 2
    values = horizon * (top + 1) * (top + horizon if process.has_clock else by_state)
    return max(_BLOCK_VALUES // values, 1)


def blocks(
    process: FailureProcess, horizon: int, tops: Ints | None = None
) -> Iterator[tuple[Ints, Sequence[YearRisk]]]:
    """Pipes and their risks, a few at a time so that memory stays flat."""
    tops = process.top_count(horizon) if tops is None else tops
    for top in np.unique(tops).tolist():
        pipes = np.flatnonzero(tops == top)
        for block in np.array_split(
            pipes, -(-len(pipes) // pipes_per_block(process, horizon, top))
        ):
            yield block, process.take(block).risks(horizon, top)


def initial_state(risk: YearRisk) -> Floats:
    """The probability of each (count, clock, pipe) at the start."""
    state = np.zeros(risk.expected.shape)
    state[0, 0] = 1
    return state


def advance(state: Floats, risk: YearRisk, has_clock: bool) -> Floats:
    """The probability of each (count, clock, pipe) a year later. A pipe that does not fail keeps
    its state; one that does moves up by a jump, to the newest clock. Axes may be put in front.
    """
    if (ladder := risk.ladder) is not None:
        later, (leaving, reaching) = np.empty(state.shape), ladder
        below = later[..., :-1, 0, :]
        np.multiply(_rungs(len(leaving)).T @ (state[..., :-1, 0, :] * leaving), reaching, out=below)
        ones = np.ones(len(leaving) + 1)  # a product sums short columns sooner than `sum` does
        np.maximum(ones @ state[..., 0, :] - ones[1:] @ below, 0, out=later[..., -1, 0, :])
        return later
    failing, jumps = state * risk.probability, risk.jumps
    *stacked, counts, clocks, pipes = state.shape
    later = np.zeros((*stacked, counts, clocks + has_clock, pipes))
    later[..., :clocks, :] = state - failing
    arrived, failed = np.zeros((*stacked, counts + len(jumps), pipes)), failing.sum(axis=-2)
    for more, jump in enumerate(jumps, start=1):
        arrived[..., more : more + counts, :] += jump * failed
    later[..., -1, :] += arrived[..., :counts, :]
    later[..., -1, -1, :] += arrived[..., counts:, :].sum(axis=-2)
    return later


def kept_states(risks: Sequence[YearRisk], has_clock: bool) -> list[Floats]:
    """The probability of each state by year, for a pipe that is never renewed."""
    states = [initial_state(risks[0])]
    for risk in risks:
        states.append(advance(states[-1], risk, has_clock))
    return states


def expectation(later: Floats, risk: YearRisk) -> Floats:
    """For each state, the mean of `later` over next year's states. The transpose of `advance`."""
    if (ladder := risk.ladder) is not None:
        mean, (leaving, reaching) = np.empty(later.shape), ladder
        at_top, below = later[..., -1:, 0, :], mean[..., :-1, 0, :]
        beyond = later[..., :-1, 0, :] - at_top
        beyond *= reaching
        np.multiply(_rungs(len(leaving)) @ beyond, leaving, out=below)
        below += at_top
        mean[..., -1:, 0, :] = at_top
        return mean
    probability, jumps = risk.probability, risk.jumps
    counts, clocks, _ = probability.shape
    reached = np.minimum(np.arange(1, len(jumps) + 1)[:, None] + np.arange(counts), counts - 1)
    after_failure = np.einsum("kcp,...kcp->...cp", jumps, later[..., -1, :][..., reached, :])
    quiet = later[..., :clocks, :]
    mean = after_failure[..., None, :] - quiet
    mean *= probability
    mean += quiet
    return mean


def moves_of(risk: YearRisk, weight: float = 1.0) -> Floats:
    """Their chances times `weight`, by (pipe, count, count a year later). With no clock only."""
    counts, _, pipes = risk.expected.shape
    if (ladder := risk.ladder) is None:
        return (
            weight * expectation(np.eye(counts)[..., None, None].repeat(pipes, -1), risk)[:, :, 0].T
        )
    (leaving, reaching), rungs = np.zeros((2, pipes, counts)), _rungs(counts)
    leaving[:, :-1], reaching[:, :-1] = ladder[0].T * weight, ladder[1].T
    moves = np.einsum("pc,pn->pcn", leaving, reaching)
    moves *= rungs
    moves[:, :, -1] = weight - leaving * (reaching @ rungs.T)
    return moves


@cache
def _rungs(counts: int) -> Floats:
    """By (c, n): 1/(n - c)!, or 0 below the diagonal."""
    steps = range(counts)
    return np.array([[1 / factorial(n - c) if n >= c else 0 for n in steps] for c in steps])


def mean_over(state: Floats, values: Floats | Bools) -> Floats:
    """For each pipe, `values` weighted by the probability of each state."""
    return np.einsum("csp,...csp->...p", state, values)


def expected_failures(process: FailureProcess, years: int) -> Floats:
    """By (pipe, year), if nothing is renewed."""
    failures = np.empty((len(process), years))
    for pipes, risks in blocks(process, years):
        state = initial_state(risks[0])
        for year, risk in enumerate(risks):
            failures[pipes, year] = mean_over(state, risk.expected)
            state = advance(state, risk, process.has_clock)
    return failures
