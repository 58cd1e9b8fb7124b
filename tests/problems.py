"""Random scheduling problems, and their plans valued by plain loops."""

from itertools import product

import numpy as np

from optim.greedy.capacities import GreedyProblem
from optim.model.financing import Financing
from optim.model.problem import DEFERRED, Expectations, Problem
from optim.model.rules.budget import Budget
from optim.model.rules.rule import Ceiling


def random_problem(rng, pipes=6, worksites=3, years=3):
    discount = 1.04 ** -np.arange(years)
    failures = rng.gamma(0.8, 0.3, (pipes, 1)) * rng.uniform(0.8, 1.3, (pipes, years))
    upkeep = failures * 60 * discount
    price = rng.uniform(10, 100, (pipes, 1)).round()
    return Problem(
        first_year=2020,
        worksite=rng.integers(0, worksites, pipes),
        length=price[:, 0] * rng.uniform(1, 2, pipes),
        price=price.repeat(years, axis=1),
        setup=np.full((worksites, years), float(rng.integers(0, 25))),
        expectations=Expectations(
            committed_cost=upkeep.cumsum(axis=1) - upkeep,
            deferred_cost=upkeep.sum(axis=1) + price[:, 0] * rng.uniform(0.5, 1.4, pipes),
            failures=failures,
            new_failures=rng.uniform(0, 0.05, (pipes, years)),
            discount=discount,
        ),
        price_index=np.ones(years),
        borrowing_cost=np.zeros(years),
    )


def capped(problem, caps, **financing):
    return Budget(
        Financing(np.full(problem.years, caps, float), np.full(problem.pipes, 20.0), **financing)
    )


def every_plan(problem):
    """Each plan that opens no worksite twice."""
    for plan in product(range(DEFERRED, problem.years), repeat=problem.pipes):
        openings = {(w, y) for w, y in zip(problem.worksite, plan, strict=True) if y != DEFERRED}
        if len(openings) == len({site for site, _ in openings}):
            yield np.array(plan)


def figures(problem, plan):
    """Spend by year, expected cost, and expected failures."""
    expectations, spend, cost, failures, opened = (
        problem.expectations,
        [0.0] * problem.years,
        0,
        0,
        set(),
    )
    for pipe, year in enumerate(plan):
        if year == DEFERRED:
            cost += expectations.deferred_cost[pipe]
            failures += sum(expectations.failures[pipe])
            continue
        site = problem.worksite[pipe]
        spend[year] += problem.price[pipe, year] + (site not in opened) * problem.setup[site, year]
        opened.add(site)
        cost += expectations.committed_cost[pipe, year]
        failures += sum(expectations.failures[pipe, :year])
        failures += sum(expectations.new_failures[pipe, : problem.years - year])
    return (
        np.array(spend),
        cost + np.dot(spend, expectations.discount / problem.price_index),
        failures,
    )


def yearly_funds(problem, caps):
    """Plain yearly budgets, for a ranking to follow."""
    prices = problem.prices, problem.setups
    return GreedyProblem(problem.worksite, problem.length, *prices, [Ceiling(*prices, caps)])
