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
class EarlierLoan:
    """A sum borrowed before the programme. `year` is counted from its start, so it is negative."""

    year: int
    amount: float
    terms: Loan

    def annuities(self, years: int) -> Floats:
        """By year from the programme's start."""
        is_due = np.arange(years) - self.year <= self.terms.term
        return is_due * self.amount * self.terms.annuity

    def debt(self, years: int) -> Floats:
        """At each year's end: the value, at the loan's rate, of the annuities still to pay."""
        rate, term = self.terms.rate, self.terms.term
        worth = np.r_[0, np.cumsum((1 + rate) ** -np.arange(1.0, term + 1))]
        to_pay = (term + self.year - np.arange(years)).clip(0, term)
        return np.asarray(self.amount * self.terms.annuity * worth[to_pay])


@dataclass(frozen=True)
class Financing:
    """Money is by year, in that year's prices.

    repair: the utility's cost of a failure, by pipe, at the start year's prices.
    grants: fixed sums. `grant_share` is the part of a renewal's price granted, by (pipe, year).
    savings: what earlier years pass to the first.
    overrun: what committed works are allowed to cost beyond all other money.
    """

    budget: Floats
    repair: Floats
    includes_repairs: bool = False
    carry_over: bool = False
    loan: Loan = NO_LOAN
    grants: Floats | float = 0.0
    grant_share: Floats | float = 0.0
    savings: float = 0.0
    earlier_loans: tuple[EarlierLoan, ...] = ()
    overrun: Floats | float = 0.0

    @property
    def own_money(self) -> Floats:
        """By year: the budget, with the savings and any overrun."""
        return np.asarray(self.budget + self.overrun + self.savings * np.eye(len(self.budget))[0])

    def earlier_annuities(self, years: int) -> Floats:
        return sum((loan.annuities(years) for loan in self.earlier_loans), np.zeros(years))

    def earlier_debt(self, years: int) -> Floats:
        return sum((loan.debt(years) for loan in self.earlier_loans), np.zeros(years))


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
    longest = max(one.term for one in (loan, *(old.terms for old in financing.earlier_loans)))
    annuities = np.zeros(problem.years + longest)
    budget, due = financing.budget + financing.overrun, financing.earlier_annuities(len(annuities))
    debt, carried_in, left = np.zeros((3, problem.years))
    for year, (spend, borrowed) in enumerate(
        zip(solution.budgeted_spend, solution.borrowed, strict=True)
    ):
        annuities[year + 1 : year + 1 + loan.term] += borrowed * loan.annuity
        owed = debt[year - 1] * (1 + loan.rate) if year else 0
        debt[year] = max(owed - annuities[year] + borrowed, 0)
        passed_on = max(left[year - 1], 0) * financing.carry_over
        carried_in[year] = passed_on if year else financing.savings
        income = budget[year] + grants[year] + borrowed + carried_in[year]
        repaid = annuities[year] + due[year]
        left[year] = income - spend - repaid - financing.includes_repairs * repairs[year]
    debt += financing.earlier_debt(problem.years)
    return Ledger(grants, repairs, annuities + due, debt, carried_in, left)
