"""Each year's outgoings are covered by its budget, grants, loans and money carried over."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from optim.arrays import Bools, Floats
from optim.message import Message, marked
from optim.model import linear
from optim.model.actions import RENEW
from optim.model.financing import Financing, ledger
from optim.model.problem import Problem
from optim.model.rules.rule import Limit, exceeds, excesses, rounded_up
from optim.model.solution import Solution


@dataclass(frozen=True)
class Budget(Limit):
    """Annuities that outlast the programme must fit within its last budget."""

    financing: Financing
    name: str = field(default="budget", kw_only=True)

    def allowed(self, problem: Problem, action: int = RENEW) -> Bools:
        if not problem.shares_budget[action]:
            return super().allowed(problem, action)
        financing = self.financing
        income = financing.own_money + financing.grants + financing.loan.ceiling
        most = np.cumsum(income) if financing.carry_over else income
        price = problem.prices[action] * (1 - financing.grant_share * (action == RENEW))
        own = price + problem.setups[action, problem.worksite]
        return own <= most * (1 + 1e-12)

    def rows(self, problem: Problem) -> linear.Linear:
        financing, years = self.financing, problem.years
        rows = own_works(financing, problem) - financing.own_money
        if financing.includes_repairs:
            rows += repairs(financing, problem)
        if financing.carry_over:
            rows += (np.eye(years) - np.eye(years, k=-1)) @ linear.carried(problem)
        if not (financing.loan.ceiling or financing.earlier_loans):
            return rows
        afterwards = annuities(financing, years)[-1:] @ linear.borrowed(problem)
        room = financing.budget[-1] - financing.earlier_annuities(years + 1)[-1]
        return linear.stack([rows, afterwards - room])

    def money(self, problem: Problem) -> Floats:
        financing = self.financing
        income = financing.own_money + financing.grants + financing.loan.ceiling
        carried = np.cumsum(income) * financing.carry_over
        return linear.continuous(problem.years, financing.loan.ceiling, carried)

    def violations(self, solution: Solution) -> list[Message]:
        financing, years = self.financing, solution.problem.years
        books = ledger(financing, solution)
        income = financing.budget + books.grants + solution.borrowed + books.carried_in
        income += financing.overrun
        breaches = excesses(
            solution,
            income - books.left,
            income,
            marked("{year} pays {value:,.2f} of {limit:,.2f}"),
        )
        if exceeds(books.annuities[years:].max(), financing.budget[-1]):
            breaches.append(marked("annuities after the programme exceed its last budget"))
        if solution.borrowed.min() < 0 or exceeds(solution.borrowed.max(), financing.loan.ceiling):
            breaches.append(marked("a loan is negative, or above the debt ceiling"))
        return breaches

    def eased(self, amount: float) -> Self:
        return replace(
            self, financing=replace(self.financing, budget=self.financing.budget + amount)
        )

    def shortfall(self, amount: float) -> Message:
        return marked(
            "Shortfall: {rule} would have to allow {amount:,.0f} more a year.",
            rule=self.name,
            amount=rounded_up(amount),
        )


def own_works(financing: Financing, problem: Problem) -> linear.Linear:
    """By year, what works take from the utility's own funds: net of grants and loans."""
    own = linear.spend(problem) - financing.grants + financing.earlier_annuities(problem.years)
    if np.any(financing.grant_share):
        own -= linear.renewed(problem, problem.price * financing.grant_share)
    if financing.loan.ceiling:
        flows = annuities(financing, problem.years)[:-1] - np.eye(problem.years)
        own += flows @ linear.borrowed(problem)
    return own


def repairs(financing: Financing, problem: Problem) -> linear.Linear:
    return np.diag(problem.price_index) @ linear.failures(problem, financing.repair)


def annuities(financing: Financing, years: int) -> Floats:
    """By (year paid, year borrowed), up to the first year after the programme."""
    since = np.arange(years + 1)[:, None] - np.arange(years)
    return ((since >= 1) & (since <= financing.loan.term)) * financing.loan.annuity
