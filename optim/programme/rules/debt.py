"""The capital still owed at each year's end stays under a ceiling."""

from dataclasses import dataclass, field

import numpy as np

from optim.message import Message, marked
from optim.programme import linear
from optim.programme.financing import Financing, ledger
from optim.programme.problem import Outcome, Problem
from optim.programme.rules.rule import Rule, excesses


@dataclass(frozen=True)
class DebtCeiling(Rule):
    financing: Financing
    name: str = field(default="debt_ceiling", kw_only=True)

    def rows(self, problem: Problem) -> linear.Linear:
        """What is owed is the value, at the loan's rate, of the annuities still to pay."""
        loan, years = self.financing.loan, np.arange(problem.years)
        worth = np.r_[0, np.cumsum((1 + loan.rate) ** -np.arange(1.0, loan.term + 1))]
        to_pay = (loan.term - (years[:, None] - years)).clip(0, loan.term)
        return np.tril(loan.annuity * worth[to_pay]) @ linear.borrowed(problem) - loan.ceiling

    def violations(self, outcome: Outcome) -> list[Message]:
        debt, ceiling = ledger(self.financing, outcome).debt, self.financing.loan.ceiling
        return excesses(
            outcome, debt, ceiling, marked("{year} owes {value:,.2f}, over {limit:,.2f}")
        )
