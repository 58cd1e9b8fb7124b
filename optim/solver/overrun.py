"""How far some works overrun the budgets, once all that may be borrowed for them is borrowed."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import optimize

from optim.arrays import Floats
from optim.model.financing import ledger
from optim.model.objective import least_cost
from optim.model.rules.budget import Budget
from optim.model.rules.rule import Rule
from optim.model.solution import Solution
from optim.solver.borrowing import ROW_SCALE
from optim.solver.reformulation.rule_rows import RuleRows


def least_overrun(works: Solution, budget: Budget, debt_rules: Sequence[Rule]) -> Floats:
    """By year, rounded up to the cent. Only a year with some of the `works` may overrun."""
    may_overrun = works.budgeted_spend > 0
    overrun = (-ledger(budget.financing, replace(works, loans=None)).left).clip(0) * may_overrun
    if overrun.any() and budget.financing.loan.ceiling:
        problem = works.problem
        rows = RuleRows.of(problem, least_cost(problem), [budget, *debt_rules])
        relief = np.eye(len(rows.limit), problem.years)  # the budget's years are the first rows
        scale = rows.scale[: problem.years]
        found = optimize.linprog(
            np.r_[np.zeros(len(rows.money.most)), scale.min() / scale],
            np.hstack([rows.money.rows, -relief]) * ROW_SCALE,
            rows.room(works) * ROW_SCALE,
            bounds=[
                *((0, most) for most in rows.money.most),
                *((0, None if may else 0) for may in may_overrun),
            ],
        )
        overrun = found.x[-problem.years :] / scale if found.success else overrun
    return np.asarray(np.ceil(overrun * 100 - 1e-6).clip(0) / 100 + 0)
