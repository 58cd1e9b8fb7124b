"""Linear quantities of a plan, from which rules write their rows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from optim.arrays import Floats
from optim.programme.problem import Problem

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

    x and y are flattened by (pipe or worksite, year); u is the continuous variables.
    """

    pipes: sparse.csr_array
    worksites: sparse.csr_array
    money: Floats
    constant: Floats

    __array_ufunc__ = None  # so that `matrix @ linear` comes here, not to numpy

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
        sparse.csr_array((rows, problem.price.size)),
        sparse.csr_array((rows, problem.setup.size)),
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


def renewed(problem: Problem, amounts: Floats) -> Linear:
    """By year, the total of `amounts`, by (pipe, year), over the pipes renewed in it."""
    by_pipe = _yearly(np.broadcast_to(amounts, problem.price.shape))
    return replace(zeros(problem, problem.years), pipes=by_pipe)


def spend(problem: Problem) -> Linear:
    return replace(renewed(problem, problem.price), worksites=_yearly(problem.setup))


def failures(problem: Problem, weight: Floats) -> Linear:
    """By year, expected failures with each pipe's counted at its `weight`."""
    old, new = problem.expectations.failures, problem.expectations.new_failures
    rows = []
    for year in range(problem.years):
        change = np.zeros_like(old)
        change[:, : year + 1] = (new[:, year::-1] - old[:, [year]]) * weight[:, None]
        rows.append(sparse.csr_array(change.reshape(1, -1)))
    by_pipe = sparse.vstack(rows, format="csr")
    return replace(zeros(problem, problem.years), pipes=by_pipe, constant=weight @ old)


def borrowed(problem: Problem) -> Linear:
    years = problem.years
    return replace(zeros(problem, years), money=np.eye(years, 2 * years + 1))


def carried(problem: Problem) -> Linear:
    """By year, the money passed to the next."""
    years = problem.years
    return replace(zeros(problem, years), money=np.eye(years, 2 * years + 1, k=years))


def _yearly(amounts: Floats) -> sparse.csr_array:
    count, years = amounts.shape
    columns = np.arange(count * years).reshape(count, years).T.ravel()
    starts = np.arange(years + 1) * count
    return sparse.csr_array((amounts.T.ravel(), columns, starts), shape=(years, count * years))
