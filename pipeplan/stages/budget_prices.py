"""The trees with a price on each year's budget, so that waiting is worth only what later budgets
can pay for. Only the pipes that ever gain by works take part, which keeps a new budget cheap.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from optim.arrays import Floats, Ints
from optim.model.expectations import Expectations
from optim.model.financing import Financing
from optim.model.later_money import LaterMoney
from optim.model.solution import Solution
from optim.trees.budget_prices import budget_prices
from optim.trees.process import expected_failures
from optim.trees.result import costs_after
from optim.trees.sample import TreeSample
from optim.trees.tree import BudgetPrices, Tree
from pipeplan.case.sections.planning import After
from pipeplan.language import tr
from pipeplan.remarks import Remarks
from pipeplan.stages.trees import Trees

_NEGLIGIBLE = 1e-4  # a gain over never renewing, as a part of the renewal's price
_FEW = 50  # competing pipes: with no more, one job can move the prices, and a solve is quick
_TOLERANCE, _TOLERANCE_IF_FEW = 1e-3, 1e-5  # of the long-run cost


@dataclass(frozen=True)
class PricedBudget:
    """after: `budget.after` as a figure; infinite where unlimited.
    contenders: the pipes that compete for money.
    """

    after: float
    prices: BudgetPrices
    candidate_pipes: Ints
    expectations: Expectations
    remarks: Remarks

    def expectations_of(self, tree: Tree, failures: Floats | None = None) -> Expectations:
        """Those of some pipes, perhaps altered, with the budget's prices as they are. Their
        `failures` by (pipe, year) may be given, if known; their successors' are then left at 0.
        """
        horizon, years = self.prices.price.shape[1] - 1, len(self.expectations.discount)
        new: Floats = np.zeros((len(tree.process), years))
        if failures is None:
            failures = expected_failures(tree.process, years)
            new = new if tree.replacement is None else expected_failures(tree.replacement, years)
        successors = tree.new_pipe_cost(horizon)
        after = costs_after(replace(tree, prices=self.prices), horizon, years, successors)
        return Expectations.of(tree.costs, failures, new, successors, *after)


def price_budget(
    after: After | None, financing: Financing, own: Sequence[Floats], inflation: float, trees: Trees
) -> PricedBudget:
    """`own` has the budgets, by year, of the actions with a budget of their own."""
    tree, result, years = trees.tree, trees.for_programme, len(financing.budget)
    price_index = (1 + inflation) ** np.arange(result.horizon + 1.0)
    if after is None:
        after = (
            "unlimited" if tree.forces_renewal else financing.budget[-1] / price_index[years - 1]
        )
    amount, cash = np.inf if after == "unlimited" else float(after), tree.costs.renewal
    money, max_affordable_cost = _money(amount, financing, own, price_index, trees)
    merit = (result.never_cost - result.tree_cost) / np.maximum(cash, 1e-100)
    candidate_pipes = np.flatnonzero((merit > _NEGLIGIBLE) | tree.forces_renewal)
    prices, later = BudgetPrices(np.zeros(money.shape), max_affordable_cost), None
    if len(candidate_pipes):
        sample = TreeSample.of(tree, candidate_pipes, merit[candidate_pipes], result.horizon, years)
        if np.isfinite(amount):
            prices = budget_prices(sample, money, max_affordable_cost, years)
        later = LaterMoney(sample, prices, money, _repayments(financing, price_index))
    expectations = replace(_at_prices(trees, prices, candidate_pipes), later=later)
    notes = _notes(amount, money[0, years], trees)
    return PricedBudget(amount, prices, candidate_pipes, expectations, Remarks.of(notes))


def repriced(priced: PricedBudget, plans: Sequence[Solution], trees: Trees) -> PricedBudget | None:
    """At the prices that suit the best of `plans`; None where those in force already do.

    The first prices take the programme to buy parts of pipes, with no loan and under no rule. Where
    a real plan leaves much more than that, or much less, they understate its cost.
    """
    if (later := priced.expectations.later) is None or not np.isfinite(priced.after):
        return None
    costs, few = [plan.expected_cost for plan in plans], len(priced.candidate_pipes) <= _FEW
    left = [(plan.terminal_state, cost) for plan, cost in zip(plans, costs, strict=True)]
    prices, cost = later.fitted_to(left, exact=few)
    if cost - min(costs) <= (_TOLERANCE_IF_FEW if few else _TOLERANCE) * abs(cost):
        return None
    expectations = _at_prices(trees, prices, priced.candidate_pipes)
    later = replace(later, prices=prices)
    return replace(priced, prices=prices, expectations=replace(expectations, later=later))


def _at_prices(trees: Trees, prices: BudgetPrices, pipes: Ints) -> Expectations:
    """With the trees of `pipes` solved again after the programme."""
    result, years = trees.for_programme, len(trees.expectations.discount)
    is_free = (
        not prices.price[:, years:].any() and np.isinf(prices.max_affordable_cost[:, years:]).all()
    )
    if is_free or not len(pipes):
        return trees.expectations
    priced = replace(trees.tree, prices=prices).take(pipes)
    theirs = costs_after(priced, result.horizon, years, result.new_pipe_cost[pipes])
    kept, treated = result.cost_after.copy(), result.treated_after.copy()
    kept[pipes], treated[pipes] = map(np.maximum, theirs, (kept[pipes], treated[pipes]))
    result = replace(result, cost_after=kept, treated_after=treated)
    return Expectations.from_tree(result, trees.tree.costs)


def _money(
    after: float, financing: Financing, own: Sequence[Floats], index: Floats, trees: Trees
) -> tuple[Floats, Floats]:
    """By (budget, year to the horizon), at the start year's prices: the money for works, and the
    dearest pipe that it can pay for. After the programme, money can be saved up for any pipe.
    Repairs are then taken to stay at today's level, and an action's own budget at its last, unless
    `after` is unlimited.
    """
    price_index, repaid = (
        index[: len(financing.budget)],
        financing.earlier_annuities(len(index)) / index,
    )
    repairs = financing.includes_repairs * (financing.repair @ trees.expectations.failures)
    during = np.array([financing.own_money + financing.grants, *own]) / price_index
    later = during[:, -1] + (0 if np.isfinite(after) else np.inf)
    during[0], later[0] = during[0] - repairs, after - repairs[0]
    beyond = trees.for_programme.horizon + 1 - len(price_index)
    money = np.hstack([during, later[:, None].repeat(beyond, axis=1)])
    money[0] -= repaid
    money = money.clip(0)
    max_affordable_cost, years = np.where(money > 0, np.inf, 0), len(price_index)
    max_affordable_cost[:, :years] = money[:, :years] * (1 + 1e-12)
    if financing.carry_over:
        max_affordable_cost[0, :years] = (
            np.cumsum(max_affordable_cost[0, :years] * price_index) / price_index
        )
    max_affordable_cost[0, :years] += financing.loan.ceiling / price_index
    if trees.tree.forces_renewal:
        money[:, -1] = max_affordable_cost[:, -1] = np.inf
    else:
        money[:, -1] /= 1 - trees.tree.costs.discount
    return money, max_affordable_cost


def _repayments(financing: Financing, price_index: Floats) -> Floats:
    """By (year paid, year borrowed), at the start year's prices."""
    since = np.arange(len(price_index))[:, None] - np.arange(len(financing.budget))
    is_due = (since >= 1) & (since <= financing.loan.term)
    return is_due * financing.loan.annuity / price_index[:, None]


def _notes(after: float, for_works: float, trees: Trees) -> list[str]:
    notes = []
    if not for_works:
        notes.append(
            tr(
                "budget.after, {after:,.0f} a year, leaves nothing for works after the programme, "
                "so a pipe left out is costed as never renewed. Set budget.after if money will "
                "follow.",
                after=after,
            )
        )
    if trees.tree.forces_renewal and np.isfinite(after):
        notes.append(
            tr(
                'tree.convention = "rencana" renews every pipe that is left at the horizon, '
                "whatever budget.after is."
            )
        )
    return notes
