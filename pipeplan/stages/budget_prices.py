"""The trees with a price on each year's budget, so that waiting is worth only what later budgets
can pay for. Only the pipes that ever gain by works take part, which keeps a new budget cheap.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from optim.arrays import Floats, Ints
from optim.programme.expectations import Expectations
from optim.programme.financing import Financing
from optim.programme.later import LaterMoney
from optim.trees.budget_prices import budget_prices
from optim.trees.process import expected_failures
from optim.trees.result import costs_after
from optim.trees.sample import Sample
from optim.trees.tree import BudgetPrices, Tree
from pipeplan.case.planning import After
from pipeplan.language import tr
from pipeplan.remarks import Remarks
from pipeplan.stages.trees import Trees

_NEGLIGIBLE = 1e-4  # a gain over never renewing, as a part of the renewal's price


@dataclass(frozen=True)
class PricedBudget:
    """after: `budget.after` as a figure; infinite where unlimited.
    contenders: the pipes that compete for money.
    """

    after: float
    prices: BudgetPrices
    contenders: Ints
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
    """`own` has the budgets, by year, of the treatments with a purse of their own."""
    tree, result, years = trees.tree, trees.for_programme, len(financing.budget)
    price_index = (1 + inflation) ** np.arange(result.horizon + 1.0)
    if after is None:
        after = (
            "unlimited" if tree.forces_renewal else financing.budget[-1] / price_index[years - 1]
        )
    amount, cash = np.inf if after == "unlimited" else float(after), tree.costs.renewal
    money, dearest = _money(amount, financing, own, price_index[:years], trees)
    merit = (result.never_cost - result.tree_cost) / np.maximum(cash, 1e-100)
    wanted = (merit > _NEGLIGIBLE) | tree.forces_renewal
    too_dear, treatable = cash > dearest[0, years], np.zeros(len(cash), dtype=bool)
    limited = too_dear.copy()
    for one in tree.costs.treatments:
        treatable |= np.isfinite(one.cash)
        limited |= np.isfinite(one.cash) & (one.cash > dearest[one.purse, years])
    contenders = np.flatnonzero(wanted & ((cash <= dearest[0].max()) | treatable))

    prices, later = BudgetPrices(np.zeros(money.shape), dearest), None
    if len(contenders):
        sample = Sample.of(tree, contenders, merit[contenders], result.horizon, years)
        if np.isfinite(amount):
            prices = budget_prices(sample, money, dearest, years)
        later = LaterMoney(sample, prices, money, _repayments(financing, price_index))
    changed = limited | prices.price[:, years:].any()
    solved = wanted & changed & (treatable | ~too_dear)
    expectations = _at_prices(trees, prices, np.flatnonzero(solved))
    deferred = np.where(too_dear & ~treatable, result.never_cost, expectations.deferred_cost)
    expectations = replace(expectations, deferred_cost=deferred, later=later)
    notes = _notes(
        amount, money[0, years], int(np.sum(too_dear & (merit > _NEGLIGIBLE) & ~treatable)), trees
    )
    return PricedBudget(amount, prices, contenders, expectations, Remarks.of(notes))


def _at_prices(trees: Trees, prices: BudgetPrices, pipes: Ints) -> Expectations:
    """With the trees of `pipes` solved again after the programme."""
    if not len(pipes):
        return trees.expectations
    result, years = trees.for_programme, len(trees.expectations.discount)
    priced = replace(trees.tree, prices=prices).take(pipes)
    theirs = costs_after(priced, result.horizon, years, result.new_pipe_cost[pipes])
    kept, treated = result.cost_after.copy(), result.treated_after.copy()
    kept[pipes], treated[pipes] = map(np.maximum, theirs, (kept[pipes], treated[pipes]))
    result = replace(result, cost_after=kept, treated_after=treated)
    return Expectations.from_tree(result, trees.tree.costs)


def _money(
    after: float, financing: Financing, own: Sequence[Floats], price_index: Floats, trees: Trees
) -> tuple[Floats, Floats]:
    """By (purse, year to the horizon), at the start year's prices: the money for works, and the
    dearest pipe that it can pay for. After the programme, repairs are taken to stay at today's
    level, and an action's own budget at its last, unless `after` is unlimited.
    """
    repairs = financing.includes_repairs * (financing.repair @ trees.expectations.failures)
    during = np.array([financing.budget + financing.grants, *own]) / price_index
    later = during[:, -1] + (0 if np.isfinite(after) else np.inf)
    during[0], later[0] = during[0] - repairs, after - repairs[0]
    beyond = trees.for_programme.horizon + 1 - len(price_index)
    money = np.hstack([during, later[:, None].repeat(beyond, axis=1)]).clip(0)
    dearest = money * (1 + 1e-12)
    if financing.carry_over or financing.loan.ceiling > 0:
        dearest[0, money[0] > 0] = np.inf
    if trees.tree.forces_renewal:
        money[:, -1] = dearest[:, -1] = np.inf
    else:
        money[:, -1] /= 1 - trees.tree.costs.discount
    return money, dearest


def _repayments(financing: Financing, price_index: Floats) -> Floats:
    """By (year paid, year borrowed), at the start year's prices."""
    since = np.arange(len(price_index))[:, None] - np.arange(len(financing.budget))
    is_due = (since >= 1) & (since <= financing.loan.term)
    return is_due * financing.loan.annuity / price_index[:, None]


def _notes(after: float, for_works: float, too_dear: int, trees: Trees) -> list[str]:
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
    elif too_dear:
        notes.append(
            tr(
                "{count:,} pipe(s) that may become worth renewing each cost more than a year can "
                "pay after the programme (budget.after is {after:,.0f}). If left out, they are "
                "costed as never renewed. Raise budget.after, or set budget.carry_over to save up "
                "for them.",
                count=too_dear,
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
