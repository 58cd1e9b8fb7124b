"""What a family of constraints provides, to the solver and to the audit."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import sparse

from optim.arrays import Bools, Floats
from optim.problem import Outcome, Problem


@dataclass(frozen=True)
class Rows:
    """pipes·x + worksites·y ≤ limit, where x and y are flattened by (pipe or worksite, year)."""

    pipes: sparse.csr_array
    worksites: sparse.csr_array
    limit: Floats


class Rule(Protocol):
    @property
    def name(self) -> str: ...

    def allowed(self, problem: Problem) -> Bools:
        """By (pipe, year): false where the rule alone forbids the renewal."""
        ...

    def rows(self, problem: Problem) -> Rows:
        """The rule as the solver sees it."""
        ...

    def violations(self, outcome: Outcome) -> list[str]:
        """The rule as the audit sees it. It must not use `allowed` or `rows`."""
        ...


def yearly_totals(amounts: Floats) -> sparse.csr_array:
    """One row a year, which adds up that year's column of `amounts`."""
    count, years = amounts.shape
    columns = np.arange(count * years).reshape(count, years).T.ravel()
    starts = np.arange(years + 1) * count
    return sparse.csr_array((amounts.T.ravel(), columns, starts), shape=(years, count * years))
