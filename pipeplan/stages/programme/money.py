"""Prices by year, the financing, and the rules on money."""

from dataclasses import dataclass

import numpy as np

from optim.arrays import Floats
from optim.model.financing import NO_LOAN, Financing, Loan
from optim.model.rules.budget import Budget
from optim.model.rules.debt import DebtCeiling
from optim.model.rules.rule import Rule
from optim.model.rules.spend_change import SpendChange
from optim.model.rules.water_price import Tariff, WaterPriceRise
from pipeplan.case.selection import named
from pipeplan.remarks import Remarks
from pipeplan.stages.costs import PipeCosts
from pipeplan.stages.programme.settings import ProgrammeSettings
from pipeplan.stages.selection import Selector


@dataclass(frozen=True)
class AnnualBudget:
    """By year, in that year's money; 0 where the least budget is to be sought."""

    by_year: Floats
    remarks: Remarks


def works_prices(settings: ProgrammeSettings, costs: PipeCosts, select: Selector) -> Floats:
    """By (pipe, year). Where roadworks overlap, the best discount counts."""
    discount = np.zeros((len(costs.renewal), settings.years))
    for name, roadworks in named("works.roadworks", settings.works.roadworks):
        if 0 <= (year := roadworks.year - select.inventory.start_year) < settings.years:
            pipes = select(name, roadworks.where, optional=roadworks.optional)
            discount[pipes, year] = np.maximum(discount[pipes, year], roadworks.discount)
    return np.outer(costs.renewal, settings.price_index) * (1 - discount)


def financing_of(
    settings: ProgrammeSettings, budget: Floats, costs: PipeCosts, select: Selector
) -> Financing:
    years = select.inventory.start_year + np.arange(settings.years)
    grants = np.zeros(settings.years)
    share: Floats | float = 0.0
    for name, grant in named("finance.grant", settings.finance.grant):
        during = (years >= (grant.first_year or years[0])) & (
            years <= (grant.last_year or years[-1])
        )
        grants += during * (grant.amount or 0)
        if grant.share:
            pipes = select(name, grant.where)
            share = np.minimum(share + grant.share * np.outer(pipes, during), 1)
    loan = settings.finance.loan
    return Financing(
        budget=budget,
        repair=costs.repair,
        includes_repairs=settings.budget.includes_repairs,
        carry_over=settings.budget.carry_over,
        loan=NO_LOAN if loan is None else Loan(loan.rate, loan.term, loan.debt_ceiling),
        grants=grants,
        grant_share=share,
    )


def tariff_of(settings: ProgrammeSettings) -> Tariff | None:
    water = settings.finance.water_price
    return None if water is None else Tariff(water.current, water.volume, water.current_works)


def money_rules(settings: ProgrammeSettings, financing: Financing) -> tuple[Budget, list[Rule]]:
    """The budget, and the other rules on money."""
    rules: list[Rule] = []
    if financing.loan.ceiling:
        rules.append(DebtCeiling(financing, name="finance.loan.debt_ceiling"))
    if (most := settings.budget.max_change) is not None:
        rules.append(SpendChange(most, settings.budget.previous_spend, name="budget.max_change"))
    water, tariff = settings.finance.water_price, tariff_of(settings)
    if water and tariff and water.max_rise is not None:
        name = "finance.water_price.max_rise"
        rules.append(WaterPriceRise(financing, tariff, water.max_rise, name=name))
    return Budget(financing, name="budget.annual"), rules
