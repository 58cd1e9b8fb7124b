"""Each year's works cost no more than its budget."""

from dataclasses import dataclass

from optim.arrays import Bools, Floats
from optim.problem import Outcome, Problem
from optim.rules.rule import Rows, yearly_totals

_ROUNDING = 1e-12


@dataclass(frozen=True)
class AnnualCap:
    caps: Floats
    name: str = "annual_cap"

    def allowed(self, problem: Problem) -> Bools:
        return problem.price + problem.setup[problem.worksite] <= self.caps * (1 + _ROUNDING)

    def rows(self, problem: Problem) -> Rows:
        return Rows(yearly_totals(problem.price), yearly_totals(problem.setup), self.caps)

    def violations(self, outcome: Outcome) -> list[str]:
        return [
            f"{year} spends {spend:,.2f} of a budget of {cap:,.2f}"
            for year, (spend, cap) in enumerate(
                zip(outcome.spend, self.caps, strict=True), start=outcome.problem.first_year
            )
            if spend > cap * (1 + _ROUNDING)
        ]
