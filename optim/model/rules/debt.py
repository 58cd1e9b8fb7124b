"""The capital still owed at each year's end stays under a ceiling."""

from dataclasses import dataclass, field

import numpy as np

from optim.message import Message, marked
from optim.model import linear
from optim.model.financing import Financing, ledger
from optim.model.problem import Problem
from optim.model.rules.rule import Rule, excesses
from optim.model.solution import Solution


@dataclass(frozen=True)
class DebtCeiling(Rule):
    financing: Financing
    name: str = field(default="debt_ceiling", kw_only=True)

    def rows(self, problem: Problem) -> linear.Linear:
        """What is owed is the value, at the loan's rate, of the annuities still to pay."""
        loan, years = self.financing.loan, np.arange(problem.years)
        worth = np.r_[0, np.cumsum((1 + loan.rate) ** -np.arange(1.0, loan.term + 1))]
        to_pay = (loan.term - (years[:, None] - years)).clip(0, loan.term)
        room = (loan.ceiling - self.financing.earlier_debt(problem.years)).clip(0)
        return np.tril(loan.annuity * worth[to_pay]) @ linear.borrowed(problem) - room

    def holds_back_works(self) -> bool:
        return False

    def violations(self, solution: Solution) -> list[Message]:
        """Earlier loans that pass the ceiling by themselves only forbid new ones."""
        debt = ledger(self.financing, solution).debt
        ceiling = np.maximum(self.financing.loan.ceiling, self.financing.earlier_debt(len(debt)))
        return excesses(
            solution, debt, ceiling, marked("{year} owes {value:,.2f}, over {limit:,.2f}")
        )
