"""The sums borrowed, carried over and eased, once the works are fixed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import optimize

from optim.arrays import Floats, Ints
from optim.model import linear
from optim.model.objective import least_cost
from optim.model.problem import Problem
from optim.model.rules.rule import Rule
from optim.model.solution import Solution
from optim.solver.reformulation.rule_rows import ContinuousVariables, RuleRows

ROW_SCALE = 1e4
"""Rows are scaled up from a limit of 1, so that HiGHS's tolerance is far below the audit's."""
_HIGHS_TOLERANCE = 1e-6


def settle_money(money: ContinuousVariables, room: Floats) -> Floats:
    """The best continuous variables within `room`. Among equals, borrow least and latest."""
    years = len(money.most) // 2
    if money.most[:years].any() or money.most[-1]:
        reluctance = np.r_[np.linspace(2, 1, years), np.zeros(years + 1)] * money.unit
        cost = -money.gain / (np.abs(money.gain).max() or 1) + 1e-9 * reluctance / reluctance.max()
        bounds = np.column_stack([np.zeros(len(cost)), money.most])
        for tolerance in (0, _HIGHS_TOLERANCE):  # the second is for a plan only just accepted
            limits = room * ROW_SCALE + tolerance
            found = optimize.linprog(cost * 1e6, money.rows * ROW_SCALE, limits, bounds=bounds)
            if found.success:
                return found.x.clip(0) * money.unit
    return np.zeros(len(money.most))


def with_least_loans(solution: Solution, rules: Sequence[Rule]) -> Solution:
    """The same works, with the cheapest loans that let them meet the rules."""
    return financed(solution, RuleRows.of(solution.problem, least_cost(solution.problem), rules))


def financed(solution: Solution, rows: RuleRows) -> Solution:
    """With the best loans and slack for its works."""
    money = settle_money(rows.money, rows.room(solution))
    return replace(
        solution, loans=money[: solution.problem.years], slack=float(money[linear.SLACK])
    )


@dataclass(frozen=True)
class Borrower:
    """Finds the loans of plans that were made by hand, and so may break any rule."""

    problem: Problem
    rules: Sequence[Rule]

    def financed(self, solution: Solution) -> Solution:
        """With the cheapest loans that keep the rules. Where none do, the loans come as near as
        they can, so that a plan is blamed only for the breaches that no loan would mend.
        """
        money, room = self._rows.money, self._rows.room(solution)
        if not money.most[: self.problem.years].any():
            return replace(solution, loans=None)
        depends_on_money = np.asarray(money.rows.any(axis=1))
        room = np.where(depends_on_money, room, room.clip(0))
        settled = np.zeros(len(room), dtype=bool)
        for rows in self._rows_by_precedence:
            if len(rows := rows[depends_on_money[rows]]):
                room[rows] += _least_excess(money, room, np.flatnonzero(settled), rows)
                settled[rows] = True
        return replace(solution, loans=settle_money(money, room)[: self.problem.years])

    @cached_property
    def _rows(self) -> RuleRows:
        return RuleRows.of(self.problem, least_cost(self.problem), self.rules)

    @cached_property
    def _rows_by_precedence(self) -> list[Ints]:
        """Each rule's rows. Those on money alone are first, so that no loan passes the debt
        ceiling to mend another rule.
        """
        own = [rule.rows(self.problem) for rule in self.rules]
        ends = np.cumsum([len(rows.constant) for rows in own])
        by_rule = zip(own, np.split(np.arange(ends[-1]), ends[:-1]), strict=True)
        ranked = sorted(by_rule, key=lambda pair: pair[0].pipes.count_nonzero() > 0)
        return [rows for _, rows in ranked]


def _least_excess(money: ContinuousVariables, room: Floats, kept: Ints, rows: Ints) -> Floats:
    """By how much `rows` must exceed their room, least in sum, while the rows `kept` hold."""
    both, count = np.r_[kept, rows], len(rows)
    excess = np.eye(len(both), count, k=-len(kept))
    found = optimize.linprog(
        np.r_[np.zeros(len(money.most)), np.ones(count)],
        np.hstack([money.rows[both] * ROW_SCALE, -excess]),
        room[both] * ROW_SCALE + _HIGHS_TOLERANCE / 2,
        bounds=[*((0, most) for most in money.most), *[(0, None)] * count],
    )
    if not found.success:
        return (-room[rows]).clip(0)
    least = found.x[-count:]
    return np.where(least > 0, least + _HIGHS_TOLERANCE, 0) / ROW_SCALE
