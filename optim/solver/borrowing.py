"""The sums borrowed, carried over and eased, once the works are fixed."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import optimize

from optim.arrays import Floats
from optim.programme import linear
from optim.programme.objective import least_spend
from optim.programme.problem import Outcome
from optim.programme.rules.rule import Rule
from optim.solver.rule_rows import Money, RuleRows

ROW_SCALE = 1e4
"""Rows are scaled up from a limit of 1, so that HiGHS's tolerance is far below the audit's."""


def settle_money(money: Money, room: Floats) -> Floats:
    """The best continuous variables within `room`. Among equals, borrow least and latest."""
    years = len(money.most) // 2
    if money.most[:years].any() or money.most[-1]:
        reluctance = np.r_[np.linspace(2, 1, years), np.zeros(years + 1)] * money.unit
        cost = -money.gain / (np.abs(money.gain).max() or 1) + 1e-9 * reluctance / reluctance.max()
        bounds = np.column_stack([np.zeros(len(cost)), money.most])
        for tolerance in (0, 1e-6):  # the second is HiGHS's own, for a plan it only just accepted
            limits = room * ROW_SCALE + tolerance
            found = optimize.linprog(cost * 1e6, money.rows * ROW_SCALE, limits, bounds=bounds)
            if found.success:
                return found.x.clip(0) * money.unit
    return np.zeros(len(money.most))


def with_least_loans(outcome: Outcome, rules: Sequence[Rule]) -> Outcome:
    """The same works, borrowing only what they need to meet the rules."""
    return financed(outcome, RuleRows.of(outcome.problem, least_spend(outcome.problem), rules))


def financed(outcome: Outcome, rows: RuleRows) -> Outcome:
    """With the best loans and slack for its works."""
    money = settle_money(rows.money, rows.room(outcome))
    return replace(outcome, loans=money[: outcome.problem.years], slack=float(money[linear.SLACK]))
