"""The price of water that a plan implies rises by a limited fraction each year."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from optim.arrays import Floats
from optim.message import Message, marked
from optim.model import linear
from optim.model.financing import Financing, ledger
from optim.model.problem import Problem
from optim.model.rules.budget import annuities, own_works, repairs
from optim.model.rules.rule import Limit, excesses
from optim.model.solution import Solution


@dataclass(frozen=True)
class Tariff:
    """Today's `price` per m³ pays for `works` a year and for today's repairs, among other things.

    Whatever works, annuities and repairs cost beyond that is spread over `volume` m³ a year.
    """

    price: float
    volume: float
    works: float

    def other_costs(self, financing: Financing, problem: Problem) -> float:
        """The part of the price that no plan changes."""
        today = self.works + financing.repair @ problem.expectations.failures[:, 0]
        return float(self.price - today / self.volume)

    def prices(self, financing: Financing, solution: Solution) -> Floats:
        books = ledger(financing, solution)
        annuities = books.annuities[: solution.problem.years]
        paid = solution.spend - books.grants - solution.borrowed + annuities + books.repairs
        return self.other_costs(financing, solution.problem) + paid / self.volume


@dataclass(frozen=True)
class WaterPriceRise(Limit):
    """The year after the programme counts too, with only its annuities changed."""

    financing: Financing
    tariff: Tariff
    most: float
    allowance: float = 0.0
    name: str = field(default="water_price", kw_only=True)

    def rows(self, problem: Problem) -> linear.Linear:
        financing, tariff, same_year = self.financing, self.tariff, np.eye(problem.years)
        paid = own_works(financing, problem) + repairs(financing, problem)
        paid += linear.spend(problem, ~problem.shares_budget)
        price = (same_year / tariff.volume) @ paid + tariff.other_costs(financing, problem)
        excess = (same_year - (1 + self.most) * np.eye(problem.years, k=-1)) @ price
        excess -= (1 + self.most) * tariff.price * same_year[0]
        more = np.diff(annuities(financing, problem.years)[-2:], axis=0) / tariff.volume
        afterwards = more @ linear.borrowed(problem) - (self.most * same_year[-1:]) @ price
        afterwards += np.diff(financing.earlier_annuities(problem.years + 1))[-1] / tariff.volume
        return linear.stack([excess, afterwards]) - self.allowance

    def money(self, problem: Problem) -> Floats:
        return linear.continuous(problem.years, borrowed=self.financing.loan.ceiling)

    def violations(self, solution: Solution) -> list[Message]:
        prices = self.tariff.prices(self.financing, solution)
        last, after = ledger(self.financing, solution).annuities[len(prices) - 1 :][:2]
        prices = np.r_[prices, prices[-1] + (after - last) / self.tariff.volume]
        most = np.r_[self.tariff.price, prices[:-1]] * (1 + self.most) + self.allowance
        return excesses(
            solution, prices, most, marked("{year} needs {value:.4f} per m³, over {limit:.4f}")
        )

    def eased(self, amount: float) -> Self:
        return replace(self, allowance=self.allowance + amount)

    def shortfall(self, amount: float) -> Message:
        return marked(
            "Shortfall: {rule} would have to allow a further rise of {amount:.3g} per m³ a year.",
            rule=self.name,
            amount=amount,
        )
