"""Where the money comes from, and a plan's accounts year by year."""

from dataclasses import dataclass

import numpy as np

from optim.arrays import Floats
from optim.model.actions import RENEW
from optim.model.solution import Solution


@dataclass(frozen=True)
class Loan:
    """Any year may borrow, and repays in `term` equal annuities from the next year on."""

    rate: float
    term: int
    ceiling: float

    @property
    def annuity(self) -> float:
        """For each unit borrowed."""
        return 1 / float(np.sum((1 + self.rate) ** -np.arange(1.0, self.term + 1)))

    def cost(self, discount_rate: float, inflation: float, years: int) -> Floats:
        """By year of borrowing: all annuities less the sum lent, discounted to the start.

        A loan cheaper than the discount rate counts as free, never as income.
        """
        worth = 1 / ((1 + discount_rate) * (1 + inflation))
        repaid = self.annuity * np.sum(worth ** np.arange(1, self.term + 1))
        return max(repaid - 1, 0) * worth ** np.arange(years)


NO_LOAN = Loan(rate=0, term=1, ceiling=0)


@dataclass(frozen=True)
class Financing:
    """Money is by year, in that year's prices.

    repair: the utility's cost of a failure, by pipe, at the start year's prices.
    grants: fixed sums. `grant_share` is the part of a renewal's price granted, by (pipe, year).
    """

    budget: Floats
    repair: Floats
    includes_repairs: bool = False
    carry_over: bool = False
    loan: Loan = NO_LOAN
    grants: Floats | float = 0.0
    grant_share: Floats | float = 0.0


@dataclass(frozen=True)
class Ledger:
    """By programme year. Annuities run on until the last loan is repaid.

    left: money at the year's end, which is carried over or else lapses. Negative is an overrun.
    """

    grants: Floats
    repairs: Floats
    annuities: Floats
    debt: Floats
    carried_in: Floats
    left: Floats


def ledger(financing: Financing, solution: Solution) -> Ledger:
    """The accounts, kept by plain arithmetic so that the audit can rely on them."""
    problem, loan = solution.problem, financing.loan
    works = solution.planned, solution.plan[solution.planned]
    share = np.broadcast_to(financing.grant_share, problem.price.shape)[works]
    share = share * (solution.action[solution.planned] == RENEW)
    grants = financing.grants + solution.by_year(share * problem.price[works])
    repairs = financing.repair @ solution.failures * problem.price_index
    annuities = np.zeros(problem.years + loan.term)
    debt, carried_in, left = np.zeros((3, problem.years))
    for year, (spend, borrowed) in enumerate(
        zip(solution.budgeted_spend, solution.borrowed, strict=True)
    ):
        annuities[year + 1 : year + 1 + loan.term] += borrowed * loan.annuity
        owed = debt[year - 1] * (1 + loan.rate) if year else 0
        debt[year] = max(owed - annuities[year] + borrowed, 0)
        carried_in[year] = max(left[year - 1], 0) if year and financing.carry_over else 0
        income = financing.budget[year] + grants[year] + borrowed + carried_in[year]
        left[year] = income - spend - annuities[year] - financing.includes_repairs * repairs[year]
    return Ledger(grants, repairs, annuities, debt, carried_in, left)
