"""Linear quantities of a plan, from which rules write their rows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from optim.arrays import Bools, Floats
from optim.model.actions import RENEW
from optim.model.problem import Problem

SLACK = -1
"""The last continuous variable. Before it come the sums borrowed, then those carried over."""


def continuous(
    years: int, borrowed: Floats | float = 0, carried: Floats | float = 0, slack: float = 0
) -> Floats:
    """One figure for each continuous variable."""
    return np.r_[np.full(years, borrowed, float), np.full(years, carried, float), slack]


@dataclass(frozen=True)
class Linear:
    """The vector  pipes·x + worksites·y + money·u + constant.

    x is 1 for a pipe's action in a year, and y counts a worksite's jobs. They are flattened by
    (action, pipe or worksite, year). u is the continuous variables.
    """

    pipes: sparse.csr_array
    worksites: sparse.csr_array
    money: Floats
    constant: Floats

    __array_ufunc__ = None  # so that `matrix @ linear` comes here, not to numpy

    def matrix(self) -> sparse.csr_array:
        """Over x, y and then u, less the slack."""
        money = sparse.csr_array(self.money[:, :SLACK])
        return sparse.hstack([self.pipes, self.worksites, money], format="csr")

    def __add__(self, other: "Linear | Floats | float") -> "Linear":
        if not isinstance(other, Linear):
            return replace(self, constant=self.constant + other)
        return Linear(
            self.pipes + other.pipes,
            self.worksites + other.worksites,
            self.money + other.money,
            self.constant + other.constant,
        )

    def __neg__(self) -> "Linear":
        return Linear(-self.pipes, -self.worksites, -self.money, -self.constant)

    def __sub__(self, other: "Linear | Floats | float") -> "Linear":
        return self + -other

    def __rmatmul__(self, matrix: Floats) -> "Linear":
        mix = sparse.csr_array(matrix)
        return Linear(mix @ self.pipes, mix @ self.worksites, mix @ self.money, mix @ self.constant)


def zeros(problem: Problem, rows: int) -> Linear:
    return Linear(
        sparse.csr_array((rows, problem.prices.size)),
        sparse.csr_array((rows, problem.setups.size)),
        np.zeros((rows, 2 * problem.years + 1)),
        np.zeros(rows),
    )


def stack(parts: Sequence[Linear]) -> Linear:
    return Linear(
        sparse.vstack([part.pipes for part in parts], format="csr"),
        sparse.vstack([part.worksites for part in parts], format="csr"),
        np.vstack([part.money for part in parts]),
        np.concatenate([part.constant for part in parts]),
    )


def planned(problem: Problem, amounts: Floats, action: int | None = None) -> Linear:
    """By year, the total of `amounts` over the pipes given `action` in it, or any action.

    `amounts` is by (pipe, year), or by (action, pipe, year).
    """
    amounts = np.broadcast_to(amounts, problem.prices.shape)
    if action is not None:
        amounts = amounts * (np.arange(len(amounts)) == action)[:, None, None]
    return replace(zeros(problem, problem.years), pipes=_yearly(amounts))


def renewed(problem: Problem, amounts: Floats) -> Linear:
    return planned(problem, amounts, RENEW)


def opened(problem: Problem, amounts: Floats) -> Linear:
    """By year, the total of `amounts` over its jobs. They are by (action, worksite, year)."""
    return replace(zeros(problem, problem.years), worksites=_yearly(amounts))


def spend(problem: Problem, actions: Bools | None = None) -> Linear:
    """By year, the cash for the `actions` marked. Default: those that the main budget pays for."""
    counted = (problem.shares_budget if actions is None else actions)[:, None, None]
    by_pipe = planned(problem, problem.prices * counted * problem.suits[..., None])
    return replace(by_pipe, worksites=_yearly(problem.setups * counted))


def failures(problem: Problem, weight: Floats) -> Linear:
    """By year, expected failures with each pipe's counted at its `weight`."""
    rows = [
        sparse.csr_array((problem.failure_change(year) * weight[:, None]).reshape(1, -1))
        for year in range(problem.years)
    ]
    by_pipe, unrenewed = sparse.vstack(rows, format="csr"), weight @ problem.expectations.failures
    return replace(zeros(problem, problem.years), pipes=by_pipe, constant=unrenewed)


def borrowed(problem: Problem) -> Linear:
    years = problem.years
    return replace(zeros(problem, years), money=np.eye(years, 2 * years + 1))


def carried(problem: Problem) -> Linear:
    """By year, the money passed to the next."""
    years = problem.years
    return replace(zeros(problem, years), money=np.eye(years, 2 * years + 1, k=years))


def _yearly(amounts: Floats) -> sparse.csr_array:
    """A row for each year, the last axis of `amounts`, which holds that year's entries."""
    amounts = amounts.reshape(-1, amounts.shape[-1])
    count, years = amounts.shape
    columns = np.arange(count * years).reshape(count, years).T.ravel()
    starts = np.arange(years + 1) * count
    rows = sparse.csr_array((amounts.T.flatten(), columns, starts), shape=(years, count * years))
    rows.eliminate_zeros()
    return rows
